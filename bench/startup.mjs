import { median, newHome, startBare, startPulse } from './harness.mjs';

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

  const typical = (name, key) => median(starts[name].map((start) => start[key]));
  const common = { unit: 'ms', baseline: typical('bare', 'firstAnswerMs') };
  yield {
    ...common,
    name: 'Start to first healthy answer',
    value: typical('pulse', 'firstAnswerMs'),
    maxRatio: 1.5,
  };
  yield { ...common, name: '  to every module ready', value: typical('pulse', 'readyMs'), maxRatio: 2.5 };
}
