import { expect, it } from 'vitest';
import { startPulse } from '../support/daemon.ts';
import { startDovecot } from '../support/dovecot.ts';
import { fakeAnthropic, say } from '../support/fake-anthropic.ts';
import { job } from '../support/home.ts';
import { describeWithPackage } from '../support/system-package.ts';

const mail = (id, subject, from = 'a@example.com') =>
  `Message-ID: <${id}@example.com>\r\nFrom: ${from}\r\nSubject: ${subject}\r\n\r\nThe private body.\r\n`;

describeWithPackage('the email check', { debianPackage: 'dovecot-imapd', program: 'dovecot' }, (program) => {
  async function start(edit = (config) => config) {
    const [{ client, deliver, config }, model] = await Promise.all([startDovecot(program), fakeAnthropic()]);
    const pulse = await startPulse({
      config: model.config + job('mail', { command: 'pulse check email' }) + edit(config),
    });
    const asked = () =>
      model.requests.map(({ messages }) =>
        JSON.parse(messages[0].content[0].text).map(({ subject }) => subject),
      );
    return { client, deliver, model, pulse, asked };
  }

  it('asks the cheap model about new mail only, and leaves it unread', async () => {
    const { client, model, pulse, asked } = await start();
    await client.append('INBOX', mail(1, 'Already read'), ['\\Seen']);
    await client.append('INBOX', mail(2, 'Newsletter'));
    await client.append(
      'INBOX',
      mail(3, '=?ISO-8859-1?Q?=DCberf=E4llig?=', '=?UTF-8?B?QsO8cm8=?= <b@example.com>'),
    );
    model.script.push([say('[2]')]);

    expect(await pulse.runJob('mail')).toMatchObject({
      status: 'ok',
      output: 'Urgent mail from Büro (b@example.com): Überfällig',
    });
    expect(await pulse.runJob('mail')).toMatchObject({ status: 'quiet', output: 'NO_URGENT' });

    expect(asked()).toEqual([['Newsletter', 'Überfällig']]);
    expect([model.requests[0].model, model.requests[0].tools ?? []]).toEqual([
      expect.stringContaining('haiku'),
      [],
    ]);
    expect(JSON.stringify(model.requests)).not.toContain('private body');
    expect(await client.status('INBOX', { unseen: true })).toMatchObject({ unseen: 2 });
    expect(JSON.stringify((await pulse.read('/api/spend')).by_source)).toContain('check:email');
  });

  it('judges 50 of the newest 2,000 mails in a run, and leaves the rest of those for the next', async () => {
    const { deliver, model, pulse, asked } = await start();
    await pulse.runJob('mail');
    deliver(Array.from({ length: 2001 }, (_, id) => mail(id, `Mail ${id}`)));
    model.fallback = [say('[]')];

    await pulse.runJob('mail');
    await pulse.runJob('mail');

    expect(asked()).toEqual(
      [1, 51].map((first) => Array.from({ length: 50 }, (_, n) => `Mail ${first + n}`)),
    );
  });

  it('tells old mail from new after the mailbox is renumbered, and keeps mail that was not judged', async () => {
    const { client, model, pulse, asked } = await start((config) => `${config}mailbox = "Work"`);
    await client.mailboxCreate('Work');
    await client.append('Work', mail(1, 'Old'));
    model.script.push([say('[]')], [say('I would rather not say.')], [say('[1]')]);
    await pulse.runJob('mail');

    await client.mailboxDelete('Work');
    await client.mailboxCreate('Work');
    await client.append('Work', mail(2, 'New, under the old UID'));
    await client.append('Work', mail(1, 'Old'));

    expect(await pulse.runJob('mail')).toMatchObject({
      status: 'error',
      reason: expect.stringContaining('not a list'),
    });
    expect((await pulse.runJob('mail')).output).toContain('New, under the old UID');
    expect(asked()).toEqual([['Old'], ['New, under the old UID'], ['New, under the old UID']]);
  });

  it('fails when the password is wrong', async () => {
    const { pulse } = await start((config) => config.replace('secret', 'wrong'));

    expect(await pulse.runJob('mail')).toMatchObject({
      status: 'error',
      output: '',
      reason: expect.stringMatching(/Authentication failed/i),
    });
  });
});
