import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { describe, expect, it } from 'vitest';
import { readAttributedBody } from '../../../modules/imessage/attributed-body.ts';
import { normalHandle } from '../../../modules/imessage/handles.ts';
import { explainFailure } from '../../../modules/imessage/messages-db.ts';
import { startPulse } from '../../support/daemon.ts';
import { call, fakeAnthropic, say } from '../../support/fake-anthropic.ts';
import { FRIEND, fakeMessages, fakeOsascript, SELF } from '../../support/fake-messages.ts';
import { fakeProgram } from '../../support/fake-program.ts';
import { makeHome } from '../../support/home.ts';
import { passRetryWait } from '../agent/start.ts';
import { archived } from './archived.ts';

async function startMessages(script = [], { settings = '', osascript } = {}) {
  const model = await fakeAnthropic(...script);
  const handles = 'allowed_handles = ["(555) 555-0100", "Me@Example.com"]';
  const home = makeHome({
    config: `${model.config}[imessage]\nenabled = true\ndb_path = "~/chat.db"\n${handles}\n${settings}`,
  });
  const calls = osascript ? fakeProgram(home, 'osascript', osascript) : fakeOsascript(home);
  const path = join(home.root, 'chat.db');
  const insert = fakeMessages(path);

  const state = { pulse: undefined, rows: 0 };
  const add = (text, more) => {
    state.rows = insert(text, { atMs: state.pulse?.clock.now(), ...more });
  };
  add('history');
  state.pulse = await startPulse({ home });

  const health = async () => (await state.pulse.health()).subsystems.imessage;
  const sent = () => calls().map(({ args }) => args.slice(-2));
  const poll = async (replies) => {
    await passRetryWait(state.pulse, 3000);
    await expect
      .poll(health)
      .toSatisfy(({ last_row_id, processing }) => last_row_id >= state.rows && !processing);
    await expect.poll(sent).toHaveLength(replies);
  };
  const questions = () => model.requests.map(({ messages }) => messages.at(-1).content[0].text);
  await expect.poll(health).toMatchObject({ last_row_id: 1 });
  return { state, path, add, poll, sent, calls, questions, health };
}

describe('iMessage', () => {
  it.each([1, 43, 127, 128, 129, 130, 255, 256, 32767, 32768, 65535, 65536, 200_000])(
    'reads an attributedBody of %i bytes',
    (length) => {
      const text = '😀'.repeat(length >> 2) + '+'.repeat(length % 4);
      expect(readAttributedBody(archived(text))).toBe(text);
      expect(readAttributedBody(archived(text).subarray(0, -7))).toBeUndefined();
    },
  );

  it('matches handles whatever their form, but never across countries', () => {
    for (const written of [
      '+1 (555) 555-0100',
      '555.555.0100',
      '1-555-555-0100',
      '001 555 555 0100',
      '\u202atel:+15555550100\u202c',
    ])
      expect(normalHandle(written, '1')).toBe(FRIEND);
    for (const written of ['07700 900123', '+44 (0)7700 900123'])
      expect(normalHandle(written, '44')).toBe('+447700900123');
    expect(normalHandle('+445555550100', '1')).not.toBe(FRIEND);
  });

  it('answers new messages from allowed handles and nothing else, across a restart', async () => {
    const reply = '-e "quoted" & (do shell script "x")\n\\';
    const { state, add, poll, sent, calls, questions } = await startMessages([[say(reply)]]);
    const long = 'é'.repeat(300);

    add('stranger', { from: '+445555550100' });
    add('by SMS', { service: 'SMS' });
    add('Loved “hello”', { associated_message_type: 2000 });
    add(null, { item_type: 2 });
    add('my own', { is_from_me: 1 });
    add('synced from last year', { atMs: Date.parse('2025-01-01') });
    add(null, { attributedBody: archived(long) });
    await poll(1);
    expect(sent()).toEqual([[FRIEND, reply]]);
    expect(calls()[0].args[1]).not.toContain('quoted');

    await expect.poll(async () => (await state.pulse.health()).subsystems.notify.pending).toBe(0);
    await state.pulse.stop();
    add('while it was down');
    add('\uFFFC', { cache_has_attachments: 1 });
    state.pulse = await state.pulse.restart();
    await poll(3);
    expect(questions()).toEqual([long, 'while it was down']);
    expect(sent()[2][1]).toMatch(/only text/);
  });

  it('does not answer its own replies in a chat with oneself, yet hears a person who repeats one', async () => {
    const { state, add, poll, questions } = await startMessages();
    const bothWays = (text) => {
      for (const is_from_me of [1, 0]) add(text, { from: SELF, is_from_me });
    };

    bothWays('note to self');
    await poll(1);
    await state.pulse.clock.advance(60_000);
    bothWays('Done.');
    add('hello');
    await poll(2);
    await state.pulse.clock.advance(60_000);
    add('Done.');
    await poll(3);
    await state.pulse.clock.advance(60_000);
    bothWays('Done.');
    await poll(4);

    expect(questions()).toEqual(['note to self', 'hello', 'Done.', 'Done.']);
  });

  it('takes approvals as text, and SMS when that is allowed', async () => {
    const script = [[call('Write', { file_path: 'workspace/a.txt', content: 'a' })]];
    const { state, add, poll, sent, calls } = await startMessages(script, { settings: 'allow_sms = true' });

    add('write it', { service: 'SMS' });
    await passRetryWait(state.pulse, 3000);
    await expect.poll(sent).toHaveLength(1);
    add(/\/allow \w+/.exec(sent()[0][1])[0], { service: 'SMS' });
    await poll(3);

    expect(state.pulse.home.read('workspace/a.txt')).toBe('a');
    expect(calls()[0].args[1]).toContain('service type is SMS');
  });

  it('keeps a reply that osascript may not send, and names the permission', async () => {
    const { state, add, poll } = await startMessages([], {
      osascript: 'echo "Not authorized (-1743)" >&2; exit 1',
    });
    add('hello');
    await poll(1);

    await expect.poll(async () => (await state.pulse.health()).reasons.join()).toMatch(/Automation/);
    expect((await state.pulse.notifications())[0].deliveries).toMatchObject([{ status: 'pending' }]);
  });

  it('hears in a group only what is said to Pulse, and answers the sender alone', async () => {
    const { add, poll, sent, questions } = await startMessages();

    for (const text of [
      'Dinner at eight?',
      'Pulse is racing',
      '/jobs',
      'me@pulse.example',
      'pulse, which train?',
    ])
      add(text, { group: 'chat1' });
    add('Not yet joined to its chat', { cache_roomnames: 'chat1' });
    add('And the bus, @Pulse?', { group: 'chat1' });
    await poll(2);

    expect(questions()).toEqual(['which train?', 'And the bus, @Pulse?']);
    expect(sent().map(([handle]) => handle)).toEqual([FRIEND, FRIEND]);
  });

  it('takes the outcome of a send from the database, and repeats only what did not leave', async () => {
    const { state, path, add, calls } = await startMessages();
    const newest = async () => (await state.pulse.notifications())[0]?.deliveries[0];
    const lost = { row: null, timesOut: true };
    const reply = async (sends) => {
      const count = (await state.pulse.notifications()).length;
      calls.next(...sends);
      add('hello');
      await passRetryWait(state.pulse, 3000);
      await expect.poll(state.pulse.notifications).toHaveLength(count + 1);
      await expect.poll(newest).toSatisfy(({ attempts }) => attempts > 0);
    };
    const waitFiveMinutes = async () => {
      const { attempts } = await newest();
      await state.pulse.clock.skip(300_000);
      await expect.poll(newest).toMatchObject({ attempts: attempts + 1 });
    };

    // Every reply has the same words, so the row of one must not be taken for that of another.
    for (const [sends, status, reason] of [
      [[{ timesOut: true }], 'sent', null],
      [[lost, {}], 'sent', null],
      [[lost, lost, lost], 'failed', /no record.*3 times/],
      [[{ row: { error: 22 } }], 'failed', /Not Delivered.*22/],
      [[{ row: { error: 4 } }, {}], 'sent', null],
      [[{ row: null }], 'failed', /no record/],
    ]) {
      const before = calls().length;
      await reply(sends);
      while ((await newest()).status === 'pending') await waitFiveMinutes();
      expect([await newest(), calls().length - before]).toMatchObject([
        { status, reason: reason && expect.stringMatching(reason) },
        sends.length,
      ]);
    }

    await reply([{ row: { is_sent: 0 } }]);
    const count = calls().length;
    expect([(await newest()).status, (await state.pulse.health()).status]).toEqual(['pending', 'ok']);
    state.pulse = await state.pulse.restart();
    await waitFiveMinutes();
    expect((await state.pulse.health()).reasons.join()).toMatch(/still sending/);
    new Database(path).exec('UPDATE message SET is_sent = 1').close();
    await waitFiveMinutes();
    expect([(await newest()).status, calls().length]).toEqual(['sent', count]);
  });

  // Root may read any file.
  it.skipIf(process.getuid() === 0)('names Full Disk Access when the database may not be read', async () => {
    const { state, path, health } = await startMessages();
    chmodSync(path, 0);
    await passRetryWait(state.pulse, 3000);
    await expect
      .poll(health)
      .toMatchObject({ status: 'degraded', problem: expect.stringMatching(/Full Disk Access/) });
  });

  it('tells the error that macOS gives without Full Disk Access from a missing database', async () => {
    expect(explainFailure('/chat.db', Object.assign(new Error(), { code: 'EPERM' }))).toMatch(
      /Full Disk Access/,
    );

    const pulse = await startPulse({ config: '[imessage]\nenabled = true' });
    await expect
      .poll(async () => (await pulse.health()).reasons.join())
      .toMatch(/There is no .*Messages\/chat\.db/);
  });
});
