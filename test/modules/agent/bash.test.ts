import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { startPulse } from '../../support/daemon.ts';
import { API_KEY, call } from '../../support/fake-anthropic.ts';
import { fakeProgram } from '../../support/fake-program.ts';
import { isAlive, makeHome } from '../../support/home.ts';
import { outputOf, resultsOf, sentText, startAgent, startFree } from './start.ts';

describe('Bash', () => {
  it('gives the output and exit code, with no secret in its environment or its output', async () => {
    const agent = await startFree(
      { '.env': 'MY_PLAIN=hush\n', 'workspace/copy.txt': API_KEY },
      { env: { OTHER: 'hush' } },
    );

    expect(await outputOf(agent, 'Bash', { command: 'env' })).toMatch(/^(?!.*hush).*PATH=/s);
    expect(await outputOf(agent, 'Bash', { command: 'cat copy.txt' })).toBe('[redacted]');
    expect(await resultsOf(agent, call('Bash', { command: 'echo oops >&2; exit 3' }))).toMatchObject([
      { is_error: true, content: 'oops\nExit code 3.' },
    ]);
    expect((await agent.pulse.health()).subsystems.agent.sandbox).toMatch(/^none: /);
  });

  it('refuses to run where a sandbox is required and there is none', async () => {
    const agent = await startAgent([], { settings: 'mode = "bypassPermissions"\nsandbox = "required"' });
    if (process.platform === 'darwin') return expect((await agent.pulse.health()).status).toBe('ok');

    expect(await outputOf(agent, 'Bash', { command: 'echo a' })).toContain('Install the bubblewrap');
    expect((await agent.pulse.health()).status).toBe('degraded');
  });

  it.skipIf(process.platform === 'darwin')(
    'has no sandbox without `which`, and health says so before any command',
    async () => {
      const home = makeHome();
      for (const name of ['bwrap', 'socat']) fakeProgram(home, name);
      const pulse = await startPulse({ home });

      expect((await pulse.health()).subsystems.agent.sandbox).toMatch(/^none: Install the which package/);
    },
  );

  it('puts long output in a file that the agent can read', async () => {
    const agent = await startFree();
    const output = await outputOf(agent, 'Bash', {
      command: 'head -c 200000 /dev/zero | tr "\\0" a; echo END',
    });

    expect(output.length).toBeLessThan(31_000);
    expect(output).toMatch(/END$/);
    expect(readFileSync(/All of it is in (.*)\]/.exec(output)[1], 'utf8')).toHaveLength(200_004);
  });

  it('kills all that a command started at its deadline', async () => {
    const agent = await startFree();
    const output = outputOf(agent, 'Bash', { command: 'sleep 600 & echo $! > pid; wait', timeout: 4000 });
    await expect.poll(() => agent.home.read('workspace/pid')).toMatch(/\n/);
    await agent.pulse.clock.advance(4000);

    expect(await output).toContain('Timed out after 4 s');
    await expect.poll(() => isAlive(Number(agent.home.read('workspace/pid')))).toBe(false);
  });

  it('gives a command 2 minutes, at most 10 if it asks, and 2 hours in the background', async () => {
    const agent = await startFree();
    const command = 'sleep 9000';

    for (const [timeout, limitMs] of [
      [undefined, 120_000],
      [3_600_000, 600_000],
    ]) {
      const output = outputOf(agent, 'Bash', { command: `touch began${limitMs}; ${command}`, timeout });
      await expect.poll(() => agent.home.has(`workspace/began${limitMs}`)).toBe(true);
      await agent.pulse.clock.skip(limitMs);
      expect(await output).toContain(`Timed out after ${limitMs / 1000} s`);
    }

    await outputOf(agent, 'Bash', { command, run_in_background: true });
    await expect.poll(() => agent.pulse.clock.isWaiting(7_200_000)).toBe(true);
    await agent.pulse.clock.skip(7_200_000);
    await expect.poll(() => agent.command('/tasks')).not.toContain('running');
    await agent.command('And?');
    expect(sentText(agent.model.requests.at(-1))).toContain('Timed out after 7200 s');
  });

  it('reports a background task to the user at once, and to the model at its next step', async () => {
    const agent = await startFree();
    await outputOf(agent, 'Bash', { command: 'mkfifo go; cat go', run_in_background: true });
    await expect.poll(() => agent.home.has('workspace/go')).toBe(true);
    expect(await agent.command('/tasks')).toContain('(running): mkfifo');
    agent.home.write('workspace/go', 'all built');

    await expect
      .poll(() => agent.pulse.notifications())
      .toMatchObject([{ message: expect.stringContaining('ended as ok') }]);
    expect(agent.model.requests).toHaveLength(2);
    await agent.command('And?');
    expect(sentText(agent.model.requests.at(-1))).toContain('all built');
  });

  it('ends a background task on TaskStop', async () => {
    const agent = await startFree();
    const started = await outputOf(agent, 'Bash', {
      command: 'echo $$ > pid; sleep 600',
      run_in_background: true,
    });
    await expect.poll(() => agent.home.read('workspace/pid')).toMatch(/\n/);

    expect(await outputOf(agent, 'TaskStop', { task_id: /task (\w+)/.exec(started)[1] })).toContain(
      'Stopped',
    );
    expect(isAlive(Number(agent.home.read('workspace/pid')))).toBe(false);
  });
});
