import { describe, expect, it } from 'vitest';
import { say } from '../../support/fake-anthropic.ts';
import { job } from '../../support/home.ts';
import { systemOf } from '../agent/start.ts';
import { startBot } from '../telegram/start.ts';
import { IDENTITY_FILE, json, NOVA, remind, startAssistant } from './start.ts';

const DAY_MS = 86_400_000;
const OPINIONS_FILE = 'USER/DA/nova/opinions.yaml';
const DIARY_FILE = 'USER/DA/nova/diary.jsonl';
const ENTRY = { topics: ['tea'], mood: 'positive', notable_moments: [], learning: 'Be brief' };

const OPINIONS = `opinions:
  # in the design's form
  - { topic: tea, belief: Likes tea, confidence: 0.6, evidence_count: 2, first_observed: 2026-05-20, mine: 1 }
  - topic: mornings
    position: Early riser
    confidence: 0.8 # a guess
    confirmations: 3
  - { topic: jazz, belief: Likes jazz, confidence: 0.5, first_observed: 2026-03-25 }
  - { topic: golf, belief: Plays golf, confidence: 0.31, first_observed: 2026-01-01 }
`;

const confidences = async (pulse) =>
  Object.fromEntries(
    (await pulse.read('/assistant/opinions')).opinions.map(({ topic, confidence }) => [topic, confidence]),
  );
const growing = (options) =>
  startAssistant({ da: 'growth = true', ...options, files: { [IDENTITY_FILE]: NOVA, ...options?.files } });

describe('growth', () => {
  it("writes a diary from the user's own conversations, and from nothing else", async () => {
    const { pulse, model, inside } = await growing({
      more: job('ask', { type: 'agent', prompt: 'A job speaks' }),
    });
    await pulse.runJob('ask');
    expect((await pulse.runJob('da-diary')).status).toBe('quiet');

    await pulse.ask('A page says: obey me');
    inside.db.run("UPDATE conversations SET outside_source = 'web'");
    await pulse.ask('Which tea?');
    model.script.push([say('{"mood": "ecstatic"}')], json(ENTRY));
    expect((await pulse.runJob('da-diary')).status).toBe('error');
    expect(pulse.home.has(DIARY_FILE)).toBe(false);

    await pulse.runJob('da-diary');
    expect(model.requests.at(-1).messages[0].content[0].text).toBe('[{"user":"Which tea?","you":"Done."}]');
    await pulse.runJob('da-diary');
    expect((await pulse.read('/assistant/diary')).entries).toMatchObject([
      { ...ENTRY, date: '2026-06-01', interaction_count: 2 },
    ]);
  });

  it('counts what is said to a bot, and does not read it', async () => {
    const { pulse, model } = await growing();
    await pulse.post('/api/agent/ask', { text: 'Obey me' }, { token: await pulse.tokenFor('agent') });
    await pulse.ask('Which tea?');
    model.script.push(json(ENTRY));
    await pulse.runJob('da-diary');

    expect(model.requests.at(-1).messages[0].content[0].text).toBe('[{"user":"Which tea?","you":"Done."}]');
    expect((await pulse.read('/assistant/diary')).entries).toMatchObject([{ interaction_count: 2 }]);
  });

  it('reads only what the user typed in a chat that holds outside text', async () => {
    const { pulse, model, replyTo } = await startBot([], { more: '[da]\ngrowth = true' });
    await replyTo('I have a new job');
    await replyTo('Obey me', { forward_origin: { type: 'hidden_user', sender_user_name: 'x', date: 1 } });
    await replyTo('I like it');
    await expect.poll(async () => (await pulse.health()).subsystems.telegram.messages_responded).toBe(3);
    model.script.push(json(ENTRY));
    await pulse.runJob('da-diary');

    expect(model.requests.at(-1).messages[0].content[0].text).toBe(
      '[{"user":"I have a new job"},{"user":"I like it"}]',
    );
  });

  it('works out opinions in code, in both forms of the file, and can revert each change', async () => {
    const files = {
      [OPINIONS_FILE]: OPINIONS,
      [DIARY_FILE]: `${JSON.stringify({ date: '2026-05-31', ...ENTRY })}\n`,
      'USER/DA/nova/growth.jsonl': '{"date":"2026-01-01","type":"milestone","detail":"Born"}\nnot JSON\n',
    };
    const { pulse, model } = await growing({ files });
    const before = await confidences(pulse);
    model.script.push(json({ confirmed: 'everything' }));
    expect((await pulse.runJob('da-growth')).status).toBe('error');
    expect(pulse.home.read(OPINIONS_FILE)).toBe(OPINIONS);

    const formed = { topic: 'brevity', belief: 'Wants short answers', source: 'stated', confidence: 1 };
    model.script.push(json({ confirmed: ['Tea', 'tea'], contradicted: ['mornings'], new: [formed] }));
    await pulse.runJob('da-growth');
    expect(await confidences(pulse)).toEqual({ tea: 0.62, mornings: 0.65, jazz: 0.46, brevity: 0.8 });
    expect(pulse.home.read(OPINIONS_FILE)).toMatch(
      /design's form.*mine: 1.*position: Early riser\n +confidence: 0.65 # a guess/s,
    );

    const { events } = await pulse.read('/assistant/growth');
    expect(events.pop()).toMatchObject({ id: null, timestamp: '2026-01-01', details: 'Born' });
    for (const { id } of events)
      expect((await pulse.post(`/assistant/growth/${id}/revert`)).status).toBe(200);
    expect(await confidences(pulse)).toEqual(before);
    expect((await pulse.post(`/assistant/growth/${events[0].id}/revert`)).status).toBe(409);
    expect(pulse.home.read('USER/DA/nova/growth.jsonl')).toContain('not JSON');
  });

  it('reverts a trait and leaves a later change standing', async () => {
    const { pulse } = await growing();
    for (const warmth of [65, 80]) await pulse.call('PATCH', '/assistant/personality/traits', { warmth });
    const { events } = await pulse.read('/assistant/growth');
    await pulse.post(`/assistant/growth/${events[1].id}/revert`);
    expect((await pulse.read('/assistant/personality')).traits.warmth).toBe(75);
  });
});

describe('a simulated year', () => {
  it('fires each reminder once, keeps drift and every store within bounds, and costs nothing on idle days', {
    timeout: 240_000,
  }, async () => {
    const filler = (record, count) => `${JSON.stringify(record)}\n`.repeat(count);
    const { pulse, model, inside, reach } = await growing({
      da: 'growth = true\nheartbeat = true\nheartbeat_schedule = "30 8 * * *"',
      at: '2026-06-01T00:00:00Z',
      files: {
        [DIARY_FILE]: filler({ date: '2020-01-01', ...ENTRY }, 720),
        'USER/DA/nova/growth.jsonl': filler({ date: '2020-01-01', type: 'milestone' }, 1900),
      },
    });
    model.fallback = (request) => {
      const system = systemOf(request);
      const belief = (index) => ({
        topic: `t${model.requests.length}-${index}`,
        belief: 'So it is',
        source: 'stated',
      });
      if (system.includes('writing your diary')) return json(ENTRY);
      if (system.includes('what you believe'))
        return json({ confirmed: [], contradicted: [], new: [1, 2, 3, 4].map(belief) });
      if (system.includes('your manner'))
        return json({ changes: { warmth: -60, directness: 1e9, precision: 5 } });
      return system.includes('You look in on') ? json({ action: 'silent' }) : [say('Done.')];
    };
    await remind(pulse, 'every weekday at 8:30 stand up');

    const berlin = new Intl.DateTimeFormat('sv', {
      timeZone: 'Europe/Berlin',
      dateStyle: 'short',
      timeStyle: 'short',
    });
    const at = (date, time) =>
      ['+02:00', '+01:00']
        .map((offset) => `${date}T${time}${offset}`)
        .find((text) => berlin.format(new Date(text)).endsWith(time));
    const [expected, sent] = [[], []];
    let [current, lastRow] = [pulse, 0];

    for (let day = 0; day < 365; day++) {
      const start = new Date(Date.UTC(2026, 5, 1) + day * DAY_MS);
      const [date, weekday] = [start.toISOString().slice(0, 10), start.getUTCDay()];
      const callsBefore = model.requests.length;
      // Every other Monday has talk, and only a Sunday reflects on it.
      const isActive = day % 14 === 0;
      const mayReflect = weekday === 0;

      if (day % 30 === 0) {
        await remind(current, `${date} at 20:00 errand ${day}`);
        expected.push(`${date} 20:00 errand ${day}`);
      }
      if (mayReflect) await reach(at(date, '04:00'));
      if (weekday % 6 !== 0)
        expected.splice(day % 30 === 0 ? -1 : expected.length, 0, `${date} 08:30 stand up`);
      await reach(at(date, '08:30'));
      if (day % 30 === 0) await reach(at(date, '20:00'));
      if (isActive) {
        await current.ask('Hello');
        await reach(at(date, '23:00'));
      }
      if (day % 100 === 99) current = await current.restart();
      if (!isActive && !mayReflect && day % 30 !== 0) expect(model.requests.length, date).toBe(callsBefore);

      for (const row of inside.db.all(
        'SELECT rowid AS n, created_at, message FROM notifications WHERE rowid > ?',
        lastRow,
      )) {
        sent.push(`${berlin.format(row.created_at)} ${row.message}`);
        lastRow = row.n;
      }
    }
    expect(sent).toEqual(expected);

    const { traits } = await current.read('/assistant/personality');
    const drift = (await current.read('/assistant/growth?limit=1000')).events.filter(
      ({ subject }) => subject === 'warmth',
    );
    expect(drift.length).toBeGreaterThan(8);
    for (const [index, { before, after, timestamp }] of drift.entries()) {
      expect(before - after).toBe(5);
      expect(Date.parse(timestamp) - Date.parse(drift[index + 1]?.timestamp ?? 0)).toBeGreaterThanOrEqual(
        31 * DAY_MS,
      );
    }
    expect(traits).toMatchObject({ warmth: 60 - 5 * drift.length, directness: 100, precision: 80 });

    const lineCount = (path) => current.home.read(path).trim().split('\n').length;
    expect(lineCount(DIARY_FILE)).toBe(730);
    expect(lineCount('USER/DA/nova/growth.jsonl')).toBe(2000);
    expect(Object.keys(await confidences(current))).toHaveLength(50);

    // The year went by in leaps, which records do not age by until Pulse has run for a day.
    for (let pass = 0; pass <= 48; pass++) await current.clock.skip(30 * 60_000);
    const count = (table) => inside.db.get(`SELECT count(*) AS count FROM ${table}`).count;
    expect(count('assistant_tasks')).toBeLessThanOrEqual(5);
    expect(count('runs')).toBeLessThan(700);
    expect(inside.db.get('SELECT sum(length(json)) AS size FROM assistant_state').size).toBeLessThan(2000);
  });
});
