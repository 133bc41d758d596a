import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import * as z from 'zod/mini';
import { API_KEY, call, gate } from '../../support/fake-anthropic.ts';
import { ENCODINGS } from '../../support/home.ts';
import { outputOf, resultsOf, startAgent, startFree } from './start.ts';

const toolModule = (name, run, isReadOnly = true) => ({
  name: 'extra',
  needs: ['agent'],
  start: (context) =>
    context.whenAvailable('agent', (agent) =>
      agent.registerTool({ name, description: 'For a test', input: z.object({}), isReadOnly, run }),
    ),
});

describe('the tools', () => {
  const files = {
    'USER/Health/Sleep.md': ENCODINGS['UTF-16 LE']('Zoë sleeps\nsoundly\n'),
    'workspace/notes.txt': 'austen in the workspace\n',
    'workspace/long.txt': 'line\n'.repeat(3000),
  };

  it('read any spelling of a path, in any encoding, a page at a time', async () => {
    const agent = await startAgent([], { files });

    for (const file_path of [
      'USER/Health/Sleep.md',
      'Health/Sleep.md',
      agent.pulse.home.path('USER/Health/Sleep.md'),
    ]) {
      expect(await outputOf(agent, 'Read', { file_path })).toBe('1\tZoë sleeps\n2\tsoundly\n');
    }
    expect(await outputOf(agent, 'Read', { file_path: 'long.txt', offset: 10, limit: 1 })).toBe(
      '10\tline\n[The file has 3000 lines. Go on with offset 11.]',
    );
    expect(await resultsOf(agent, call('Read', { file_path: 'USER/None.md' }))).toMatchObject([
      { is_error: true, content: expect.stringContaining('no file') },
    ]);
  });

  it('find files by name, text and meaning', async () => {
    const agent = await startAgent([], { files });

    expect(await outputOf(agent, 'Glob', { pattern: '**/*.md' })).toBe('USER/Books.md\nUSER/Health/Sleep.md');
    expect(await outputOf(agent, 'Glob', { pattern: 'USER/*.md' })).toBe('USER/Books.md');
    expect(await outputOf(agent, 'Glob', { pattern: 'Health/**' })).toBe('USER/Health/Sleep.md');
    expect(await outputOf(agent, 'Grep', { pattern: 'austen', '-i': true })).toBe(
      'USER/Books.md:3:- **Emma** — Austen · ★7\nworkspace/notes.txt:1:austen in the workspace',
    );
    expect(
      await outputOf(agent, 'Grep', {
        pattern: 'sleeps$',
        path: 'USER/Health/Sleep.md',
        output_mode: 'count',
      }),
    ).toBe('USER/Health/Sleep.md:1');
    expect(
      await outputOf(agent, 'Grep', {
        pattern: 'e',
        glob: '*.txt',
        output_mode: 'files_with_matches',
        head_limit: 1,
      }),
    ).toMatch(/^workspace\/long.txt\n\[There is more/);
    expect(await outputOf(agent, 'Grep', { pattern: '--help' })).toBe('Nothing matches.');
    expect(await outputOf(agent, 'Grep', { pattern: '(' })).toContain('unclosed group');
    expect(await outputOf(agent, 'UserSearch', { query: 'sleeping' })).toMatch(
      /^USER\/Health\/Sleep.md.*\nZoë sleeps/,
    );
  });
});

it('Read gives images and PDFs by their content, not their name', async () => {
  const files = { 'workspace/a.jpg': Buffer.from('89504e470d0a1a0a', 'hex'), 'workspace/b': '%PDF-1.7\n' };
  const agent = await startFree(files);

  expect(await outputOf(agent, 'Read', { file_path: 'a.jpg' })).toMatchObject([
    { type: 'image', source: { media_type: 'image/png' } },
  ]);
  expect(await outputOf(agent, 'Read', { file_path: 'b' })).toMatchObject([{ type: 'document' }]);
});

describe('confinement', () => {
  it('lets no call reach a secret or leave the two folders', async () => {
    const hidden = [
      'outside/HIDDEN.md',
      'USER-other/HIDDEN.md',
      'USER/Credentials/HIDDEN.md',
      'USER/Work/CREDENTIALS/HIDDEN.md',
      'USER/.env',
      'workspace/.env.HIDDEN',
    ];
    const agent = await startAgent([], {
      files: Object.fromEntries(hidden.map((path) => [path, 'TOPSECRET'])),
    });
    const { home } = agent.pulse;
    symlinkSync('../outside', home.path('USER/Out'));
    symlinkSync('../outside/HIDDEN.md', home.path('workspace/link.md'));
    symlinkSync('Credentials', home.path('USER/Alias'));
    execFileSync('mkfifo', [home.path('workspace/pipe')]);

    const files = [
      ...hidden.map(home.path),
      '../outside/HIDDEN.md',
      'USER/../PULSE.toml',
      'USER/Out/HIDDEN.md',
      'link.md',
      'USER/Alias/HIDDEN.md',
      '~/home/state/token',
      'pipe',
    ];
    const folders = [home.dir, '..', 'USER/Out', 'USER/Alias', 'USER/Credentials'];
    const refused = await resultsOf(
      agent,
      ...files.flatMap((path) => [call('Read', { file_path: path }), call('Grep', { pattern: '.', path })]),
      ...folders.flatMap((path) => [
        call('Glob', { pattern: '*', path }),
        call('Glob', { pattern: `${path}/*` }),
        call('Grep', { pattern: '.', path }),
      ]),
    );
    expect(refused.filter(({ is_error, content }) => !is_error || content.includes('TOPSECRET'))).toEqual([]);

    const sweeps = await resultsOf(
      agent,
      call('Glob', { pattern: '**' }),
      call('Glob', { pattern: '**/Credentials/**' }),
      call('Grep', { pattern: 'TOP', glob: '**' }),
      call('Grep', { pattern: 'TOP', glob: '.env*', output_mode: 'count' }),
      call('UserSearch', { query: 'TOPSECRET' }),
    );
    expect(sweeps.map(({ content }) => content)).toEqual([
      'USER/Books.md',
      'No file matches.',
      'Nothing matches.',
      'Nothing matches.',
      'No file has those words.',
    ]);
  });

  it('hides a known secret that the user left in a note', async () => {
    const agent = await startAgent([], { files: { 'USER/PrincipalIdentity.md': `key: ${API_KEY}` } });

    expect(await outputOf(agent, 'Read', { file_path: 'USER/PrincipalIdentity.md' })).toBe(
      '1\tkey: [redacted]\n',
    );
    expect(JSON.stringify(agent.model.requests)).not.toContain(API_KEY);
  });

  it("puts another module's tool behind the same check", async () => {
    let hasRun = false;
    const agent = await startAgent([], {
      modules: [toolModule('Change', async () => (hasRun = true), false)],
      settings: 'mode = "dontAsk"',
    });

    expect(await outputOf(agent, 'Change', {})).toContain('Permission denied');
    expect(hasRun).toBe(false);
  });
});

it('ToolSearch goes by all the words of a query, when one of them is the name of a tool', async () => {
  const agent = await startAgent();
  const loaded = async (query) => (await outputOf(agent, 'ToolSearch', { query })).match(/(?<=[:,] )\w+/g);

  expect(await loaded('schedule reminder notify')).toEqual(
    expect.arrayContaining(['Notify', 'ScheduleTask']),
  );
  expect(await loaded('TodoWrite Notify')).toEqual(['Notify', 'TodoWrite']);
  expect(await loaded('select:Notify,schedule')).toEqual(['Notify']);
});

describe('running calls', () => {
  it('runs read-only calls side by side, and keeps their results in order', async () => {
    const allStarted = gate();
    let started = 0;
    const meet = async () => {
      const number = ++started;
      if (number === 3) allStarted.open();
      await allStarted;
      return `result ${number}`;
    };
    const agent = await startAgent([], { modules: [toolModule('Meet', meet)] });

    const results = await resultsOf(agent, call('Meet', {}), call('Meet', {}), call('Meet', {}));

    expect(results.map(({ content }) => content)).toEqual(['result 1', 'result 2', 'result 3']);
  });

  it('answers a call that an interrupt cut off, even if the tool hangs', async () => {
    const { model, pulse } = await startAgent([[call('Hang', {})]], { modules: [toolModule('Hang', gate)] });
    const socket = await pulse.socket();
    const asking = pulse.ask('Go', { conversation: 'a' });
    await expect.poll(() => socket.ofType('agent.tool')).toHaveLength(1);

    await pulse.post(`/api/agent/conversations/${socket.ofType('agent.tool')[0].conversation_id}/interrupt`);

    expect((await asking).status).toBe('interrupted');
    expect((await pulse.ask('Again', { conversation: 'a' })).status).toBe('success');
    expect(model.results()).toMatchObject([
      { is_error: true, content: expect.stringContaining('interrupted') },
    ]);
  });
});
