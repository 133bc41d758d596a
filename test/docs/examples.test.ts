import { execFile } from 'node:child_process';
import { rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { findProgram } from '../../daemon/children.ts';
import { answerAll, outputOf, startAgent } from '../modules/agent/start.ts';
import { runAction } from '../support/arbol.ts';
import { pulseJson } from '../support/command.ts';
import { startPulse } from '../support/daemon.ts';
import { say } from '../support/fake-anthropic.ts';
import { fakeNtfy } from '../support/fake-ntfy.ts';
import { fakeProgram } from '../support/fake-program.ts';
import { makeHome } from '../support/home.ts';
import { describeWithPackage } from '../support/system-package.ts';
import { examples, pagesWith } from './manual.ts';

/** These install something, wait for a person, need a value of the reader's, or call another machine. */
const CANNOT_RUN =
  /^(npm|node|mv|export|echo|PULSE_\w+=)|\b(ID|FILE)\b|pulse (install|run|stop|restart|chat|open$|hooks|assistant interview|arbol (trigger|deploy)|jobs pause)/;

const SECRET = 'a-secret-for-the-example';
const variablesIn = (text) =>
  Object.fromEntries((text.match(/(?<=\$\{?)[A-Z_]{4,}/g) ?? []).map((name) => [name, SECRET]));

it.each(pagesWith('toml'))('%s has only config that is valid', async (page) => {
  for (const config of examples(page, 'toml')) {
    const home = makeHome({ config, env: variablesIn(config), files: { 'mine.mjs': '' } });
    const { jobs, ...remarks } = await pulseJson(home, 'config', 'validate');

    expect({ ...remarks, invalid: jobs.filter(({ problem }) => problem) }, config).toEqual({
      warnings: [],
      errors: [],
      invalid: [],
    });
  }
});

describeWithPackage('the commands', { debianPackage: 'curl', program: 'curl' }, () => {
  const linesOf = (page) =>
    examples(page, 'sh')
      .flatMap((code) => code.replace(/ +#.*/g, '').split('\n'))
      .filter((line) => line !== '' && !CANNOT_RUN.test(line));

  it.each(pagesWith('sh').filter((page) => linesOf(page).length > 0))('of %s succeed', async (page) => {
    const settings = page === 'docs/guides/webhooks.md' ? examples(page, 'toml')[0] : '';
    const ntfy = await fakeNtfy();
    const { model, pulse } = await startAgent([], {
      settings: `${ntfy.config}${settings}\n[[job]]\nname = "disk"\nschedule = "@yearly"\ncommand = "pulse check disk"\n`,
      env: variablesIn(settings),
    });
    const { home, port } = pulse;
    model.fallback = [say('Done.')];
    for (const name of ['espeak-ng', 'say', 'notify-send', 'osascript']) fakeProgram(home, name);
    for (const name of ['curl', 'chmod'])
      symlinkSync(findProgram(name, process.env.PATH), join(home.bin, name));

    const env = { ...home.env, PATH: `${home.path('state/bin')}:${home.bin}` };
    for (const line of linesOf(page)) {
      expect(line, 'An example that is run may call only loopback').not.toMatch(
        /^curl .*:\/\/(?!127\.0\.0\.1|localhost)/,
      );
      const script = line.replaceAll(':31337', `:${port}`).replace(/^curl /, 'curl --fail ');
      const running = promisify(execFile)('bash', ['--norc', '-c', script], { env, cwd: home.root });
      running.child.stdin.end();
      await expect(running, line).resolves.toBeDefined();
    }
  });
});

describe('the example of', () => {
  it('a module answers its route, and tells of a file that is removed', async () => {
    const page = 'docs/guides/modules.md';
    const pulse = await startPulse({
      config: examples(page, 'toml')[0],
      files: { 'mine.mjs': examples(page, 'js')[0], 'USER/Old.md': '' },
    });
    await pulse.read('/api/user/files');
    expect(await pulse.read('/api/mine')).toEqual({ greeting: 'hello' });

    rmSync(pulse.home.path('USER/Old.md'));
    await expect
      .poll(() => pulse.read('/api/notifications'))
      .toMatchObject({ notifications: [{ message: 'Old.md is gone' }] });
  });

  it('a USER file gives its items', async () => {
    const pulse = await startPulse({
      files: { 'USER/Books.md': examples('docs/guides/user-folder.md', 'markdown')[0] },
    });

    expect(await pulse.read('/api/user/files/Books.md')).toMatchObject({
      warnings: [],
      review_cadence_days: 180,
      items: [{ name: 'Middlemarch', creator: 'George Eliot', rating: 9.5 }, { private: true }],
    });
  });

  it('a flow is scheduled, and that of an action runs', async () => {
    const { pulse } = await startAgent([[say('Gezeiten')]], {
      files: {
        'USER/FLOWS/flow-index.json': examples('docs/guides/arbol.md', 'json')[0],
        'USER/ACTIONS/A_GERMAN/action.ts': examples('docs/guides/arbol.md', 'ts')[0],
        'USER/ACTIONS/A_GERMAN/action.json': '{"requires": ["llm"]}',
      },
    });

    await expect
      .poll(() => pulse.read('/api/jobs/flow-reading'))
      .toMatchObject({ status: 'ok', schedule: '0 7 * * *' });
    expect(await runAction(pulse, 'A_GERMAN', { title: 'Tides' })).toMatchObject({
      output: { title: 'Gezeiten' },
    });
  });

  it('an identity reaches the prompt', async () => {
    const { model, pulse } = await startAgent([], {
      files: { 'USER/DA/nova/DA_IDENTITY.yaml': examples('docs/guides/assistant.md', 'yaml')[0] },
    });
    await pulse.ask('Hi');

    expect(model.requests[0].system[0].text).toMatch(/Nova.*Dry, and kind underneath/s);
  });

  it('security patterns blocks its command', async () => {
    const agent = await startAgent([], {
      files: { 'USER/Security/PATTERNS.yaml': examples('docs/guides/guards.md', 'yaml')[0] },
    });
    await answerAll(agent.pulse, 'allow');

    expect(await outputOf(agent, 'Bash', { command: 'git push --force' })).toContain('Rewrites history');
  });
});
