import { expect, it } from 'vitest';
import { pulse, pulseJson, run, runDaemon } from '../support/command.ts';
import { job } from '../support/home.ts';
import { AWKWARD_NAME, serviceHome } from '../support/service.ts';

const NAME = '--x | bash=/bin/evil\n<b>y</b>';
const HOSTILE = job(NAME, {
  command: 'printf "oops\\n---\\nEvil | bash=/bin/evil\\r\\342\\200\\250" >&2; exit 1',
});

/** All three hosts take what follows a line's first bar as its parameters. */
const itemsOf = (output) =>
  output
    .trimEnd()
    .split(/\r|\n|\u2028/)
    .map((line) => line.split(/\|(.*)/));

it("lets neither a job's name nor its output add an action, in any format", async () => {
  const home = serviceHome({ config: HOSTILE });
  await (await runDaemon(home)).runJob(encodeURIComponent(NAME));

  for (const format of ['swiftbar', 'xbar', 'argos']) {
    const items = itemsOf((await pulse(home, 'menubar', '--format', format)).stdout);
    const acting = items.filter(([, parameters]) => /bash=|href=/.test(parameters ?? ''));

    expect(acting.map(([title]) => title.trim())).toEqual([
      'Restart',
      'Stop',
      'Open the dashboard',
      'Open the log',
      'Open the config',
    ]);
    expect(items.filter(([title]) => title === '---')).toHaveLength(4);
    expect(items.filter(([title]) => title.includes('/bin/evil'))).toHaveLength(2);
  }

  expect(JSON.parse((await pulse(home, 'menubar', '--format', 'waybar')).stdout)).toMatchObject({
    class: 'green',
    tooltip: expect.stringContaining('&lt;b&gt;y&lt;/b&gt;'),
  });
});

it('is grey with the last results while Pulse is down, and its Start item starts it', async () => {
  const home = serviceHome({
    name: AWKWARD_NAME,
    config: job('hello', { schedule: '0 9 1 1 *', command: 'echo hi' }),
  });
  const daemon = await runDaemon(home);
  await daemon.runJob('hello');
  await daemon.kill('SIGKILL');
  home.write('plugin.sh', (await pulse(home, 'menubar', '--plugin')).stdout, 0o755);

  const { stdout } = await run(home.path('plugin.sh'), { env: { HOME: home.root, ARGOS_VERSION: '2' } });
  expect(stdout).toMatch(/^⚪\n.*Stopped.*hello · At 09:00.* · ok .* ago/s);

  // Argos splits the parameters as a shell does, and gives the value of `bash` to bash.
  const [, parameters] = itemsOf(stdout).find(([title]) => title === 'Start ');
  await run('bash', ['--norc', '-c', `set -- ${parameters}; bash --norc -c "\${1#bash=}"`], {
    env: home.env,
  });
  expect((await pulseJson(home, 'menubar')).light).toBe('green');
});

it('is yellow when Pulse is there but does not answer', async () => {
  const home = serviceHome();
  const { child } = (await runDaemon(home)).process;
  child.kill('SIGSTOP');
  const menubar = await pulseJson(home, 'menubar').finally(() => child.kill('SIGCONT'));

  expect(menubar).toMatchObject({ light: 'yellow', label: 'Not answering' });
});

it('still offers its links when the config is broken', async () => {
  expect(await pulse(serviceHome({ config: '= broken' }), 'menubar')).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^⚪.*PULSE.toml line 2.*Open the config \| href=file:/s),
  });
});
