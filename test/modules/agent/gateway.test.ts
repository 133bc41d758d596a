import { renameSync, symlinkSync } from 'node:fs';
import { LLMock } from '@copilotkit/aimock';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startPulse } from '../../support/daemon.ts';
import { API_KEY, call, gate, say } from '../../support/fake-anthropic.ts';
import { catchTimers } from '../../support/real-timers.ts';
import { askThroughRetries, BOOKS, passRetryWait, startAgent } from './start.ts';

const spent = async (pulse) => (await pulse.read('/api/spend')).today_usd;

/** At these prices, each call to `expensive` costs ten cents. */
const PRICES = '[agent.prices.sonnet]\ninput = 0\noutput = 100\n';
const expensive = (content) => ({ content, usage: { output_tokens: 1000 } });

describe('retries', () => {
  it('back off, obey Retry-After, and charge nothing for a refused attempt', async () => {
    const { pulse } = await startAgent([{ status: 529 }, { status: 429, headers: { 'retry-after': '7' } }]);
    const asking = pulse.ask('Hi');

    await passRetryWait(pulse, 500);
    await passRetryWait(pulse, 7000);

    expect(await asking).toMatchObject({ status: 'success', cost_usd: 0.0004 });
  });

  it.each(['socket', 'error', 'end'])(
    'start again after a stream that breaks off by %s, and pay for both',
    async (breakOff) => {
      const { model, pulse } = await startAgent([
        { content: [say('Half'), call('Read', '{"file')], breakOff },
      ]);
      const socket = await pulse.socket();
      const asking = pulse.ask('Hi');
      await passRetryWait(pulse, 500);

      const { text, cost_usd } = await asking;
      expect([text, model.requests[1].messages.length, socket.ofType('agent.retry').length]).toEqual([
        'Done.',
        1,
        1,
      ]);
      expect(cost_usd).toBeGreaterThan(0.0006);
    },
  );

  it('turn to the fallback model when the first stays down', async () => {
    const { model, pulse } = await startAgent(Array(3).fill({ status: 500 }), {
      settings: 'fallback_model = "haiku"',
    });
    const { events } = await pulse.socket('?types=agent.retry');

    expect((await askThroughRetries(pulse)).status).toBe('success');
    expect(model.requests.map((request) => request.model)).toEqual([
      ...Array(3).fill('claude-sonnet-5-5'),
      'claude-haiku-5-5',
    ]);
    await expect.poll(() => events.at(-1)?.data.reason).toMatch(/\w\. Trying claude-haiku-5-5\.$/);
  });

  it('begin when the model falls silent for 2 minutes within its answer', async () => {
    const { model, pulse } = await startAgent([{ content: [say('Half')], until: gate() }]);
    const expire = catchTimers(120_000);
    const { events } = await pulse.socket('?types=agent.text');

    const asking = pulse.ask('Hello');
    await expect.poll(() => events).not.toEqual([]);
    await expect.poll(() => expire() ?? pulse.clock.isWaiting(500)).toBe(true);
    await pulse.clock.advance(500);

    expect([(await asking).text, model.requests.length]).toEqual(['Done.', 2]);
  });

  it('do not wait out an hour', async () => {
    const { pulse } = await startAgent([{ status: 429, headers: { 'retry-after': '3600' } }]);
    expect(await pulse.ask('Hi')).toMatchObject({ status: 'error', text: expect.stringContaining('3600 s') });
  });

  it('are not made with a bad key, which health reports without repeating it', async () => {
    const { model, pulse } = await startAgent([{ status: 401, message: `invalid key ${API_KEY}` }], {
      settings: 'fallback_model = "haiku"',
    });

    const result = await pulse.ask('Hi');
    const health = await pulse.health();

    expect([result.status, model.requests.length, health.status]).toEqual(['error', 1, 'degraded']);
    expect(JSON.stringify([result, health])).not.toContain(API_KEY);
    await pulse.ask('Hi');
    expect((await pulse.health()).status).toBe('ok');
  });
});

describe('spend', () => {
  it('is recorded by source and model, with the cache at its own rates', async () => {
    const usage = {
      input_tokens: 1000,
      cache_read_input_tokens: 10_000,
      cache_creation_input_tokens: 2000,
      output_tokens: 500,
    };
    const { pulse } = await startAgent([{ content: [say('A')], usage }]);
    const token = await pulse.tokenFor('agent');

    await pulse.ask('Hi');
    await pulse.post('/api/agent/ask', { text: 'Hi', model: 'opus' }, { token });

    expect(await pulse.read('/api/spend')).toMatchObject({
      today_usd: 0.0138,
      daily_budget_usd: 5,
      by_source: { owner: 0.013, 'token:agent': 0.0008 },
      by_model: { 'claude-sonnet-5-5': 0.013, 'claude-opus-5-5': 0.0008 },
    });
  });

  it('counts a model of unknown price as dear, unless the user says otherwise', async () => {
    const { model, pulse } = await startAgent([], { settings: 'model = "home-made"' });

    expect((await pulse.ask('Hi')).cost_usd).toBe(0.003);
    expect((await pulse.health()).subsystems.agent.unpriced_models).toEqual(['home-made']);

    await pulse.saveConfig(
      `${model.config}model = "home-made"\ndaily_budget_usd = 0\n[agent.prices.home-made]\ninput = 0\noutput = 0`,
    );
    expect(await pulse.ask('Hi')).toMatchObject({ status: 'success', cost_usd: 0 });
  });

  it('is nothing when https is spoken to a server that has none', async () => {
    const { model, pulse } = await startAgent();
    await pulse.saveConfig(model.config.replace('http:', 'https:'));

    expect(await askThroughRetries(pulse)).toMatchObject({ status: 'error', cost_usd: 0 });
  });

  it('is recorded when the database is a link to another folder', async () => {
    const { pulse: before } = await startAgent();
    const { home } = before;
    await before.stop();
    renameSync(home.path('state/pulse.db'), home.path('../moved.db'));
    symlinkSync(home.path('../moved.db'), home.path('state/pulse.db'));
    const pulse = await startPulse({ home });

    expect((await pulse.ask('Hi')).status).toBe('success');
    expect(await pulse.read('/api/spend')).toMatchObject({ today_usd: 0.0004, reserved_usd: 0 });
  });

  it('is estimated when the server reports no usage', async () => {
    const { pulse } = await startAgent([
      { content: [say('A')], usage: { input_tokens: 0, output_tokens: 0 } },
    ]);
    expect((await pulse.ask('Hi')).cost_usd).toBeGreaterThan(0);
  });
});

describe('caps', () => {
  it('block the call itself', async () => {
    const { model, pulse } = await startAgent([], { settings: 'daily_budget_usd = 0' });

    expect(await pulse.post('/api/agent/ask', { text: 'Hi' })).toMatchObject({
      status: 200,
      body: { status: 'budget', text: expect.stringContaining('daily_budget_usd') },
    });
    expect(model.requests).toEqual([]);
  });

  it('end a turn that keeps calling tools before it passes its own', async () => {
    const { model, pulse } = await startAgent([], { settings: `turn_budget_usd = 0.31\n${PRICES}` });
    model.fallback = () => expensive([call('Glob', { pattern: '*' })]);

    expect(await pulse.ask('Loop', { conversation: 'a' })).toMatchObject({
      status: 'budget',
      turns: 3,
      cost_usd: 0.3,
    });
    model.script.push([say('Fresh allowance')]);
    expect((await pulse.ask('Go on', { conversation: 'a' })).status).toBe('success');
  });

  it('shorten an answer to what is left', async () => {
    const { model, pulse } = await startAgent([{ ...expensive([say('Cut')]), stop: 'max_tokens' }], {
      settings: `turn_budget_usd = 0.05\n${PRICES}`,
    });

    expect(await pulse.ask('Hi')).toMatchObject({ status: 'budget', text: 'Cut', cost_usd: 0.05 });
    expect(model.requests.map((request) => request.max_tokens)).toEqual([500]);
  });

  it('hold under concurrent calls and across a restart, and start afresh at midnight', async () => {
    const { model, pulse: before } = await startAgent([], {
      settings: `daily_budget_usd = 0.41\nmax_output_tokens = 1000\n${PRICES}`,
    });
    const release = gate();
    model.fallback = { ...expensive([say('A')]), until: release };

    const asking = Promise.all(Array.from({ length: 12 }, () => before.ask('Hi')));
    await expect
      .poll(async () => (await before.read('/api/agent/conversations')).conversations)
      .toHaveLength(12);
    await expect.poll(() => model.requests).toHaveLength(4);
    release.open();

    expect((await asking).map(({ status }) => status).sort()).toEqual([
      ...Array(8).fill('budget'),
      ...Array(4).fill('success'),
    ]);
    const pulse = await before.restart('2026-06-01T23:59:00Z');
    expect([await spent(pulse), (await pulse.ask('Hi')).status]).toEqual([0.4, 'budget']);

    pulse.clock.jumpTo('2026-06-02T00:00:00Z');
    expect([await spent(pulse), (await pulse.ask('Hi')).status]).toEqual([0, 'success']);
  });

  it('count each call once when a later one ends first', async () => {
    const release = gate();
    const { model, pulse } = await startAgent([{ ...expensive([say('A')]), until: release }], {
      settings: PRICES,
    });
    model.fallback = expensive([say('B')]);
    const slow = pulse.ask('Hi');
    await expect.poll(() => model.requests).toHaveLength(1);

    await pulse.ask('Hi');
    expect([await spent(pulse), await spent(pulse)]).toEqual([0.1, 0.1]);
    release.open();
    await slow;
    expect([await spent(pulse), await spent(pulse)]).toEqual([0.2, 0.2]);
  });

  it('make cheap calls wait for each other instead of refusing them', async () => {
    const { pulse } = await startAgent([], { settings: 'daily_budget_usd = 0.2' });
    const results = await Promise.all(Array.from({ length: 6 }, () => pulse.ask('Hi')));

    expect(results.map(({ status }) => status)).toEqual(Array(6).fill('success'));
  });
});

it("completes a tool loop against aimock, which is someone else's reading of the API", async () => {
  const mock = new LLMock({ port: 0, host: '127.0.0.1' });
  const sawBook = ({ messages }) =>
    messages.some(({ role, content }) => role === 'tool' && content.includes('Meditations'));
  mock.on({ predicate: sawBook }, { content: 'Meditations.' });
  mock.on(
    { userMessage: 'highest' },
    { toolCalls: [{ name: 'UserSearch', arguments: '{"query":"books"}' }] },
  );
  const url = await mock.start();
  onTestFinished(() => mock.stop());

  const pulse = await startPulse({
    config: `[agent]\nbase_url = "${url}"\napi_key = "${API_KEY}"`,
    files: { 'USER/Books.md': BOOKS },
  });

  expect(await pulse.ask('Which did I rate highest?')).toMatchObject({
    status: 'success',
    text: 'Meditations.',
    turns: 2,
  });
});
