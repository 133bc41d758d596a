import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { call } from '../../support/fake-anthropic.ts';
import { ENCODINGS } from '../../support/home.ts';
import { BOOKS, outputOf, resultsOf, startFree } from './start.ts';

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
