import { describe, expect, it } from 'vitest';
import { startPulse } from '../../support/daemon.ts';
import { call, fakeAnthropic, say, think } from '../../support/fake-anthropic.ts';
import { job } from '../../support/home.ts';
import { deliver, webhook } from '../../support/webhook.ts';
import { passRetryWait } from '../agent/start.ts';
import { history, hourly, wakeAt } from './start.ts';

const OFFLINE = '[ -e online ] || { echo "no network" >&2; exit 75; }; echo "news$(cat)"';
const OVERLOADED = { status: 529, message: 'Overloaded' };

const messages = async (pulse) => (await pulse.notifications()).map(({ message }) => message).reverse();

/** Goes to the time at which the newest run is tried again, and waits until that attempt is over. */
async function retry(pulse, during = async () => {}) {
  const [run] = await pulse.runs('tick');
  await wakeAt(pulse, run.retry_at);
  await during();
  await history(pulse);
}

const throughQuickRetries = async (pulse) => {
  for (const waitMs of [500, 1000]) await passRetryWait(pulse, waitMs);
};

describe('a script that exits with 75', () => {
  it('is tried again as the same run, across a restart, and delivers once', async () => {
    let pulse = await startPulse({ config: hourly({ command: OFFLINE }) });
    await wakeAt(pulse, '2026-06-01T09:00:00Z');
    await history(pulse);
    await retry(pulse);
    expect(await pulse.job('tick')).toMatchObject({
      status: 'failing',
      failures: 0,
      problem: expect.stringContaining('no network'),
      last_run: { status: 'error', is_transient: true, attempts: 2, retry_at: expect.any(String) },
    });

    pulse = await pulse.restart();
    pulse.home.write('online', '');
    await retry(pulse);

    expect(await pulse.runs('tick')).toMatchObject([
      { status: 'ok', attempts: 3, retry_at: null, reason: null },
    ]);
    expect([await messages(pulse), (await pulse.job('tick')).status]).toEqual([['news'], 'ok']);
  });

  it('never trips, and the user is told once, after an hour of failures', async () => {
    const pulse = await startPulse({ config: hourly({ command: OFFLINE, schedule: '*/10 * * * *' }) });
    const told = [];
    for (let slot = 1; slot <= 9; slot++) {
      await wakeAt(pulse, new Date(Date.parse('2026-06-01T08:00:00Z') + slot * 600_000).toISOString());
      await history(pulse);
      told.push((await messages(pulse)).length);
    }

    expect(told).toEqual([0, 0, 0, 0, 0, 0, 1, 1, 1]);
    expect((await messages(pulse))[0]).toMatch(/^(?!.*no network).*for over an hour/s);
    expect((await pulse.runs('tick'))[1].reason).toMatch(/no network Its next slot came first/);
    expect([(await pulse.job('tick')).status, (await pulse.health()).status]).toEqual(['failing', 'ok']);
  });

  it('does not count a night of sleep as an outage', async () => {
    const pulse = await startPulse({ config: hourly({ command: OFFLINE }) });
    for (const time of ['2026-06-01T22:00:00Z', '2026-06-02T07:00:00Z']) {
      await wakeAt(pulse, time);
      await history(pulse);
    }
    expect(await messages(pulse)).toEqual([]);
  });

  it.each(['run-once', 'skip'])(
    'says that a daily result is lost when the machine slept through its retries, with missed = %j',
    async (missed) => {
      const pulse = await startPulse({ config: hourly({ command: OFFLINE, schedule: '0 9 * * *', missed }) });
      await wakeAt(pulse, '2026-06-01T09:00:00Z');
      await history(pulse);
      await wakeAt(pulse, missed === 'skip' ? '2026-06-02T08:00:00Z' : '2026-06-02T09:30:00Z');
      await history(pulse);

      expect(await messages(pulse)).toEqual([expect.stringContaining('will not come')]);
    },
  );

  it('stops being tried when it is cancelled or run by hand', async () => {
    const pulse = await startPulse({ config: hourly({ command: OFFLINE }) });
    await pulse.runJob('tick');
    await pulse.runJob('tick');
    await pulse.post('/api/jobs/tick/cancel');
    await wakeAt(pulse, '2026-06-01T08:30:00Z');

    expect(await pulse.runs('tick')).toMatchObject([
      { attempts: 1, retry_at: null, reason: expect.stringContaining('cancelled') },
      { attempts: 1, retry_at: null, reason: expect.stringContaining('by hand') },
    ]);
  });

  it("keeps a webhook's payloads, in order, and says when one is given up", async () => {
    const pulse = await startPulse({
      config: hourly({ command: OFFLINE, enabled: false }) + webhook('in', 'tick'),
    });
    for (const payload of [' one', ' two', ' three']) await deliver(pulse, 'in', payload);
    await history(pulse);
    await wakeAt(pulse, '2026-06-02T09:00:00Z');
    await pulse.clock.advance(10_000);
    await expect.poll(async () => (await history(pulse)).length).toBe(2);

    pulse.home.write('online', '');
    await retry(pulse);

    await expect
      .poll(() => messages(pulse))
      .toEqual([expect.stringMatching(/will not come.*Send its payload again/), 'news two', 'news three']);
  });
});

describe('an agent job', () => {
  async function startJob(script, settings) {
    const model = await fakeAnthropic(...script);
    const config =
      model.config + job('tick', { type: 'agent', prompt: 'Go', schedule: '0 9 * * *', ...settings });
    const pulse = await startPulse({ config });
    pulse.clock.jumpTo('2026-06-01T08:59:55Z');
    await pulse.clock.advance(5000);
    return { model, pulse };
  }

  it('gives its result after an overload', async () => {
    const { pulse } = await startJob([OVERLOADED, OVERLOADED, OVERLOADED, [say('Your digest.')]]);
    await throughQuickRetries(pulse);
    expect(await history(pulse)).toEqual(['09:00 schedule error']);
    await retry(pulse);

    expect([await history(pulse), await messages(pulse)]).toEqual([['09:00 schedule ok'], ['Your digest.']]);
  });

  it('tells the user when the next slot comes before the result', async () => {
    const { pulse } = await startJob([OVERLOADED, OVERLOADED, OVERLOADED, [say('The next digest.')]]);
    await throughQuickRetries(pulse);
    await history(pulse);
    await wakeAt(pulse, '2026-06-02T09:00:00Z');
    await history(pulse);

    expect(await messages(pulse)).toEqual([expect.stringMatching(/will not come.*529/), 'The next digest.']);
  });

  it('waits longer for the model once it has changed something, and is then not run again', async () => {
    const write = [call('Write', { file_path: 'workspace/log.md', content: 'once' })];
    const { model, pulse } = await startJob([write], { allow: ['Write'], retries: 2 });
    model.fallback = OVERLOADED;
    for (const waitMs of [500, 1000, 2000, 4000, 8000, 16_000]) await passRetryWait(pulse, waitMs);
    await history(pulse);

    expect(await pulse.runs('tick')).toMatchObject([{ status: 'error', attempts: 1, retry_at: null }]);
    expect(await messages(pulse)).toEqual([expect.stringContaining('already changed something')]);
    expect((await pulse.job('tick')).failures).toBe(0);
  });

  it('is not tried again once its attempts have used up its budget', async () => {
    const dear = { content: [call('Glob', { pattern: '*' })], usage: { input_tokens: 150_000 } };
    const failing = [dear, OVERLOADED, OVERLOADED, OVERLOADED];
    const { pulse } = await startJob([...failing, ...failing], { budget_usd: 0.55 });
    await throughQuickRetries(pulse);
    await history(pulse);
    await retry(pulse, () => throughQuickRetries(pulse));

    const [run] = await pulse.runs('tick');
    expect(run).toMatchObject({ attempts: 2, retry_at: null });
    expect(run.cost_usd).toBeGreaterThan(0.55);
    expect(await messages(pulse)).toEqual([expect.stringContaining('spent its budget')]);
  });

  it.each([
    ['empty', []],
    ['only thinking', [think('Hmm.')]],
  ])('fails when the reply is %s, and a daily job says so at once', async (_, reply) => {
    const { pulse } = await startJob([reply]);

    expect(await history(pulse)).toEqual(['09:00 schedule error']);
    expect(await messages(pulse)).toEqual([expect.stringMatching(/will not come.*without an answer/)]);
  });
});
