import { setTimeout as delay } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { runDaemon } from '../support/command.ts';
import { job, makeHome } from '../support/home.ts';

// To a process, being frozen is what sleep is on macOS: it does not run, and its timers do.
it("does not count the time that Pulse stood still against a job's deadline", async () => {
  const command = 'touch begun; until [ -e awake ]; do sleep 0.05; done; echo done';
  const home = makeHome({ config: job('it', { command, timeout_ms: 4000 }) });
  const daemon = await runDaemon(home);

  const running = daemon.runJob('it');
  await expect.poll(() => home.has('begun')).toBe(true);
  daemon.process.child.kill('SIGSTOP');
  // The freeze has to outlast the deadline in real time.
  await delay(4200).finally(() => daemon.process.child.kill('SIGCONT'));
  await daemon.health();
  home.write('awake', '');

  expect(await running).toMatchObject({ status: 'ok', output: 'done' });
});
