// The memory that Pulse keeps once a person has used it.
import { setTimeout as delay } from 'node:timers/promises';
import { signIn } from './browser.mjs';
import { newHome, startBare, startPulse, startScript } from './harness.mjs';

const REST_MS = 60_000;

export async function* measure() {
  const model = await startScript('instant-model.cjs');
  const home = newHome({
    '.env': `ANTHROPIC_API_KEY=only-for-the-benchmark\nANTHROPIC_BASE_URL=http://127.0.0.1:${model.port}\n`,
  });
  await (await startPulse(home)).stop();
  const [bare, pulse] = [await startBare(), await startPulse(home)];

  const { browser, page } = await signIn(pulse);
  try {
    const result = await pulse.post('/api/agent/ask', { text: 'What should I read next?' });
    if (result.status !== 'success') throw new Error(JSON.stringify(result));

    await page.goto('/', { waitUntil: 'networkidle' });
    const sections = await page
      .locator('nav[aria-label=Sections] a')
      .evaluateAll((links) => links.map(({ href }) => href));
    if (sections.length === 0) throw new Error('The dashboard shows no sections.');
    for (const address of sections) await page.goto(address, { waitUntil: 'networkidle' });
  } finally {
    await browser.close();
  }

  await delay(REST_MS);
  yield {
    name: 'Memory a minute after chat and dashboard',
    unit: 'MB',
    value: pulse.memoryMb(),
    baseline: bare.memoryMb(),
    maxRatio: 2.25,
  };
  await Promise.all([bare.stop(), pulse.stop(), model.stop()]);
}
