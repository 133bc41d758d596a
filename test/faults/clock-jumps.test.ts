import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { DAY_MS, HOUR_MS, isoTime, MINUTE_MS } from '../../daemon/clock.ts';
import { nextApproval, startAgent } from '../modules/agent/start.ts';
import { addTask } from '../modules/assistant/start.ts';
import { action, flowIndex, linesOf, pipeline, rss, site, trigger } from '../support/arbol.ts';
import { startPulse } from '../support/daemon.ts';
import { damage } from '../support/damage.ts';
import { call, say } from '../support/fake-anthropic.ts';
import { fakeBotApi, OWNER } from '../support/fake-bot-api.ts';
import { fakeNtfy } from '../support/fake-ntfy.ts';
import { expectHealthy } from '../support/health.ts';
import { job } from '../support/home.ts';
import { deliveries, firstAttempt, notify } from '../support/outbox.ts';
import { deliver, webhook } from '../support/webhook.ts';

const YEAR_MS = 365 * DAY_MS;

const JUMPS = [
  ['back by half a day', -12 * HOUR_MS],
  ['back by years', -20 * YEAR_MS],
  ['ahead by years', 2 * YEAR_MS],
];

const jump = ({ clock }, byMs) => clock.jumpTo(isoTime(clock.now() + byMs));

/** Lets a regular pass over old records happen. */
const prune = ({ clock }) => clock.skip(30 * MINUTE_MS);

async function startWithNtfy(more = '') {
  const ntfy = await fakeNtfy();
  const pulse = await startPulse({ config: more + ntfy.config });
  return { ntfy, pulse, shown: () => expect.poll(ntfy.shown) };
}

describe('the outbox', () => {
  it.each(JUMPS)('tries again, and escalates, in time and once when the clock goes %s', async (_, byMs) => {
    const { ntfy, pulse, shown } = await startWithNtfy();
    await firstAttempt(pulse, 'log', { message: 'Smoke', ack_within_ms: 60_000, escalate_to: ['ntfy'] });
    ntfy.failures.push({ status: 503 });
    await firstAttempt(pulse, 'ntfy', { message: 'Retried' });
    await expect.poll(() => pulse.clock.isWaiting(1000)).toBe(true);

    jump(pulse, byMs);
    await pulse.clock.advance(1000);
    await shown().toEqual(['Retried']);
    await pulse.clock.advance(90_000);
    await shown().toEqual(['Retried', 'Smoke']);

    jump(pulse, -byMs);
    await pulse.clock.advance(90_000);
    await firstAttempt(pulse, 'ntfy', { message: 'Last' });
    await shown().toEqual(['Retried', 'Smoke', 'Last']);
    await expectHealthy(pulse);
  });

  it.each(JUMPS.slice(0, 2))(
    'keeps to Retry-After, and no longer, when the clock goes %s',
    async (_, byMs) => {
      const { ntfy, pulse, shown } = await startWithNtfy();
      ntfy.failures.push({ status: 429, headers: { 'retry-after': '120' } });
      await firstAttempt(pulse, 'ntfy');

      jump(pulse, byMs);
      await pulse.clock.advance(90_000);
      expect((await pulse.health()).reasons).toEqual([expect.stringContaining('ntfy channel is failing')]);
      expect(ntfy.requests).toBe(1);
      await pulse.clock.advance(90_000);

      await shown().toEqual(['Hello']);
    },
  );

  it('holds by the hour that the clock now shows, and sends what it held once', async () => {
    const { pulse, shown } = await startWithNtfy('[notifications]\nquiet_hours = "22:00-07:00"\n');

    jump(pulse, -4 * HOUR_MS);
    const held = await notify(pulse, { message: 'At night', channels: ['ntfy'] });
    jump(pulse, -DAY_MS);
    await pulse.clock.advance(MINUTE_MS);
    await deliveries(pulse, held).toMatchObject([{ status: 'held' }]);
    expect((await pulse.health()).subsystems.notify.quiet_hours).toBe(true);

    for (const byMs of [-12 * HOUR_MS, 12 * HOUR_MS, 4 * HOUR_MS]) {
      jump(pulse, byMs);
      await pulse.clock.advance(MINUTE_MS);
      await deliveries(pulse, held).toMatchObject([{ status: 'sent' }]);
    }
    await shown().toEqual(['At night']);
    expect((await pulse.health()).subsystems.notify.quiet_hours).toBe(false);
  });
});

describe('what was stamped by a clock that ran ahead', () => {
  it('does not make a later message or webhook delivery a repeat', async () => {
    const { pulse, shown } = await startWithNtfy(
      webhook('door', 'ring') + job('ring', { command: ':', enabled: false }),
    );

    for (const byMs of [YEAR_MS, -YEAR_MS]) {
      jump(pulse, byMs);
      await firstAttempt(pulse, 'ntfy', { key: 'disk' });
      expect((await deliver(pulse, 'door', 'Ding')).body.duplicate).toBe(false);
    }

    await shown().toEqual(['Hello', 'Hello']);
  });

  it('does not keep a tripped job resting', async () => {
    const pulse = await startPulse({ config: job('sync', { schedule: '0 * * * *', command: 'cat ready' }) });
    jump(pulse, YEAR_MS);
    for (let failures = 0; failures < 3; failures++) await pulse.runJob('sync');
    expect((await pulse.job('sync')).status).toBe('tripped');
    pulse.home.write('ready', '');

    jump(pulse, -YEAR_MS);
    await pulse.clock.advance(5000);
    await pulse.clock.skip(HOUR_MS);

    await expect.poll(async () => (await pulse.job('sync')).status).toBe('ok');
  });

  it('does not keep health reporting a conflict that is over', async () => {
    const bot = await fakeBotApi();
    bot.failures.getUpdates = [[409, 'Conflict: terminated by other getUpdates request']];
    const pulse = await startPulse({ config: `${bot.config}allowed_users = [${OWNER}]` });
    await expect.poll(() => pulse.clock.isWaiting(1000)).toBe(true);
    await pulse.clock.advance(1000);
    await expect.poll(() => bot.callsOf('getUpdates')).toHaveLength(3);
    expect((await pulse.health()).reasons).toEqual([expect.stringContaining('Another program is polling')]);

    jump(pulse, -YEAR_MS);

    await expectHealthy(pulse);
  });

  it('is not taken for the newest snapshot when the database is damaged', async () => {
    const pulse = await startPulse();
    jump(pulse, YEAR_MS);
    await prune(pulse);
    jump(pulse, -YEAR_MS);
    await notify(pulse, { message: 'After the correction' });
    await prune(pulse);
    await pulse.stop();
    expect(readdirSync(pulse.home.path('state/snapshots'))).toHaveLength(2);
    damage(pulse.home.path('state/pulse.db'));

    const restored = await pulse.restart();

    expect((await restored.notifications()).at(-1).message).toBe('After the correction');
  });
});

describe('reminders', () => {
  const remindAt = (pulse, description, schedule) =>
    addTask(pulse, { description, schedule, action: { channel: 'ntfy' } });
  const step = async (pulse, time) => {
    pulse.clock.jumpTo(time);
    await pulse.clock.advance(5000);
  };

  it('come once, and say that they are late, when the clock passes them twice', async () => {
    const { pulse, shown } = await startWithNtfy();
    await remindAt(pulse, 'Dentist', { at: '2026-06-01T09:00:00Z' });
    await remindAt(pulse, 'Pills', { cron: '0 10 * * *' });
    const late = [/^Late.*Dentist$/, /^Late.*Pills$/].map((text) => expect.stringMatching(text));

    await step(pulse, '2026-05-01T00:00:00Z');
    await step(pulse, '2026-06-01T09:30:00Z');
    await shown().toContainEqual(late[0]);
    const before = (await pulse.notifications()).length;
    await step(pulse, '2026-06-01T15:00:00Z');
    await shown().toHaveLength(before + 1);

    for (const time of ['08:00:00', '08:59:58', '09:59:58']) await step(pulse, `2026-06-01T${time}Z`);
    await prune(pulse);
    await step(pulse, '2026-06-02T09:59:58Z');

    await shown().toSatisfy((messages) => messages.at(-1) === 'Pills');
    await shown().toEqual([...Array(before).fill(expect.any(String)), late[1], 'Pills']);
    await expectHealthy(pulse);
  });
});

describe('the agent', () => {
  it('has one budget for each date, however often the clock comes back to it', async () => {
    const { pulse, model } = await startAgent([], { settings: 'daily_budget_usd = 0.5' });
    model.fallback = { content: [say('Costly.')], usage: { input_tokens: 300_000 } };
    const statuses = [];

    for (const byMs of [0, 0, 2 * YEAR_MS, 0, -2 * YEAR_MS, -HOUR_MS]) {
      jump(pulse, byMs);
      await prune(pulse);
      statuses.push((await pulse.ask('Think')).status);
    }

    expect(statuses).toEqual(['success', 'budget', 'success', 'budget', 'budget', 'budget']);
    expect(model.requests).toHaveLength(2);
  });

  async function waitingToWrite() {
    const write = call('Write', { file_path: 'USER/New.md', content: '# New' });
    const { pulse } = await startAgent([[write]]);
    const turn = pulse.ask('Write it');
    const { id } = await nextApproval(pulse);
    return { pulse, turn, allow: () => pulse.post(`/api/agent/approvals/${id}`, { decision: 'allow' }) };
  }

  it('gives an approval its five minutes, and no more, when the clock goes back', async () => {
    const { pulse, turn, allow } = await waitingToWrite();

    jump(pulse, -DAY_MS);
    await pulse.clock.skip(5 * MINUTE_MS - 1);
    expect((await pulse.health()).subsystems.agent.waiting_approvals).toBe(1);
    await pulse.clock.skip(1);
    await turn;

    expect([(await allow()).status, pulse.home.has('USER/New.md')]).toEqual([409, false]);
  });

  it('takes no approval once the clock is past its expiry', async () => {
    const { pulse, turn, allow } = await waitingToWrite();

    jump(pulse, DAY_MS);

    expect((await allow()).body.error?.message).toContain('expired');
    await turn;
    expect(pulse.home.has('USER/New.md')).toBe(false);
  });
});

describe('old records', () => {
  async function startWithHistory() {
    const feed = await site(rss('first'));
    const { pulse } = await startAgent([], {
      files: {
        ...action('A_PASS', 'return input;'),
        ...pipeline('P_MAIN', 'A_PASS'),
        ...flowIndex({ source: { type: 'rss', url: feed.url } }),
      },
    });
    await notify(pulse, { message: 'Kept' });
    await pulse.ask('Remember me', { conversation: 'mine' });
    await trigger(pulse);
    await prune(pulse);
    return pulse;
  }
  const historyOf = async (pulse) => ({
    notified: (await pulse.notifications()).some(({ message }) => message === 'Kept'),
    conversations: (await pulse.read('/api/agent/conversations')).conversations.length,
    items: (await pulse.read('/api/arbol/flows/news/items')).items.length,
  });
  const WHOLE = { notified: true, conversations: 1, items: 1 };

  it('outlast a clock that is wrong by years for some hours, across a restart too, and nothing is sent again', async () => {
    let pulse = await startWithHistory();
    const spend = await pulse.read('/api/spend');

    for (const byMs of [2 * YEAR_MS, -20 * YEAR_MS]) {
      jump(pulse, byMs);
      await prune(pulse);
      pulse = await pulse.restart();
      for (let pass = 0; pass < 4; pass++) await prune(pulse);
      await pulse.ask('Still there?', { conversation: 'mine' });
      await trigger(pulse);
      jump(pulse, -byMs);
      await prune(pulse);
      await trigger(pulse);

      expect(await historyOf(pulse)).toEqual(WHOLE);
    }

    expect(linesOf(pulse.home)).toHaveLength(1);
    expect(await pulse.read('/api/spend')).toEqual(spend);
    await expectHealthy(pulse);

    for (let pass = 0; pass < 49; pass++) await prune(pulse);
    expect(await historyOf(pulse)).toEqual(WHOLE);
  });

  it('go once the new time has stood for a day of running', async () => {
    const pulse = await startWithHistory();

    jump(pulse, 2 * YEAR_MS);
    for (let pass = 0; pass < 48; pass++) await prune(pulse);
    expect(await historyOf(pulse)).toEqual(WHOLE);
    await prune(pulse);

    await expect.poll(() => historyOf(pulse)).toEqual({ notified: false, conversations: 0, items: 0 });
    expect(pulse.home.logLines().filter(({ msg }) => msg.includes('In case it is wrong'))).toHaveLength(1);
  });
});
