import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { startPulse } from '../../support/daemon.ts';
import { API_KEY, call } from '../../support/fake-anthropic.ts';
import { fakeProgram } from '../../support/fake-program.ts';
import { ENCODINGS, isAlive, makeHome } from '../../support/home.ts';
import { BOOKS, nextApproval, outputOf, resultsOf, sentText, startAgent } from './start.ts';

async function startFree(files, more) {
  const agent = await startAgent([], { settings: 'mode = "bypassPermissions"', files, ...more });
  return {
    ...agent,
    conversation: 'c',
    home: agent.pulse.home,
    command: async (text) => (await agent.pulse.ask(text, { conversation: 'c' })).text,
  };
}

it('refuses a message with more than 20 MiB of attachments, before it is stored or sent', async () => {
  const sender = {
    name: 'sender',
    needs: ['agent'],
    start: (context) => void Object.assign(sender, { context }),
  };
  const { model } = await startAgent([], { modules: [sender] });
  const agent = sender.context.need('agent');
  const conversation = agent.openConversation({ owner: 'owner' });
  const askWith = (...sizes) =>
    agent.ask({
      conversation,
      source: 'sender',
      text: 'Look',
      attachments: sizes.map((size) => ({ name: 'a.txt', bytes: Buffer.alloc(size, 'a') })),
    });

  await expect(askWith(...Array(80).fill(256 * 1024), 1)).rejects.toThrow('over the 20 MiB limit');

  expect((await askWith(1)).status).toBe('success');
  expect(model.requests.map((request) => sentText(request).match(/attached file/g).length)).toEqual([1]);
});

describe('Write and Edit', () => {
  const file_path = 'USER/Books.md';

  it('need a read first, an unchanged file and a unique match', async () => {
    const agent = await startFree();
    const edit = (old_string, more) =>
      outputOf(agent, 'Edit', { file_path, old_string, new_string: '$& X', ...more });

    expect(await edit('Emma')).toContain('Read the file');
    expect(await outputOf(agent, 'Write', { file_path, content: '' })).toContain('Read the file');
    await outputOf(agent, 'Read', { file_path });
    expect(await edit('★')).toContain('occurs 2 times');
    expect(await edit('Dune')).toContain('not in the file');
    expect(await edit('Emma')).toBe('Changed USER/Books.md.');
    expect(agent.home.read(file_path)).toContain('**$& X**');

    agent.home.write(file_path, `${BOOKS}- Dune\n`);
    expect(await edit('Dune')).toContain('changed since you read it');
    expect(agent.home.read(file_path)).toBe(`${BOOKS}- Dune\n`);
  });

  it.each(['UTF-8 with a BOM', 'CRLF', 'UTF-16 LE', 'UTF-16 BE'])(
    'keep a file saved as %s that way',
    async (encoding) => {
      const agent = await startFree({ 'workspace/a.txt': ENCODINGS[encoding]('Zoë\nsleeps\nwell\n') });
      await resultsOf(
        agent,
        call('Read', { file_path: 'a.txt' }),
        call('Edit', { file_path: 'a.txt', old_string: 'Zoë\nsleeps', new_string: 'Zoë\neats' }),
      );

      expect(readFileSync(agent.home.path('workspace/a.txt'))).toEqual(
        ENCODINGS[encoding]('Zoë\neats\nwell\n'),
      );
    },
  );

  it('are shown in Chat as diffs: the latest 20, and no side over 256 KiB', async () => {
    const agent = await startFree();
    const write = (name, size) => call('Write', { file_path: `${name}.txt`, content: 'x'.repeat(size) });
    await resultsOf(
      agent,
      ...Array.from({ length: 19 }, (_, n) => write(n, 1)),
      write('fits', 1),
      write('over', 1),
    );
    const grow = (name, size) => {
      agent.home.write(`workspace/${name}.txt`, `a${'\n'.repeat(size - 1)}`);
      return [
        call('Read', { file_path: `${name}.txt`, limit: 1 }),
        call('Edit', { file_path: `${name}.txt`, old_string: 'a', new_string: 'b' }),
      ];
    };
    await resultsOf(agent, ...grow('fits', 256 * 1024), ...grow('over', 256 * 1024 + 1));

    const [{ id }] = (await agent.pulse.read('/api/agent/conversations')).conversations;
    const { count, changes } = await agent.pulse.read(`/api/dashboard/changes?conversation=${id}`);
    expect([count, changes.length, changes.at(-1).path]).toEqual([23, 20, 'workspace/3.txt']);
    expect(changes.slice(0, 2).map(({ before, after }) => [before?.length, after?.length])).toEqual([
      [undefined, undefined],
      [256 * 1024, 256 * 1024],
    ]);
  });

  it('are undone one by one, also after a restart, but never over a later edit', async () => {
    const agent = await startFree();
    await resultsOf(
      agent,
      call('Read', { file_path }),
      call('Edit', { file_path, old_string: 'Emma', new_string: 'Dune' }),
      call('Write', { file_path: 'new.txt', content: 'new' }),
      call('Write', { file_path: 'kept.txt', content: 'kept' }),
    );
    agent.home.write('workspace/kept.txt', 'mine now');
    const pulse = await agent.pulse.restart();
    const undo = async (how = '') => (await pulse.ask(`/undo ${how}`, { conversation: 'c' })).text;

    expect(await undo()).toContain('has changed since');
    await undo('skip');
    expect(await undo('all')).toBe('Removed workspace/new.txt.\nRestored USER/Books.md.');
    expect([file_path, 'workspace/kept.txt'].map(agent.home.read)).toEqual([BOOKS, 'mine now']);
    expect(await undo()).toBe('There is nothing to undo.');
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

describe('the tools that talk to the user', () => {
  it('are shown to the model only after ToolSearch', async () => {
    const agent = await startFree();
    const shown = () => agent.model.requests.at(-1).tools.map(({ name }) => name);
    await agent.command('Hello');
    expect(shown()).not.toContain('Notify');

    await outputOf(agent, 'ToolSearch', { query: 'phone notification' });
    expect(shown()).toContain('Notify');
  });

  it('keep a to-do list, and notify through the outbox', async () => {
    const agent = await startFree();
    await resultsOf(
      agent,
      call('TodoWrite', { todos: [{ content: 'Pack', status: 'completed' }] }),
      call('Notify', { message: 'Packed' }),
    );

    expect(await agent.command('/tasks')).toBe('[x] Pack');
    expect(await agent.pulse.notifications()).toMatchObject([{ message: 'Packed', source: 'agent' }]);
  });

  it('wait for the answer to a question', async () => {
    const agent = await startFree();
    const output = outputOf(agent, 'AskUserQuestion', { questions: [{ question: 'Tea or coffee?' }] });
    const { id, reason } = await nextApproval(agent.pulse);
    await agent.pulse.post(`/api/agent/approvals/${id}`, { answer: 'Tea' });

    expect([reason, await output]).toEqual(['Tea or coffee?', 'The user answered: Tea']);
  });
});
