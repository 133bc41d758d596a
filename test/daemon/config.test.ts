import { renameSync, rmSync, symlinkSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parseEnvFile } from '../../daemon/config/env-file.ts';
import { startPulse } from '../support/daemon.ts';
import { job, makeHome } from '../support/home.ts';

const OVERLAY = 'USER/CONFIG/PULSE.user.toml';

const jobNames = async (pulse) => (await pulse.read('/api/jobs')).jobs.map(({ name }) => name);
const warnings = async (pulse) => (await pulse.health()).subsystems.config.warnings.join('\n');

describe('live reload', () => {
  it('takes a new job when the file is saved, by rename too, time after time', async () => {
    const pulse = await startPulse();
    for (const name of ['first', 'second', 'third']) {
      pulse.home.write('draft', job(name, { command: 'true' }));
      renameSync(pulse.home.path('draft'), pulse.home.path('PULSE.toml'));
      await expect.poll(() => jobNames(pulse)).toEqual([name]);
    }
  });

  it('follows a config that is a link', async () => {
    const home = makeHome({ config: null, files: { 'dotfiles/pulse.toml': '' } });
    symlinkSync('dotfiles/pulse.toml', home.path('PULSE.toml'));
    const pulse = await startPulse({ home });

    await pulse.saveConfig(job('linked', { command: 'true' }), 'dotfiles/pulse.toml');

    expect(await jobNames(pulse)).toEqual(['linked']);
  });

  it('keeps the last good config after a broken edit, names the line, and recovers', async () => {
    const good = job('kept', { command: 'true' });
    const pulse = await startPulse({ config: good });

    await pulse.saveConfig(`${good}output = log\n`);
    expect(await pulse.health()).toMatchObject({
      status: 'degraded',
      reasons: [expect.stringMatching(/line 5.*Put text in quotes/)],
    });
    expect(await jobNames(pulse)).toEqual(['kept']);

    await pulse.saveConfig(good);
    expect((await pulse.health()).status).toBe('ok');
  });

  it('keeps running when the file is deleted', async () => {
    const pulse = await startPulse({ config: job('kept', { command: 'true' }) });
    rmSync(pulse.home.path('PULSE.toml'));

    await expect.poll(async () => (await pulse.health()).reasons.join()).toContain('is gone');
    expect(await jobNames(pulse)).toEqual(['kept']);
  });

  it("keeps a module's last good settings when its section is broken", async () => {
    const pulse = await startPulse({ config: '[agent]\ndaily_budget_usd = 2' });

    await pulse.saveConfig('[agent]\n\ndaily_budget_usd = "lots"');

    expect((await pulse.read('/api/spend')).daily_budget_usd).toBe(2);
    expect((await pulse.health()).subsystems.agent).toMatchObject({
      status: 'degraded',
      problem: expect.stringContaining('line 3'),
    });
  });

  it('applies a saved .env', async () => {
    const pulse = await startPulse({ config: job('show', { command: 'echo $GREETING' }) });
    await pulse.saveConfig('GREETING=hello', '.env');

    expect((await pulse.runJob('show')).output).toBe('hello');
  });

  it('says that a new port waits for a restart', async () => {
    const pulse = await startPulse();
    await pulse.saveConfig('port = 1234');

    expect(await warnings(pulse)).toContain('port takes effect after a restart');
  });
});

describe('at the start', () => {
  it('disables only the module whose section is bad', async () => {
    const pulse = await startPulse({ config: '[agent]\nmax_turns = -1' });

    expect((await pulse.health()).subsystems).toMatchObject({
      agent: { status: 'invalid' },
      cron: { status: 'ok' },
    });
    expect(await pulse.get('/api/spend')).toMatchObject({
      status: 503,
      text: expect.stringContaining('agent.max_turns'),
    });

    await pulse.saveConfig('[agent]\nmax_turns = 3');
    expect((await pulse.get('/api/spend')).status).toBe(200);
  });

  it.each([
    ['port = 1\nhost = “x”', /line 2.*curly quotes/],
    ['\ntimezone = "Berlin"', /line 2.*not a time zone/],
  ])('refuses %j with its line', async (config, message) => {
    await expect(startPulse({ config })).rejects.toThrow(message);
  });

  it('suggests the nearest key for an unknown one, and lists unused sections once', async () => {
    const config = `timezon = "UTC"\n[syslog]\nport = 1\n[bunker]\n[agent]\ndaily_budget = 1\n${job('a', { command: 'true', timeout: 5 })}`;
    const pulse = await startPulse({ config });

    const text = await warnings(pulse);
    expect(text).toMatch(/line 1: timezon.*"timezone"/);
    expect(text).toMatch(/line 6: agent.daily_budget.*"daily_budget_usd"/);
    expect(text).toMatch(/Job "a": timeout.*"timeout_ms"/);
    expect(text).toMatch(/not used.*syslog, bunker/);
    expect((await pulse.health()).status).toBe('ok');
  });

  it('expands ${NAME} everywhere but in commands, with the real environment over .env', async () => {
    const pulse = await startPulse({
      config: job('${WHICH}-${ONLY_FILE}', { command: 'N=5; echo "${N} $WHICH"' }),
      files: { '.env': 'WHICH=file\nONLY_FILE=too' },
      env: { WHICH: 'real' },
    });

    expect((await pulse.runJob('real-too')).output).toBe('5 real');
  });
});

describe('the overlay', () => {
  const config = job('a', { command: 'echo system', output: 'ntfy' }) + job('b', { command: 'true' });

  it('replaces a job whole and in place, and appends new ones', async () => {
    const pulse = await startPulse({
      config,
      files: { [OVERLAY]: job('c', { command: 'true' }) + job('a', { command: 'echo mine' }) },
    });

    expect(await jobNames(pulse)).toEqual(['a', 'b', 'c']);
    expect((await pulse.runJob('a')).output).toBe('mine');
    expect((await pulse.notifications())[0].deliveries.map(({ channel }) => channel)).toEqual(['log']);
  });

  it('is skipped and reported when it is broken at the start', async () => {
    const pulse = await startPulse({ config, files: { [OVERLAY]: '[[job' } });

    expect(await jobNames(pulse)).toEqual(['a', 'b']);
    expect((await pulse.health()).reasons.join()).toContain('PULSE.user.toml line 1');
  });

  it('is found when it appears later, and keeps its jobs when it breaks', async () => {
    const pulse = await startPulse({ config });
    pulse.home.write(OVERLAY, job('c', { command: 'true' }));
    await pulse.clock.advance(5000);
    await expect.poll(() => jobNames(pulse)).toEqual(['a', 'b', 'c']);

    await pulse.saveConfig('[[job', OVERLAY);
    expect(await jobNames(pulse)).toEqual(['a', 'b', 'c']);
  });
});

describe('files as people save them', () => {
  it('warns of another code page instead of misreading it in silence', async () => {
    const cyrillic = Buffer.from('\n# \xcf\xf0\xe8\xe2\xe5\xf2', 'latin1');
    const pulse = await startPulse({
      config: cyrillic,
      files: { '.env': cyrillic, 'USER/CONFIG/PULSE.user.toml': cyrillic, 'USER/A.md': cyrillic },
    });

    expect(await warnings(pulse)).toMatch(
      /^.env: Line 2 .*\nPULSE.toml: Line 2 .*UTF-8.*\nPULSE.user.toml: Line 2/,
    );
    expect((await pulse.read('/api/user/files/A.md')).warnings).toEqual([expect.stringContaining('UTF-8')]);
  });

  it('reads capitals, dashes and quoted values', async () => {
    const pulse = await startPulse({
      config:
        '[Agent]\nDaily-Budget-USD = "2.5"\n[[Job]]\nName = "a"\nSchedule = "@Daily"\nType = "Script"\nCommand = "true"\nMissed = "Skip"\nEnabled = "False"',
    });

    expect((await pulse.read('/api/spend')).daily_budget_usd).toBe(2.5);
    expect(await pulse.job('a')).toMatchObject({ status: 'disabled', problem: null });
    expect(await warnings(pulse)).toBe('');
  });

  it('reads each form of a .env line', () => {
    const lines = [
      '# note',
      'export A = 1 # note',
      'B="two # words" # note',
      "C='$HOME\\n'",
      'D=p#ss=',
      'E=',
      'F="line 1',
      'line 2"',
      'G="open',
      'H="x"',
      'nonsense',
    ];

    expect(parseEnvFile(lines.join('\n'))).toEqual({
      values: {
        A: '1',
        B: 'two # words',
        C: '$HOME\\n',
        D: 'p#ss=',
        E: '',
        F: 'line 1\nline 2',
        G: '"open',
        H: 'x',
      },
      ignoredLines: [11],
    });
  });
});
