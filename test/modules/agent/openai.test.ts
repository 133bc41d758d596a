import { LLMock } from '@copilotkit/aimock';
import OpenAI from 'openai';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startPulse } from '../../support/daemon.ts';
import { call, say } from '../../support/fake-anthropic.ts';
import { BOOKS, sentText, startAgent } from './start.ts';

it('runs the same loop on an OpenAI-compatible server that needs no key', async () => {
  const server = new LLMock({ port: 0, host: '127.0.0.1' });
  server.on(
    { predicate: ({ messages }) => messages.at(-1).content.includes('Marcus Aurelius') },
    { content: 'Meditations.' },
  );
  server.onMessage('Best book?', {
    toolCalls: [{ name: 'Read', arguments: '{"file_path": "USER/Books.md"}' }],
  });
  await server.start();
  onTestFinished(() => server.stop());
  const config = `[agent]\nprovider = "openai"\nbase_url = "${server.url}/v1"\nmodel = "local"\nprices.local = { input = 0, output = 0 }`;
  const pulse = await startPulse({ config, files: { 'USER/Books.md': BOOKS } });

  expect(await pulse.ask('Best book?')).toMatchObject({
    status: 'success',
    text: 'Meditations.',
    turns: 2,
    cost_usd: 0,
  });
});

describe('the openai client', () => {
  async function connect(script, options) {
    const { pulse, model } = await startAgent(script, options);
    const client = new OpenAI({
      baseURL: `http://127.0.0.1:${pulse.port}/v1`,
      apiKey: await pulse.tokenFor('agent'),
    });
    return { pulse, model, client };
  }
  const messages = [{ role: 'user', content: 'Best book?' }];

  it('lists models, and gets an answer that used tools and its history', async () => {
    const { client, model } = await connect([
      [call('Read', { file_path: 'USER/Books.md' })],
      [say('Meditations.')],
    ]);
    const history = [
      { role: 'system', content: 'Be brief.' },
      { role: 'user', content: 'Hi' },
      { role: 'assistant', content: 'Hello.' },
    ];
    const answer = await client.chat.completions.create({
      model: 'gpt-4o',
      temperature: 0,
      messages: [...history, ...messages],
    });

    expect((await client.models.list()).data.map(({ id }) => id)).toContain('pulse');
    expect(answer).toMatchObject({
      choices: [{ message: { content: 'Meditations.' }, finish_reason: 'stop' }],
      usage: { total_tokens: 240 },
    });
    expect(sentText(model.requests[0])).toMatch(/Be brief\..*Hi.*Hello\..*Best book/);
  });

  it('streams', async () => {
    const { client } = await connect([[say('Meditations, by a long way.')]]);
    const stream = client.chat.completions.stream({
      model: 'pulse',
      messages,
      stream_options: { include_usage: true },
    });
    const deltas = [];
    stream.on('content', (delta) => deltas.push(delta));

    expect(await stream.finalChatCompletion()).toMatchObject({
      choices: [{ message: { content: 'Meditations, by a long way.' } }],
      usage: { total_tokens: 120 },
    });
    expect(deltas.length).toBeGreaterThan(1);
  });

  it('is told of a spent cap, and does not try again', async () => {
    const { client, pulse } = await connect([], { settings: 'daily_budget_usd = 0' });

    await expect(client.chat.completions.create({ model: 'pulse', messages })).rejects.toMatchObject({
      status: 429,
      code: 'budget',
    });
    expect((await pulse.read('/api/agent/conversations')).conversations).toHaveLength(1);
  });
});
