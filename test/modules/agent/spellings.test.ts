import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { findProgram } from '../../../daemon/children.ts';
import { call } from '../../support/fake-anthropic.ts';
import { describeWithPackage } from '../../support/system-package.ts';
import { bash, fates, note } from './fates.ts';
import { resultsOf, startAgent } from './start.ts';

const SECRET = 'rosebud';
const read = (file_path) => call('Read', { file_path });

/** With accents as Finder stores them. The rules below have them as a keyboard types them. */
const CLOSED = [
  'USER/Re\u0301sume\u0301.md',
  'USER/Re\u0301sume\u0301.sync-conflict-20260101-120000-ABCDEFG.md',
  'USER/Re\u0301sume\u0301 [Conflict].md',
  'USER/SANTE\u0301/Labs.md',
  'USER/Journal/Monday.md',
  'USER/Impo\u0302ts/Form.md',
  'USER/Credentials 2/Bank.md',
  'workspace/deep/E\u0301te\u0301.txt',
  '../Library/Messages/chat.db',
  '../Library/Keychains/login.keychain-db',
  '../Library/Cookies/Cookies.binarycookies',
  '../Library/Application Support/Google/Chrome/Default/Cookies',
  '../Library/Application Support/Firefox/Profiles/a/logins.json',
  '../.mozilla/firefox/a/cookies.sqlite',
  '../.config/chromium/Default/Login Data',
  '../.local/share/keyrings/login.keyring',
];
const DENY = ['USER/Résumé.md', 'USER/santé/*.md', 'user/journal/**', 'été*'].map((path) => `Read(${path})`);

async function start(settings = '') {
  const agent = await startAgent([], {
    settings: `mode = "bypassPermissions"\ndeny = ${JSON.stringify([...DENY, 'Bash(wc -L é)'])}\n${settings}`,
    files: {
      ...Object.fromEntries(CLOSED.map((path) => [path, SECRET])),
      '../Library/Fonts/list.txt': 'open',
      'USER/Security/PATTERNS.yaml': 'paths:\n  zeroAccess:\n    - USER/impôts/**\n',
      'USER/Pub.md': 'Hello %%my salary%% world',
    },
  });
  return { ...agent, paths: CLOSED.map((path) => agent.pulse.home.path(path)) };
}

it('closes a restricted path, and the stores of other programs, to every tool in any spelling', async () => {
  const agent = await start();
  const calls = [...agent.paths.map(read), ...agent.paths.map((path) => bash(`cat '${path}'`))];
  const searches = [
    call('Grep', { pattern: 'rose.ud', path: '~' }),
    call('Grep', { pattern: 'rose.ud' }),
    call('UserSearch', { query: SECRET }),
  ];

  expect(await fates(agent, ...calls)).toEqual(calls.map(() => 'denied'));
  expect(JSON.stringify(await resultsOf(agent, ...searches))).not.toContain(SECRET);
  expect(await fates(agent, bash('cat ../USER/Résum*'), bash('ENV WC -L e\u0301'), bash('wc -l é'))).toEqual([
    'denied',
    'denied',
    'ran',
  ]);
  expect(await fates(agent, read('~/Library/Fonts/list.txt'))).toEqual(['ran']);
});

it('asks before an edit lets a comment out', async () => {
  const edit = (old_string, new_string) => call('Edit', { file_path: 'USER/Pub.md', old_string, new_string });
  expect(await fates(await start(), edit('%%my salary%%', 'my salary'), edit('Hello', 'Hi'))).toEqual([
    'asked',
    'ran',
  ]);
});

it('grants only the spelling that an allow rule has', async () => {
  const agent = await startAgent([], { settings: 'allow = ["Edit(workspace/été/**)"]' });
  expect(await fates(agent, note('été/a'), note('Été/a'), note('e\u0301te\u0301/a'))).toEqual([
    'ran',
    'asked',
    'asked',
  ]);
});

describeWithPackage('the sandbox', { debianPackage: 'bubblewrap', program: 'bwrap' }, (bwrap) => {
  it('hides the same paths from a script', async () => {
    const agent = await start('sandbox = "required"');
    const { home } = agent.pulse;
    for (const program of [bwrap, ...['socat', 'which'].map((name) => findProgram(name, process.env.PATH))])
      symlinkSync(program, join(home.bin, program.split('/').at(-1)));
    const paths = [...agent.paths, home.path('../Library/Fonts/list.txt')];
    home.write('workspace/show.sh', paths.map((path) => `cat '${path}' 2>/dev/null\n`).join(''));
    await agent.pulse.saveConfig(`${home.read('PULSE.toml')}\n`);

    expect(await resultsOf(agent, bash('sh show.sh'))).toMatchObject([{ content: 'open' }]);
  });
});
