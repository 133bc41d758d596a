import { deflateSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { DAY_MS, HOUR_MS } from '../../../daemon/clock.ts';
import { noUsage } from '../../../modules/agent/gateway/model.ts';
import { priceOf } from '../../../modules/agent/gateway/prices.ts';
import { pulse as runPulse } from '../../support/command.ts';
import { startPulse } from '../../support/daemon.ts';
import { call, say } from '../../support/fake-anthropic.ts';
import { makeHome } from '../../support/home.ts';
import { serve } from '../../support/server.ts';
import { startAgent } from './start.ts';

describe('the caps', () => {
  /** Each answer costs $1, and its worst case $1.60. The clock starts on 1 June. */
  async function start(settings, top = '') {
    const { model, pulse } = await startAgent([], {
      settings: `turn_budget_usd = 9\nprices.sonnet = { input = 0, output = 100 }\n${settings}`,
    });
    if (top) await pulse.saveConfig(top + pulse.home.read('PULSE.toml'));
    model.fallback = {
      content: [say('Done.')],
      usage: { output_tokens: 10_000, cache_read_input_tokens: 300 },
    };
    const ask = async (count) => {
      for (let asked = 0; asked < count; asked++) expect((await pulse.ask('Hi')).status).toBe('success');
    };
    const warnings = async () => (await pulse.notifications()).map(({ message }) => message);
    const skip = (days) => pulse.clock.jumpTo(new Date(pulse.clock.now() + days * DAY_MS).toISOString());
    return { model, pulse, ask, warnings, skip };
  }

  it("tell the user once a day at 80% of the day's", async () => {
    const { ask, warnings, skip } = await start('daily_budget_usd = 10');
    await ask(7);
    expect(await warnings()).toEqual([]);

    await ask(2);
    expect(await warnings()).toEqual([
      expect.stringContaining("Today's budget of $10 is nearly used up: $8.00"),
    ]);

    await skip(1);
    await ask(8);
    expect(await warnings()).toHaveLength(2);
  });

  it("stop at the month's until the 1st, even with a short history", async () => {
    const { model, pulse, ask, warnings, skip } = await start(
      'daily_budget_usd = 50\nmonthly_budget_usd = 5',
      'history_days = 14\n',
    );
    await ask(3);
    // In steps, since Pulse doubts a clock that leaps, and then deletes nothing.
    for (let step = 0; step < 4; step++) {
      await skip(5);
      await pulse.clock.advance(HOUR_MS);
    }
    await ask(2);

    expect(await pulse.ask('Hi')).toMatchObject({
      status: 'budget',
      reason: expect.stringContaining('monthly_budget_usd'),
    });
    expect(model.requests).toHaveLength(5);
    expect(await warnings()).toContainEqual(
      expect.stringContaining("This month's budget of $5 is nearly used up: $4.00"),
    );

    await skip(10);
    await ask(1);
  });

  it("are shown with the month's forecast and the share that was read from the cache", async () => {
    const { pulse, ask, skip } = await start('');
    expect(await pulse.read('/api/spend')).toMatchObject({
      month_usd: 0,
      month_forecast_usd: 0,
      monthly_budget_usd: null,
      cache_share: null,
    });

    await ask(3);
    await skip(1);
    await ask(1);

    expect(await pulse.read('/api/spend')).toMatchObject({
      today_usd: 1,
      month_usd: 4,
      month_forecast_usd: 4 + 28 * 2,
      cache_share: 0.75,
    });
  });
});

it.each([
  ['https://openrouter.ai/api/v1', 'deepseek/deepseek-chat'],
  ['https://generativelanguage.googleapis.com/v1beta/openai', 'gemini-2.5-flash'],
  ['https://api.deepseek.com', 'deepseek-chat'],
])('takes the price from the service at %s', (base_url, model) => {
  const priceAt = (url) =>
    priceOf(model, { provider: 'openai', base_url: url, prices: {} }, Date.parse('2026-06-01'));

  expect(priceAt(base_url).isKnown).toBe(true);
  expect(priceAt(base_url).costOf({ ...noUsage(), output_tokens: 1e6 })).toBeLessThan(5);
  expect(priceAt('http://localhost:11434/v1').isKnown).toBe(false);
});

describe('a Chat Completions server', () => {
  const configFor = (url, more = '') =>
    `[agent]\nprovider = "openai"\nbase_url = "${url}"\nmodel = "unlisted"\n${more}`;
  const TOKENS = { prompt_tokens: 1000, completion_tokens: 100 };
  const AT_HIGHEST_RATES = (1000 * 15 + 100 * 75) / 1e6;

  async function askWith(usage, settings) {
    const url = await serve((_, response) => {
      const chunks = [
        { choices: [{ delta: { content: 'Done.' }, finish_reason: 'stop' }] },
        { choices: [], usage: { ...TOKENS, ...usage } },
      ];
      const events = [...chunks.map((chunk) => JSON.stringify(chunk)), '[DONE]'].map(
        (data) => `data: ${data}\n\n`,
      );
      response.writeHead(200, { 'content-type': 'text/event-stream' }).end(events.join(''));
    });
    return (await startPulse({ config: configFor(url, settings) })).ask('Hi');
  }

  it.each([
    ['the cost that it reports', { cost: 0.002 }, 0.002],
    [
      "its fee and the provider's bill, with the user's own key",
      { cost: 0.001, is_byok: true, cost_details: { upstream_inference_cost: 0.02 } },
      0.021,
    ],
    ['nothing for a model that OpenRouter gives away', { cost: 0, is_byok: false }, 0],
    ['the highest rates for a bare cost of 0', { cost: 0 }, AT_HIGHEST_RATES],
    [
      'the highest rates for a cost that is no amount',
      { cost: -1, prompt_tokens_details: null },
      AT_HIGHEST_RATES,
    ],
  ])('is charged %s', async (_, usage, usd) => {
    expect((await askWith(usage)).cost_usd).toBeCloseTo(usd, 9);
  });

  it("is charged the user's price, whatever it reports", async () => {
    expect(
      (await askWith({ cost: 0.5 }, 'prices.unlisted = { input = 1, output = 0 }')).cost_usd,
    ).toBeCloseTo(0.001, 9);
  });

  it.each([
    [{ total_tokens: 1500 }, { input_tokens: 1000, output_tokens: 500 }],
    [{ prompt_cache_hit_tokens: 900 }, { input_tokens: 100, cache_read_input_tokens: 900 }],
    [
      { prompt_tokens_details: { cached_tokens: 600, cache_write_tokens: 300 } },
      { input_tokens: 100, cache_read_input_tokens: 600, cache_creation_input_tokens: 300 },
    ],
  ])('has its reasoning and its cache counted from %j', async (reported, usage) => {
    expect((await askWith(reported)).usage).toMatchObject(usage);
  });

  it("is named by doctor if it has no price, or would get OpenAI's key", async () => {
    const url = await serve((_, response) => response.end());
    const env = { OPENAI_API_KEY: 'a-key-for-the-test' };
    const examine = async (more) =>
      (await runPulse(makeHome({ config: `port = 0\n${configFor(url, more)}`, env }), 'doctor')).stdout;

    expect(await examine()).toMatch(
      /price of unlisted is not known.*OPENAI_API_KEY is sent to 127\.0\.0\.1/s,
    );
    expect(await examine('api_key = "none"\nprices.unlisted = { input = 0, output = 0 }')).not.toMatch(
      /price of|is sent to/,
    );
  });
});

describe('a PDF', () => {
  const pages = (count) => '<< /Type /Page /Parent 2 0 R >>\n'.repeat(count);
  const withStream = (content) =>
    Buffer.concat([
      Buffer.from(`%PDF-1.7\n${pages(1)}9 0 obj\n<< /Type /ObjStm /Filter /FlateDecode >>\nstream\r\n`),
      content,
      Buffer.from('\nendstream\nendobj\n'),
    ]);

  it.each([
    ['is sent if its pages fit under the cap', withStream(deflateSync(pages(9))), true],
    ['is not sent if its compressed pages would pass the cap', withStream(deflateSync(pages(195))), false],
    ['is judged by its size if its pages cannot be read', withStream(Buffer.alloc(190_000, 1)), false],
  ])('%s', async (_, pdf, isSent) => {
    const { model, pulse } = await startAgent([[call('Read', { file_path: 'a.pdf' })]], {
      files: { 'workspace/a.pdf': pdf },
    });

    expect((await pulse.ask('Read it')).status).toBe(isSent ? 'success' : 'budget');
    expect(JSON.stringify(model.requests).includes('application/pdf')).toBe(isSent);
  });
});
