import { expect, it, onTestFinished, vi } from 'vitest';
import { findProgram } from '../../daemon/children.ts';
import { startPulse } from '../support/daemon.ts';
import { isAlive, job } from '../support/home.ts';

it('ends, at the deadline, a descendant that made a process group of its own', async () => {
  const pulse = await startPulse({
    config: job('it', { command: 'set -m; sleep 300 & echo $! > pid; wait' }),
  });
  const running = pulse.runJob('it');
  await expect.poll(() => pulse.home.read('pid')).toMatch(/\d+\n/);

  await pulse.clock.advance(60_000);

  expect((await running).status).toBe('timeout');
  await expect.poll(() => isAlive(Number(pulse.home.read('pid')))).toBe(false);
});

it.runIf(process.platform === 'linux' && findProgram('setsid', process.env.PATH))(
  'does not wait for a dead child that nobody has collected',
  async () => {
    // The inner sleep stays in the group. Its parent leaves, and never collects it.
    const command = `(sleep 300 & exec ${findProgram('setsid', process.env.PATH)} sh -c 'echo $$ > pid; exec sleep 300') &> /dev/null &
    until [ -s pid ]; do sleep 0.01; done`;
    const pulse = await startPulse({ config: job('it', { command }) });
    // The grace before SIGKILL never runs out.
    const frozen = vi.spyOn(performance, 'now').mockReturnValue(performance.now());
    onTestFinished(() => {
      frozen.mockRestore();
      process.kill(Number(pulse.home.read('pid')));
    });

    expect((await pulse.runJob('it')).status).toBe('quiet');
  },
);
