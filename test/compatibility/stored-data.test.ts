import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { sentText } from '../modules/agent/start.ts';
import { linesOf, rss, trigger } from '../support/arbol.ts';
import { pulse as command } from '../support/command.ts';
import { startPulse } from '../support/daemon.ts';
import { call } from '../support/fake-anthropic.ts';
import { unwell } from '../support/health.ts';
import { makeHome } from '../support/home.ts';
import { deliveries } from '../support/outbox.ts';
import { WEBHOOK_SECRET } from '../support/webhook.ts';
import { fieldsOf, missingFrom } from './answers.ts';
import { openHome } from './open-home.ts';
import { describeMigrations } from './public-interface.ts';
import { RELEASES_FOLDER, readRecord, releases } from './release.ts';
import { schemaOf } from './sql-dump.ts';

describe.each(releases())('a home that %s left', (version) => {
  async function lostAnswers(pulse, root) {
    const lost = [];
    for (const [path, then] of Object.entries(readRecord(version, 'answers.json', root)))
      lost.push(...missingFrom(await pulse.read(path), then, path));
    return lost;
  }

  it('was made by migrations that nobody has edited since', () => {
    const today = describeMigrations();

    for (const [owner, hashes] of Object.entries(readRecord(version, 'migrations.json')))
      expect(today[owner]?.slice(0, hashes.length), `Append a migration to "${owner}" instead`).toEqual(
        hashes,
      );
  });

  it('opens with the tables of a new one, and gives back all that it gave then', async () => {
    const { pulse, home } = await openHome(version);

    expect(await unwell(pulse)).toEqual({});
    expect((await pulse.health()).subsystems.config.warnings).toEqual([]);
    expect(await lostAnswers(pulse, home.root)).toEqual([]);
    expect(schemaOf(home.path('state/pulse.db'))).toEqual(
      schemaOf((await startPulse()).home.path('state/pulse.db')),
    );
  });

  it('is described with every field that the answers had then', async () => {
    const { pulse } = await openHome(version);

    for (const [path, fields] of Object.entries(readRecord(version, 'fields.json'))) {
      const { status, body } = await pulse.get(path);
      const today = new Set(fieldsOf(body ?? null));
      expect([status, fields.filter((field) => !today.has(field))], path).toEqual([200, []]);
    }
  });

  it('still lets in its tokens, its browser and its chat users', async () => {
    const { pulse, bot, model, known } = await openHome(version);
    const cookie = `pulse_session_${pulse.port}=${known.session}`;

    expect((await pulse.get('/api/jobs', { token: known.readToken })).status).toBe(200);
    expect((await pulse.get('/api/tokens', { token: known.readToken })).status).toBe(403);
    expect((await pulse.get('/api/tokens', { token: null, headers: { cookie } })).status).toBe(200);

    await expect.poll(() => bot.callsOf('getUpdates')[0]?.offset).toBe(known.nextUpdate);
    bot.nextId = known.nextUpdate;
    bot.say('What is my boat called?', { from: known.pairedUser });
    await expect.poll(bot.shown).toEqual(['Done.']);
    expect(sentText(model.requests[0])).toContain('Petrel');

    bot.say(known.pairingCode, { from: 78 });
    await expect.poll(async () => (await pulse.read('/api/telegram/users')).users.at(-1).id).toBe('78');
  });

  it('goes on with a conversation, its saved rule and its undo', async () => {
    const { pulse, model, home, known } = await openHome(version);
    const tell = async (text) =>
      (await pulse.post(`/api/agent/conversations/${known.conversation}/messages`, { text })).body;
    const spent = async () => (await pulse.read('/api/spend')).today_usd;
    const before = await spent();

    // The fake refuses a request that uses an id twice, and the recorded calls were numbered as these are.
    model.script.push([{ ...call('Bash', { command: 'wc -c plan.txt' }), id: 'toolu_today' }]);
    expect(await tell('Count it again')).toMatchObject({ status: 'success', text: 'Done.' });

    expect(model.results()[0].content).toContain('11 plan.txt');
    expect(sentText(model.requests[0])).toMatch(/Where should I sail.*Emma.*Try Lisbon ⛵/);
    expect(JSON.stringify(model.requests[0].system)).toMatch(/Never share the boat key/);
    expect(await spent()).toBeGreaterThan(before);

    expect(home.read('workspace/plan.txt')).toBe('Second plan');
    await tell('/undo');
    expect(home.read('workspace/plan.txt')).toBe('First plan');
  });

  it('finishes what was waiting, and does nothing twice', async () => {
    const { pulse, home, clock, ntfy, feed, model, known, osascript } = await openHome(version);
    const onPhone = () => ntfy.messages.map(({ message }) => message);
    expect(await pulse.runs('slow')).toMatchObject([{ status: 'interrupted' }]);
    expect(onPhone()).toEqual([]);

    await clock.advance(20_000);
    await deliveries(pulse, known.pending).toMatchObject([{ status: 'sent', attempts: 2 }]);
    await expect.poll(() => onPhone().sort()).toEqual(['Late news', 'The tide turns ⛵']);
    expect([model.requests, osascript()]).toEqual([[], []]);

    const headers = { 'x-webhook-secret': WEBHOOK_SECRET, 'idempotency-key': 'first' };
    expect((await pulse.post('/webhooks/push', {}, { token: null, headers })).body.duplicate).toBe(true);
    feed.body = rss('winds', 'tides');
    await trigger(pulse);
    expect(linesOf(home).map(({ title }) => title)).toEqual(['tides', 'winds']);

    clock.jumpTo('2026-06-01T09:00:30Z');
    await clock.advance(30_000);
    await expect.poll(() => pulse.runs('hourly')).toMatchObject([{ status: 'ok', output: 'Tick' }]);
    await expect
      .poll(() => pulse.read(`/assistant/tasks/${known.reminder}`))
      .toMatchObject({ fire_count: 1 });
    await deliveries(pulse, known.snoozed).toMatchObject([{ status: 'sent' }, { status: 'sent' }]);
  });

  it('can be restored from its backup', async () => {
    const { pulse } = await openHome(version, async (env) => {
      const home = makeHome({ config: null, env });
      const { code, stderr } = await command(
        home,
        'restore',
        join(RELEASES_FOLDER, version, 'backup.tar.gz'),
      );
      expect(code, stderr).toBe(0);
      return home;
    });

    // The undo history names files by their full path, and this home lies elsewhere.
    expect((await lostAnswers(pulse)).filter((line) => !line.startsWith('/api/dashboard/changes'))).toEqual(
      [],
    );
  });
});
