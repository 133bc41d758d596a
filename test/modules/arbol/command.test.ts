import { expect, test } from 'vitest';
import { pulse as command, pulseJson } from '../../support/command.ts';
import { startPulse } from '../../support/daemon.ts';

test('a new user makes an action, runs it, and imports feeds from OPML', async () => {
  const { home } = await startPulse({
    files: {
      'feeds.opml':
        '<opml version="2.0"><body><outline text="A"><outline text="B" xmlUrl="https://example.com/?a=1&amp;b=2"/></outline></body></opml>',
    },
  });

  await command(home, 'arbol', 'new', 'action', 'count-words');
  expect((await command(home, 'arbol', 'new', 'action', 'count-words')).stderr).toContain('exists');
  expect(
    (await pulseJson(home, 'arbol', 'run', 'A_COUNT_WORDS', '--content', 'one two')).output.word_count,
  ).toBe(2);

  await command(home, 'arbol', 'new', 'flow', 'reading', '--opml', home.path('feeds.opml'));
  expect(JSON.parse(home.read('USER/FLOWS/flow-index.json')).flows[0].source.urls).toEqual([
    'https://example.com/?a=1&b=2',
  ]);
  expect((await command(home, 'arbol', 'list')).stdout).toMatch(/reading +ok/);
});
