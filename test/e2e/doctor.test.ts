import { chmodSync, cpSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { pulse, run } from '../support/command.ts';
import { startPulse } from '../support/daemon.ts';
import { job, makeHome, PULSE } from '../support/home.ts';
import { sendJson, serve } from '../support/server.ts';
import { examine, matching } from './findings.ts';

describe('doctor', () => {
  it('finds nothing wrong with a new home that is running', async () => {
    const { home } = await startPulse({ config: null });
    home.write('../bin/date', '', 0o755);

    expect(await pulse(home, 'doctor')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('0 errors, 0 warnings'),
    });
  });

  it('finds each fault, with its fix', async () => {
    const { port } = new URL(await serve((_, response) => response.end()));
    const config = [
      `port = ${port}\ntimezon = "UTC"\n[upkeep]\nkeep_snapshots = 0\n`,
      job('fine', { command: 'f() { cat x; }; f | wc -l; "$TOOL" x; pulse status; cd sub && ./later' }),
      job('off', { command: 'absent', enabled: false }),
      job('program', { command: 'echo "$(absent --now)"', output: 'ntfy' }),
      job('script', { command: 'bash ~/gone.sh' }),
      job('mode', { command: './plain.sh' }),
      job('syntax', { command: 'echo "open' }),
      job('asks', { type: 'agent', prompt: 'Hi' }),
    ].join('');
    const home = makeHome({ config, files: { '.env': '', 'plain.sh': '', 'USER/A.md': '' } });
    chmodSync(home.path('.env'), 0o644);

    const found = await examine(home);

    expect(found('config')).toEqual(matching(/^ok/, /^warn: .*line 2.*"timezone"/));
    expect(found('daemon')).toEqual(matching(/not running/, `^error: .*port ${port}.*in use`));
    expect(found('files')).toEqual(matching(/^warn: .*chmod 600 .*\.env/));
    expect(found('cron')).toEqual(
      matching(
        /"program" runs absent, which is not on/,
        `"script" runs ${home.root}/gone.sh, which does not`,
        /"mode".*chmod \+x/,
        /"syntax".*cannot parse/,
      ),
    );
    expect(found('notify')).toEqual(matching(/^error: ntfy is not set up.*program/));
    expect(found('agent')).toEqual(matching(/^error: .*asks.*ANTHROPIC_API_KEY/, /sandbox/));
    expect(found('upkeep')).toEqual(matching(/^error: .*line 4.*keep_snapshots/));
    expect(home.has('state')).toBe(false);
  });

  it("takes a job's unknown type for one that the user's own module adds", async () => {
    const config = `port = 0\n[[module]]\npath = "./mine.mjs"\n${job('own', { type: 'mine' })}`;
    const found = await examine(makeHome({ config, files: { 'mine.mjs': '' } }));

    expect(found('cron')).toEqual(matching(/^ok: 1 enabled job/));
  });

  it('does not call a model set up that the agent would refuse to ask', async () => {
    const config = 'port = 0\n[agent]\nprovider = "openai"\napi_key = "a-key-for-the-test"';
    const found = await examine(makeHome({ config }));

    expect(found('agent')[0]).toMatch(/^note: .*Set model under \[agent\]/);
  });

  it('explains an addon that does not load, and a config that does not parse', async () => {
    const home = makeHome({
      config: 'port = ',
      files: { '../copy/addon/better_sqlite3.node': 'for another Node' },
    });
    const copy = join(home.root, 'copy');
    cpSync(dirname(PULSE), join(copy, 'dist'), {
      recursive: true,
      filter: (path) => !path.includes('code-cache'),
    });

    const failure = await run(
      process.execPath,
      [join(copy, 'dist/pulse.cjs'), 'doctor', '--home', home.dir],
      { env: home.env },
    ).catch((error) => error);

    expect(failure.code).toBe(1);
    expect(failure.stdout).toMatch(/error +config +PULSE.toml line 1/);
    const fix = process.version.startsWith('v20.')
      ? `npm run postinstall\` in ${copy},`
      : 'npm install` for Pulse';
    expect(failure.stdout).toMatch(new RegExp(`error +node .*does not load under Node.*\n.*${fix}`));
  });

  it('tries the services only with --online, sending nothing and showing no secret', async () => {
    const requests = [];
    const url = await serve(({ method, url, headers }, response) => {
      requests.push(`${method} ${url}`);
      const isAllowed =
        url === '/v1/models'
          ? headers['x-api-key'] === 'the-right-key' && headers['anthropic-version']
          : false;
      sendJson(response, isAllowed ? 200 : 403, {});
    });
    const ntfy = `[notifications.ntfy]\nserver = "${url}"\ntopic = "my-own-topic"\n`;
    const home = makeHome({
      config: `port = 0\n${ntfy}[agent]\nbase_url = "${url}"\napi_key = "the-right-key"`,
    });

    await examine(home);
    expect(requests).toEqual([]);

    const found = await examine(home, '--online');
    expect(requests.sort()).toEqual(['GET /my-own-topic/auth', 'GET /v1/models']);
    expect([...found('agent'), ...found('notify')]).toEqual(
      matching(/^ok: .*200/, /sandbox/, /^error: (?!.*my-own-topic).*403.*token/),
    );
  });
});
