import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parsePatterns } from '../../../modules/hooks/patterns.ts';
import { startPulse } from '../../support/daemon.ts';
import { call } from '../../support/fake-anthropic.ts';
import { REAL_FILES } from '../../support/home.ts';
import { answerAll, outputOf, startAgent } from '../agent/start.ts';

const PATH = 'USER/SECURITY/PATTERNS.yaml';
const PATTERNS = `# My patterns
version: "1"
last_updated: 2026-01-01
bash:
  trusted:
    - pattern: ^echo trusted
  blocked:
    # The worst
    - pattern: danger # really
      reason: Too dangerous
  confirm:
    - pattern: ^echo maybe
  alert:
    - pattern: echo loud
      reason: Noisy
paths:
  zeroAccess:
    - "**/private-*.txt" # mine
  readOnly:
    - workspace/fixed.txt
  noDelete:
    - workspace/keep/**
`;

describe('the security routes', () => {
  it('show the patterns, however the file was saved, and the events of the original', async () => {
    const logged = '{"timestamp": "2026-05-01T00:00:00Z", "event_type": "block"}\n{"torn';
    const pulse = await startPulse({ files: { 'MEMORY/SECURITY/2026/05/a.jsonl': logged } });
    expect(await pulse.read('/api/security')).toMatchObject({
      blocked: [],
      securityRules: '',
      eventCounts: { block: 1 },
    });

    pulse.home.write(PATH, PATTERNS);
    expect(await pulse.read('/api/security')).toMatchObject({
      version: '1',
      problem: null,
      blocked: [{ pattern: 'danger' }],
      pathTiers: { readOnly: ['workspace/fixed.txt'] },
    });
    expect((await pulse.get('/api/security', { token: null })).status).toBe(401);
    expect(Object.keys(await pulse.read('/api/security/hooks-detail'))).toContain('skill-guard');
  });

  it("change one entry at a time, and keep the file's comments", async () => {
    const pulse = await startPulse({ files: { [PATH]: PATTERNS } });
    const change = async (body) => (await pulse.post('/api/security/patterns', body)).status;
    const awkward = '^a: "b" #c\\d';

    expect(
      await change({ action: 'add_pattern', section: 'blocked', pattern: awkward, reason: 'x\ny: z' }),
    ).toBe(200);
    expect(await change({ action: 'edit_pattern', section: 'blocked', index: 0, pattern: 'peril' })).toBe(
      200,
    );
    expect(await change({ action: 'remove_pattern', section: 'alerts', index: 0 })).toBe(200);
    expect(await change({ action: 'edit_path', tier: 'zeroAccess', index: 0, path: '**/hidden' })).toBe(200);
    expect(await change({ action: 'add_path', tier: 'alertAccess', path: '*.key' })).toBe(200);
    expect(await change({ action: 'remove_path', tier: 'readOnly', path: 'workspace/fixed.txt' })).toBe(200);
    const saved = pulse.home.read(PATH);
    for (const body of [
      { action: 'add_pattern', section: 'blocked', pattern: '(' },
      { action: 'add_pattern', section: '__proto__', pattern: 'a' },
      { action: 'remove_pattern', section: 'blocked', index: 0, pattern: 'stale' },
      { action: 'remove_path', tier: 'noDelete', index: 5 },
    ])
      expect(await change(body)).toBe(400);

    expect(pulse.home.read(PATH)).toBe(saved);
    expect(saved).toMatch(/# My patterns.*# The worst.*peril # really.*# mine/s);
    expect(await pulse.read('/api/security')).toMatchObject({
      lastUpdated: '2026-06-01',
      blocked: [
        { pattern: 'peril', reason: 'Too dangerous' },
        { pattern: awkward, reason: 'x\ny: z' },
      ],
      alerts: [],
      pathTiers: { zeroAccess: ['**/hidden'], alertAccess: ['*.key'], readOnly: [] },
    });
  });

  it('create the files, for the owner alone', async () => {
    const { pulse, model } = await startAgent();
    const token = await pulse.tokenFor('read', 'agent');
    expect((await pulse.post('/api/security/rules', { content: 'x' }, { token })).status).toBe(403);
    await pulse.post('/api/security/rules', { content: 'Never post on Sundays.' });
    await pulse.post('/api/security/patterns', {
      action: 'add_pattern',
      section: 'blocked',
      pattern: 'mkfs',
    });
    await pulse.ask('Hello');

    expect(await pulse.read('/api/security')).toMatchObject({
      blocked: [{ pattern: 'mkfs' }],
      securityRules: 'Never post on Sundays.',
    });
    expect(model.requests[0].system[0].text).toContain('Never post on Sundays.');
  });

  const real = join(REAL_FILES, 'v5.0.0-USER/SECURITY/PATTERNS.yaml');
  it.skipIf(!existsSync(real))("read the original's own file", () => {
    const { bash, paths } = parsePatterns(readFileSync(real, 'utf8'));
    expect([bash.blocked.length, paths.zeroAccess.length]).toEqual([25, 5]);
  });
});

describe('our own agent', () => {
  const start = (patterns) =>
    startAgent([], {
      settings: 'mode = "bypassPermissions"',
      files: {
        [PATH]: patterns,
        'workspace/private-a.txt': 'rosebud',
        'workspace/fixed.txt': 'a',
        'workspace/keep/a': 'a',
      },
    });
  const run = (agent, command) => outputOf(agent, 'Bash', { command });

  it('obeys the command patterns in any mode, and they are logged', async () => {
    const agent = await start(PATTERNS);
    await answerAll(agent.pulse, 'deny');

    for (const command of ['echo DANGER', "echo dan''ger", 'echo trusted; echo danger'])
      expect(await run(agent, command)).toContain('Too dangerous');
    expect(await run(agent, 'echo trusted danger')).toBe('trusted danger');
    expect(await run(agent, 'echo maybe')).toContain('The user said no');
    expect(await run(agent, 'echo loud')).toBe('loud');
    expect((await agent.pulse.read('/api/security')).eventCounts).toEqual({ block: 3, confirm: 1, alert: 1 });
  });

  it('cannot schedule a command that they block', async () => {
    const task = { when: 'in 5 minutes', type: 'script', text: 'echo danger' };
    expect(await outputOf(await start(PATTERNS), 'ScheduleTask', task)).toContain('Too dangerous');
  });

  it('obeys the path tiers, in searches too', async () => {
    const agent = await start(PATTERNS);
    const denied = [
      call('Read', { file_path: 'private-a.txt' }),
      call('Bash', { command: 'cat private-a.txt' }),
      call('Write', { file_path: 'fixed.txt', content: 'b' }),
      call('Bash', { command: 'env rm -r keep/a' }),
      call('Bash', { command: 'rm -r ../workspace' }),
    ];

    for (const { name, input } of denied)
      expect(await outputOf(agent, name, input)).toContain('Permission denied');
    expect(
      await outputOf(agent, 'Grep', { pattern: 'rose.ud', path: 'workspace', output_mode: 'content' }),
    ).toBe('Nothing matches.');
    expect(await run(agent, 'cat keep/a')).toBe('a');
  });

  it.each([
    ['bad YAML', 'bash: [unclosed'],
    ['an empty file', ''],
    ['an unknown code page', Buffer.from('bash:\n  blocked:\n    - pattern: \xbe\xcc\xb9\xe8', 'latin1')],
    ['a bad expression', 'bash:\n  blocked:\n    - pattern: "("'],
    ['a mistyped section', 'bash:\n  bloked:\n    - pattern: a'],
  ])('runs no command with %s, until it is mended', async (_, patterns) => {
    const agent = await start(patterns);
    expect(await run(agent, 'echo a')).toContain('is corrupt');
    expect((await agent.pulse.health()).status).toBe('degraded');

    agent.pulse.home.write(PATH, PATTERNS);
    expect(await run(agent, 'echo a')).toBe('a');
  });

  it('is refused, and the daemon goes on, when a pattern would run for ever', async () => {
    const agent = await start('bash:\n  blocked:\n    - pattern: (a+)+$');
    expect(await run(agent, `echo ${'a'.repeat(80)}!`)).toContain('(a+)+$ in PATTERNS.yaml took too long');
  });
});
