import { setTimeout as delay } from 'node:timers/promises';
import { newHome, startBare, startPulse } from './harness.mjs';

/** Past the first pruning, which comes after a minute and loads code of its own. */
const SETTLE_MS = 75_000;
const WATCHED_MS = 60_000;
const REST_MS = 15_000;

export async function* measure() {
  const home = newHome();
  await (await startPulse(home)).stop();
  const [bare, pulse] = [await startBare(), await startPulse(home)];
  const memory = (name) => ({ name, unit: 'MB', value: pulse.memoryMb(), baseline: bare.memoryMb() });
  await delay(SETTLE_MS);

  const before = [pulse.cpuMs(), bare.cpuMs()];
  await delay(WATCHED_MS);
  const [value, baseline] = [pulse, bare].map(
    (server, index) => (100 * (server.cpuMs() - before[index])) / WATCHED_MS,
  );
  yield { ...memory('Idle memory'), maxRatio: 1.7 };
  yield { name: 'Idle CPU, of one core', unit: '%', value, baseline, max: 0.1 };

  for (const path of ['/api/jobs', '/api/user-index', '/api/user/search?q=goals']) await pulse.get(path);
  await delay(REST_MS);
  yield memory('Idle memory after API calls');
  await Promise.all([bare.stop(), pulse.stop()]);
}
