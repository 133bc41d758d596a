import { execFileSync } from 'node:child_process';
import { env, median, newHome, PULSE, startBare, startPulse, timed } from './harness.mjs';

const STARTS = 31;

export async function* measure() {
  const home = newHome();
  await (await startPulse(home)).stop();

  // In turns, so that a busy moment on the machine weighs on both alike.
  const starts = { bare: [], pulse: [] };
  for (let round = 0; round < STARTS; round++) {
    for (const [name, start] of Object.entries({ bare: startBare, pulse: () => startPulse(home) })) {
      const server = await start();
      starts[name].push(server);
      await server.stop();
    }
  }

  const typical = (name) => median(starts[name].map(({ readyMs }) => readyMs));
  yield {
    name: 'Start to every module ready',
    unit: 'ms',
    value: typical('pulse'),
    baseline: typical('bare'),
    maxRatio: 4,
  };

  const pulse = await startPulse(home);
  const run = (...args) => timed(() => execFileSync(process.execPath, args, { env }));
  const [statuses, nothings] = [[], []];
  for (let round = 0; round < STARTS; round++) {
    statuses.push(await run(PULSE, 'status', '--home', home));
    nothings.push(await run('-e', '0'));
  }
  await pulse.stop();
  yield {
    name: 'pulse status, against node -e 0',
    unit: 'ms',
    value: median(statuses),
    baseline: median(nothings),
    maxRatio: 3,
  };
}
