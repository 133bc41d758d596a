import { expect, it, onTestFinished, vi } from 'vitest';
import { startDaemonOf, stopDaemonOf } from '../../cli/service/lifecycle.ts';
import { systemdService } from '../../cli/service/systemd.ts';
import { runDaemon } from '../support/command.ts';
import { makeHome } from '../support/home.ts';

/** Makes a second pass each time that the command looks at its watch. Gives a way to read it. */
function hurry() {
  let nowMs = 0;
  const spy = vi.spyOn(performance, 'now').mockImplementation(() => (nowMs += 1000));
  onTestFinished(() => spy.mockRestore());
  return () => nowMs;
}

it('gives a start 20 s to answer', async () => {
  const home = makeHome();
  home.write('pulse.service', '');
  const service = { ...systemdService(home.dir), file: home.path('pulse.service'), start() {} };
  const elapsedMs = hurry();

  await expect(startDaemonOf(home.dir, service)).rejects.toThrow('no answer within 20 s');
  expect(elapsedMs()).toBeGreaterThan(20_000);
});

it('kills a daemon that has not ended 8 s after it was asked to', async () => {
  const home = makeHome();
  const { child, exited } = (await runDaemon(home)).process;
  child.kill('SIGSTOP');
  onTestFinished(() => void child.kill('SIGKILL'));

  const elapsedMs = hurry();
  const sentAtMs = {};
  const kill = process.kill.bind(process);
  const spy = vi.spyOn(process, 'kill').mockImplementation((pid, signal) => {
    sentAtMs[signal] = elapsedMs();
    return kill(pid, signal);
  });
  onTestFinished(() => spy.mockRestore());

  expect(await stopDaemonOf(home.dir)).toBe(true);
  await exited;
  // One look sets the deadline, and the ninth after it is the first to be past it.
  expect([child.signalCode, sentAtMs.SIGKILL - sentAtMs.SIGTERM]).toEqual(['SIGKILL', 10_000]);
});
