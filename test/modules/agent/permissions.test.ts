import { describe, expect, it } from 'vitest';
import { call } from '../../support/fake-anthropic.ts';
import { bash, fates, note } from './fates.ts';
import { startAgent } from './start.ts';

describe('modes and rules', () => {
  it.each([
    ['default', ['ran', 'asked', 'asked', 'ran', 'denied']],
    ['acceptEdits', ['ran', 'ran', 'asked', 'ran', 'denied']],
    ['plan', ['ran', 'denied', 'denied', 'denied', 'denied']],
    ['dontAsk', ['ran', 'denied', 'denied', 'ran', 'denied']],
    ['bypassPermissions', ['ran', 'ran', 'ran', 'ran', 'denied']],
  ])(
    '%s decides on a read, a write, and a plain, an allowed and a denied command',
    async (mode, expected) => {
      const settings = `mode = "${mode}"\nallow = ["Bash(echo *)", "Bash(wc *)"]\ndeny = ["Bash(wc *)"]`;
      const agent = await startAgent([], { settings });
      const calls = [
        call('Read', { file_path: 'USER/Books.md' }),
        note(),
        bash('sleep 0'),
        bash('echo a'),
        bash('wc -l'),
      ];

      expect(await fates(agent, ...calls)).toEqual(expected);
    },
  );

  it('puts ask before allow, and matches whole words and whole folders', async () => {
    const settings =
      'allow = ["Bash(echo one *)", "Bash(cat:*)", "Edit(~/notes/**)"]\nask = ["Bash(cat -n *)"]';
    const agent = await startAgent([], { settings });

    expect(
      await fates(
        agent,
        bash('echo one'),
        bash('echo one two | cat'),
        bash('echo ones'),
        bash('echo one | cat -n'),
      ),
    ).toEqual(['ran', 'ran', 'asked', 'asked']);
    expect(await fates(agent, note('~/notes/a/b.md'), note('~/notes-old/b.md'))).toEqual(['ran', 'asked']);
  });

  it('obeys a Claude Code settings file, and does not run while it is broken', async () => {
    const path = 'workspace/.claude/settings.json';
    const permissions = { allow: ['Bash(echo *)'], deny: ['Read(USER/Books.md)'] };
    const agent = await startAgent([], { files: { [path]: JSON.stringify({ permissions }) } });
    expect(await fates(agent, bash('echo a'), call('Read', { file_path: 'USER/Books.md' }))).toEqual([
      'ran',
      'denied',
    ]);

    agent.pulse.home.write(path, '{"permissions": ');
    expect(await agent.pulse.ask('Go')).toMatchObject({
      status: 'error',
      reason: expect.stringContaining('settings.json cannot be read'),
    });
  });
});

it('reads path rules as in .gitignore', async () => {
  const names = ['private/a.txt', 'note1.txt', 'n1.txt', 'notes.md'];
  const agent = await startAgent([], {
    settings: 'deny = ["Read(/private/**)", "Read(./note?.txt)", "Read(./n[0-9].txt)"]',
    files: Object.fromEntries(names.map((name) => [`workspace/${name}`, 'a'])),
  });

  expect(await fates(agent, ...names.map((file_path) => call('Read', { file_path })))).toEqual([
    'denied',
    'denied',
    'denied',
    'ran',
  ]);
});

it("lets another module's guard tighten a call in any mode", async () => {
  const objections = {
    Bash: { decision: 'ask', reason: 'Ask first.' },
    Write: { decision: 'deny', reason: 'No.' },
  };
  const guard = {
    name: 'guard',
    needs: ['agent'],
    start: (context) =>
      context.whenAvailable('agent', (agent) => agent.registerGuard(({ tool }) => objections[tool])),
  };
  const agent = await startAgent([], { settings: 'mode = "bypassPermissions"', modules: [guard] });

  expect(await fates(agent, bash('echo a'), note(), call('Glob', { pattern: '*' }))).toEqual([
    'asked',
    'denied',
    'ran',
  ]);
});
