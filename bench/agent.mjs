import { setTimeout as delay } from 'node:timers/promises';
import Anthropic from '@anthropic-ai/sdk';
import { median, newHome, startPulse, startScript, timed } from './harness.mjs';

const WARM_UP = 300;
const SAMPLES = 100;
const PAUSE_MS = 10;

export async function* measure() {
  const model = await startScript('instant-model.cjs');
  const baseURL = `http://127.0.0.1:${model.port}`;
  const sdk = new Anthropic({ baseURL, apiKey: 'none', authToken: null });
  const pulse = await startPulse(
    newHome({ '.env': `ANTHROPIC_API_KEY=only-for-the-benchmark\nANTHROPIC_BASE_URL=${baseURL}\n` }),
  );

  const ask = async (conversation) => {
    const result = await pulse.post('/api/agent/ask', {
      text: 'What should I read next? '.repeat(8),
      conversation,
    });
    if (result.status !== 'success') throw new Error(JSON.stringify(result));
  };
  // The baseline sends the very request that the turn sent.
  const compare = async (name, count, { conversation, pause } = {}) => {
    const [turns, calls] = [[], []];
    for (let round = 0; round < count; round++) {
      await pause?.();
      turns.push(await timed(() => ask(conversation)));
      const { stream: _, ...request } = await (await fetch(`${baseURL}/last`)).json();
      await pause?.();
      calls.push(await timed(() => sdk.messages.stream(request).finalMessage()));
    }
    return { name, unit: 'ms', value: median(turns), baseline: median(calls), maxOver: 10 };
  };

  await compare('', WARM_UP);
  yield await compare('An agent turn', SAMPLES);
  yield await compare('  with a pause before turn and call alike', SAMPLES, { pause: () => delay(PAUSE_MS) });
  await compare('', SAMPLES, { conversation: 'long' });
  yield await compare('  the 100th to 200th of a conversation', SAMPLES, { conversation: 'long' });
  await compare('', 1900);
  yield await compare('  beside 2,400 other conversations', SAMPLES);
  await Promise.all([pulse.stop(), model.stop()]);
}
