import { describe, expect, it } from 'vitest';
import { sentText, startAgent } from '../modules/agent/start.ts';
import { pulseJson } from '../support/command.ts';
import { startPulse } from '../support/daemon.ts';
import { ENCODINGS, job, makeHome } from '../support/home.ts';

const WINDOWS_1252 = { '€': '\x80', '—': '\x97' };
const withIndents = (mark) => (text) => text.replace(/^ +/gm, mark);
const withGaps = (mark) => (text) => text.replace(/(?<=[:=,#|-]) | (?=[=#|])(?<=\S )/g, mark);

const SAVES = {
  plain: (text) => text,
  ...ENCODINGS,
  'Windows-1252': (text) =>
    Buffer.from(
      text.replaceAll('\n', '\r\n').replace(/[€—]/g, (sign) => WINDOWS_1252[sign]),
      'latin1',
    ),
  'no final newline': (text) => text.trimEnd(),
  'trailing spaces': (text) => text.replaceAll('\n', '  \n'),
  'trailing non-breaking spaces': (text) => text.replaceAll('\n', '\u00a0\n'),
  'tabs as indents': withIndents('\t'),
  'tabs between words': withGaps('\t'),
  'curly quotes': (text) => text.replace(/"([^"\n]*)"/g, '“$1”').replace(/'([^'\n]*)'/g, '‘$1’'),
  'non-breaking spaces': (text) =>
    withGaps('\u00a0')(text).replace(/^ +/gm, (indent) => '\u00a0'.repeat(indent.length)),
};

const CURLY = { 'curly quotes': /line \d+.*curly quotes/i };
const NO_BREAK = {
  'non-breaking spaces': /line \d+.*non-breaking space/i,
  'trailing non-breaking spaces': /line \d+.*non-breaking space/i,
};
const TAB_INDENT = { 'tabs as indents': /line \d+, whose tabs/ };

/** The library takes no tab beside a list in brackets. */
const ANY_TABS = { ...TAB_INDENT, 'tabs between words': TAB_INDENT['tabs as indents'] };

/** Saves each version at a path of one running daemon, and reads what that makes of it. */
const inTurn = (path, read, files) => async (versions) => {
  const { pulse, model } = await startAgent([], { files });
  const outcomes = [];
  for (const version of versions) {
    pulse.home.write(path, version);
    outcomes.push(await read(pulse, model));
  }
  return outcomes;
};

const asConfig = (path, config) => async (versions) => {
  const pulse = await startPulse({ config, files: { [path]: '' } });
  const outcomes = [];
  for (const version of versions) {
    await pulse.saveConfig(version, path);
    const { reasons, subsystems } = await pulse.health();
    outcomes.push(
      [...reasons, ...subsystems.config.warnings].join() || { output: (await pulse.runJob('greet')).output },
    );
  }
  return outcomes;
};

const inArbol = (list, name) => async (pulse) => {
  const overview = await pulse.read('/api/arbol');
  const found = overview[list].find((entry) => (entry.id ?? entry.name) === name);
  return overview.problems.join() || found.problem || found;
};

const readIdentity = async (pulse) =>
  (await pulse.read('/assistant/health')).problems.join() || {
    ...(await pulse.read('/assistant/identity')),
    ...(await pulse.read('/assistant/personality')),
  };

const jobFile = {
  text: (words) =>
    `# Mine\n[[job]]\n  name = "greet"\n  schedule = '@yearly' # rarely\n  command = "echo ${words}"\n`,
  gives: (words) => ({ output: words }),
  refuses: { ...CURLY, ...NO_BREAK },
};

/**
 * Each version holds `words` of its own, so that the last good reading cannot pass for it. `read` gives an object
 * for a file that was taken, and the message for one that was not.
 */
const KINDS = {
  'PULSE.toml': { ...jobFile, read: asConfig('PULSE.toml') },
  'the overlay': {
    ...jobFile,
    read: asConfig('USER/CONFIG/PULSE.user.toml', job('greet', { command: 'true' })),
  },

  '.env': {
    text: (words) => `# Mine\nexport A = "${words}" # note\n  B='two'\nC=three\n`,
    read: asConfig('.env', job('greet', { command: 'echo "$A/$B/$C/"' })),
    gives: (words) => ({ output: `${words}/two/three/` }),
  },

  'a collection in USER/': {
    text: (words) =>
      `---\nkind: "collection"\npublish: daemon # for now\n---\n# ${words}\n\n- **Emma** — Austen\n  - again\n- (private) **Diary**\n  - **Inner**\n`,
    read: inTurn('USER/Books.md', (pulse) => pulse.read('/api/user/files/Books.md')),
    gives: (title) => ({
      title,
      publish: 'daemon',
      problem: null,
      warnings: [],
      items: [
        { name: 'Emma', creator: 'Austen', notes: 'again' },
        { name: 'Diary', private: true },
        { name: 'Inner', private: true },
      ],
    }),
  },

  'a skill': {
    text: (words) =>
      `---\nname: "toast"\ndescription: 'A toast'\nallowed-tools:\n  - Read\n---\nDrink to ${words}.\n`,
    read: inTurn('skills/folder/SKILL.md', async (pulse, model) => {
      const { text: list } = await pulse.ask('/skills');
      if (list.includes('Passed over')) return list;
      await pulse.ask('/toast');
      return {
        listed: list.split('\n')[0],
        sent: /Drink to (.*?)\./.exec(sentText(model.requests.at(-1)))?.[1],
      };
    }),
    gives: (sent) => ({ listed: '/toast: A toast', sent }),
    refuses: TAB_INDENT,
  },

  'DA_IDENTITY.yaml': {
    text: (words) =>
      `core:\n  name: "${words}"\n  color: '#112233' # blue\nautonomy:\n  must_ask: [delete_data, "publish_content"]\n  can_initiate:\n  - log_learning\n`,
    read: inTurn('USER/DA/nova/DA_IDENTITY.yaml', readIdentity),
    gives: (name) => ({
      name,
      color: '#112233',
      autonomy: { must_ask: ['delete_data', 'publish_content'], can_initiate: ['log_learning'] },
    }),
    refuses: ANY_TABS,
  },

  'DA_IDENTITY.md': {
    text: (words) =>
      `---\nkind: "narrative"\n---\n# Me\n\n- **Name:** ${words} | **Color:** #112233\n- **Must ask:**\n  - delete data\n  - publish content\n\n## Personality\n\nCalm.\n`,
    read: inTurn('USER/DA_IDENTITY.md', readIdentity),
    gives: (name) => ({
      name,
      color: '#112233',
      base_description: 'Calm.',
      autonomy: { must_ask: ['delete_data', 'publish_content'] },
    }),
  },

  'PATTERNS.yaml': {
    text: (words) =>
      `version: "1"\nbash:\n  blocked:\n  - {pattern: 'rm\\s', reason: "${words}"}\npaths:\n  readOnly: [a.txt, "b.txt"] # mine\n  zeroAccess:\n  - "~/diary"\n`,
    read: inTurn('USER/SECURITY/PATTERNS.yaml', async (pulse) => {
      const security = await pulse.read('/api/security');
      return security.problem ?? security;
    }),
    gives: (reason) => ({
      version: '1',
      blocked: [{ pattern: 'rm\\s', reason }],
      pathTiers: { readOnly: ['a.txt', 'b.txt'], zeroAccess: ['~/diary'] },
    }),
    refuses: ANY_TABS,
  },

  'a pipeline': {
    text: (words) => `description: "${words}"\nactions:\n  - A_SUMMARIZE # first\n  - 'A_NOTIFY'\n`,
    read: inTurn('USER/PIPELINES/P_MINE.yaml', inArbol('pipelines', 'P_MINE')),
    gives: (description) => ({ description, actions: ['A_SUMMARIZE', 'A_NOTIFY'] }),
    refuses: TAB_INDENT,
  },

  'PIPELINE.md': {
    text: (words) =>
      `# The "mine" pipeline\n\n**Purpose:** ${words}\n\n  | Step | Action |\n  |---|---|\n  | 1 | A_SUMMARIZE |\n  | 2 | A_NOTIFY |\n`,
    read: inTurn('USER/PIPELINES/Mine/PIPELINE.md', inArbol('pipelines', 'Mine')),
    gives: (description) => ({ description, actions: ['A_SUMMARIZE', 'A_NOTIFY'] }),
  },

  'action.json': {
    text: (description) => `${JSON.stringify({ description, requires: ['kv'] }, null, 2)}\n`,
    read: inTurn('USER/ACTIONS/A_MINE/action.json', inArbol('actions', 'A_MINE'), {
      'USER/ACTIONS/A_MINE/action.ts': '',
    }),
    gives: (description) => ({ description, requires: ['kv'] }),
    refuses: { ...CURLY, ...NO_BREAK },
  },

  'flow-index.json': {
    text(name) {
      const flow = {
        id: 'news',
        name,
        pipeline: 'P_MAIN',
        source: { type: 'webhook' },
        destination: { type: 'notify' },
      };
      return `${JSON.stringify({ flows: [flow] }, null, 2)}\n`;
    },
    read: inTurn('USER/FLOWS/flow-index.json', inArbol('flows', 'news'), {
      'USER/PIPELINES/P_MAIN.yaml': 'actions: [A_NOTIFY]',
    }),
    gives: (name) => ({ name, pipeline: 'P_MAIN' }),
    refuses: { ...CURLY, ...NO_BREAK },
  },

  'a calendar': {
    text: (words) =>
      `BEGIN:VCALENDAR\nBEGIN:VEVENT\nUID:${words}\nSUMMARY:${words}\\, then \n lunch\nDTSTART;TZID="Europe/Berlin":20260601T100000\nEND:VEVENT\nEND:VCALENDAR\n`,
    async read(versions) {
      const files = Object.fromEntries(versions.map((version, index) => [`${index}.ics`, version]));
      const home = makeHome({
        config: `[checks.calendar]\nics = ${JSON.stringify(Object.keys(files))}`,
        files,
      });
      const { events, problems } = await pulseJson(home, 'assistant', 'agenda', '--from', '2026-06-01T00:00');
      return versions.map(
        (_, index) =>
          problems.find((problem) => problem.includes(` ${index}.ics`)) ??
          events.find(({ uid }) => uid === wordsOf(index)),
      );
    },
    gives: (words) => ({ title: `${words}, then lunch`, start: '2026-06-01T08:00:00.000Z' }),
  },
};

const wordsOf = (index) => `Zoë at the café for €${index}`;

describe('a file as editors save it', () => {
  it.each(Object.entries(KINDS))('gives the same result, or names the cause: %s', async (_, kind) => {
    const { text, read, gives, refuses = {} } = kind;
    const saves = Object.entries(SAVES);
    const versions = saves.map(([, save], index) => save(text(wordsOf(index))));
    const outcomes = await read(versions);

    for (const [index, [name]] of saves.entries()) {
      const words = wordsOf(index);
      expect(Buffer.from(versions[index]).equals(Buffer.from(text(words))), `${name} changes the file`).toBe(
        name === 'plain',
      );
      if (refuses[name]) expect.soft(outcomes[index], name).toEqual(expect.stringMatching(refuses[name]));
      else expect.soft(outcomes[index], name).toMatchObject(gives(words));
    }
  });
});

it('names what else is wrong with a copied or hand-edited Arbol file', async () => {
  const pulse = await startPulse({
    files: { 'USER/ACTIONS/A_MINE/action.ts': 'export default { execute() {} };' },
  });
  for (const [manifest, cause] of [
    ['```json\n{}\n```', /Line 1 has a ```/],
    ['{\n// Mine\n"description": "a // b"}', /Line 2 has a comment/],
    ['{\n"description": "a",\n}', /on line 3/],
    ['{"input": {"url": "String"}}', /input in action.json.*String/],
  ]) {
    pulse.home.write('USER/ACTIONS/A_MINE/action.json', manifest);
    expect((await pulse.post('/api/arbol/actions/A_MINE', {})).text).toMatch(cause);
  }

  pulse.home.write('USER/PIPELINES/P_MINE.yaml', '```yaml\nactions: [A_MINE]\n```');
  expect((await pulse.post('/api/arbol/pipelines/P_MINE', {})).text).toMatch(/line 1, whose ``` marks/);
});
