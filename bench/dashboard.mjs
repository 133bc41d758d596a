import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { signIn } from './browser.mjs';
import { median, newHome, startBare, startPulse } from './harness.mjs';
import { writeUserTree } from './user-tree.mjs';

const FILE_COUNT = 10_000;
const ROUNDS = 5;

export async function* measure() {
  const home = newHome();
  writeUserTree(join(home, 'USER'), FILE_COUNT);
  const [bare, pulse] = [await startBare(), await startPulse(home)];
  await pulse.get('/api/user/search?q=ready');

  const { browser, page } = await signIn(pulse);
  try {
    yield* timePages(page, home, `http://127.0.0.1:${bare.port}/`);
  } finally {
    await browser.close();
    await Promise.all([bare.stop(), pulse.stop()]);
  }
}

async function* timePages(page, home, bareUrl) {
  const timeUntil = async (text, action) => {
    const startedAt = performance.now();
    await action();
    await page.waitForFunction((wanted) => document.body.textContent.includes(wanted), text);
    return performance.now() - startedAt;
  };
  const typical = async (time) => {
    const times = [];
    for (let round = 0; round < ROUNDS; round++) times.push(await time(round));
    return median(times);
  };

  const firstVisitMs = await timeUntil('overdue reviews', () => page.goto('/'));
  const scriptBytes = await page.evaluate(() =>
    performance
      .getEntriesByType('resource')
      .filter(({ name }) => name.endsWith('.js'))
      .reduce((sum, { encodedBodySize }) => sum + encodedBodySize, 0),
  );
  const baseline = await typical(() => timeUntil('"status"', () => page.goto(bareUrl)));
  yield { name: 'Today, first visit, 10,000 files', unit: 'ms', value: firstVisitMs, baseline };
  yield { name: '  its compressed script', unit: 'KB', value: scriptBytes / 1000, max: 100 };

  for (const [path, text] of [
    ['/life/c/domain', 'Show more'],
    ['/domain3', 'Part93'],
    ['/life', 'Domain9'],
  ]) {
    yield {
      name: `Load ${path}`,
      unit: 'ms',
      value: await typical(() => timeUntil(text, () => page.goto(path))),
      baseline,
      max: 1000,
    };
  }
  const addFile = (round) =>
    timeUntil(`Fresh${round}`, () =>
      writeFileSync(join(home, `USER/Fresh${round}.md`), '---\ncategory: travel\n---\n'),
    );
  yield { name: 'New file to its tile', unit: 'ms', value: await typical(addFile), baseline, max: 500 };
}
