import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { allPaths } from '../../daemon/home.ts';
import { parseYaml } from '../../daemon/lib/formats/yaml.ts';
import { analyseCommand } from '../../modules/agent/bash/analyse.ts';
import { Places } from '../../modules/agent/permissions/places.ts';
import { feedEntries } from '../../modules/arbol/core/entries.ts';
import { resultsOf } from '../modules/agent/start.ts';
import { action, flowIndex, linesOf, pipeline, runAction, trigger } from '../support/arbol.ts';
import { failedWith, pulse, pulseJson } from '../support/command.ts';
import { call, fakeAnthropic } from '../support/fake-anthropic.ts';
import { expectUnharmed } from '../support/health.ts';
import { job, makeHome, markdown } from '../support/home.ts';
import { serve } from '../support/server.ts';
import { cappedHome, MIB, refusal, runCapped } from './capped.ts';

const nested = (open, close, levels, inner = '') => open.repeat(levels) + inner + close.repeat(levels);
const list = (levels) => nested('[', ']', levels);

/** The last key holds `width` to the power of `levels` copies of `seed`. */
function aliasBomb(levels, width, seed = 'lol') {
  const keyAt = (level) => (level === levels ? 'philosophy' : `a${level}`);
  const copies = (level) => Array(width).fill(`*a${level - 1}`);
  return Array.from(
    { length: levels + 1 },
    (_, level) => `${keyAt(level)}: &a${level} [${level === 0 ? seed : copies(level)}]\n`,
  ).join('');
}

describe('YAML, with a small heap', () => {
  const HOSTILE = [
    [aliasBomb(10, 9), /alias/],
    [aliasBomb(6, 3, 'x'.repeat(50_000)), /alias/],
    ['philosophy: &self [*self]\n', /alias/],
    [`philosophy: ${list(10_000)}\n`, /nested more than 20 levels/],
    [`philosophy:\n${'- '.repeat(10_000)}\n`, /nested more than 20 levels/],
    [`philosophy: [${'a,'.repeat(2 * MIB)}]\n`, /over (64 KiB|the 1 MiB limit)/],
  ];

  const problemIn = (path) => async (daemon) => (await daemon.read(path)).problem;
  const assistantProblems = async (daemon) => (await daemon.read('/assistant/health')).problems.join();
  const finances = async (daemon) => {
    const { status, body } = await daemon.get('/api/life/finances');
    return status === 422 && body.error.message;
  };
  const READERS = {
    'USER/Note.md': problemIn('/api/user/files/Note.md'),
    'skills/bomb/SKILL.md': async (daemon) => /Passed over.*/.exec((await daemon.ask('/skills')).text)?.[0],
    'USER/SECURITY/PATTERNS.yaml': problemIn('/api/security'),
    'USER/PIPELINES/P_BOMB.yaml': async (daemon) =>
      (await daemon.read('/api/arbol')).pipelines.find(({ name }) => name === 'P_BOMB').problem,
    'USER/DA/nova/DA_IDENTITY.yaml': assistantProblems,
    'USER/DA/nova/opinions.yaml': problemIn('/assistant/opinions'),
    'USER/DA/_registry.yaml': assistantProblems,
    'USER/DA/_presets.yaml': assistantProblems,
    'USER/Finances/vendors.yaml': finances,
    'USER/Finances/obligations.yaml': finances,
  };

  it('is refused for its aliases, depth or size wherever it is read', async () => {
    const model = await fakeAnthropic();
    const daemon = await runCapped({ config: model.config, files: { 'USER/Finances/README.md': '# Money' } });

    for (const [path, readProblem] of Object.entries(READERS)) {
      for (const [index, [yaml, cause]] of HOSTILE.entries()) {
        daemon.home.write(path, path.endsWith('.md') ? `---\n${yaml}---\n` : yaml);
        expect.soft(String(await readProblem(daemon)), `${path}, case ${index}`).toMatch(cause);
      }
      daemon.home.write(path, 'first: &same [a]\nsecond: *same\n');
      if (!path.endsWith('.md')) expect.soft(String(await readProblem(daemon)), path).not.toMatch(/alias/);
    }

    // An edit reads the file with another library, which keeps its comments.
    const bomb = aliasBomb(10, 9);
    for (const [path, method, route, body, status] of [
      [
        'USER/SECURITY/PATTERNS.yaml',
        'POST',
        '/api/security/patterns',
        { action: 'add_path', tier: 'readOnly', path: 'a' },
        400,
      ],
      ['USER/DA/nova/DA_IDENTITY.yaml', 'PATCH', '/assistant/personality/traits', { warmth: 70 }, 422],
    ]) {
      daemon.home.write(path, bomb);
      expect(await daemon.call(method, route, body)).toMatchObject(refusal(status, /alias/));
      expect(daemon.home.read(path)).toBe(bomb);
    }
    await expectUnharmed(daemon);
  });
});

describe('deep nesting, with a small heap', () => {
  const TOO_DEEP = /nested more than \d+ levels/;

  it('is refused in JSON and TOML', async () => {
    const model = await fakeAnthropic();
    const daemon = await runCapped({
      config: `${model.config}settings_files = ["settings.json"]\n${job('kept', { command: 'echo here' })}`,
      files: {
        'USER/ACTIONS/A_DEEP/action.json': `{"input": {"a": ${list(2 * MIB)}}}`,
        'USER/ACTIONS/A_DEEP/action.ts': '',
        'USER/FLOWS/flow-index.json': `{"flows": ${list(2 * MIB)}}`,
        'settings.json': `{"env": ${list(2 * MIB)}}`,
        'USER/Finances/state.json': `{"a": ${list(2 * MIB)}}`,
        'USER/Life/audit/events.jsonl': list(2 * MIB),
        'MEMORY/STATE/work.json': list(2 * MIB),
        'state/da/scheduled-tasks.jsonl': list(2 * MIB),
        'state/state.json': list(2 * MIB),
        '../.claude/settings.json': list(2 * MIB),
      },
    });

    const deep = list(500_000);
    for (const [path, body] of [
      ['/notify', `{"message": "a", "voice_settings": ${deep}}`],
      ['/api/arbol/actions/A_FORMAT_DIGEST', `{"items": ${deep}}`],
      ['/api/agent/ask', `{"text": "a", "schema": {"enum": ${deep}}}`],
      ['/api/observability/events', `{"data": ${deep}}`],
      ['/mcp', deep],
      ['/hooks/skill-guard', `{"tool_input": ${list(9 * MIB)}}`],
    ]) {
      expect.soft(await daemon.post(path, body), path).toMatchObject(refusal(400, TOO_DEEP));
    }
    const socket = await daemon.socket();
    const replies = [];
    socket.ws
      .on('message', (bytes) => replies.push(String(bytes)))
      .send(`{"type": "notify", "data": ${deep}}`);
    await expect.poll(() => replies.join()).toMatch(TOO_DEEP);

    const { actions, problems } = await daemon.read('/api/arbol');
    expect(actions.find(({ name }) => name === 'A_DEEP').problem).toMatch(TOO_DEEP);
    expect(problems.join()).toMatch(TOO_DEEP);
    expect((await daemon.post('/api/agent/ask', { text: 'Hello' })).text).toMatch(TOO_DEEP);
    expect((await daemon.read('/api/life/finances')).state).toEqual({});
    for (const path of ['/assistant/tasks', '/api/wiki/hooks', '/voice/health'])
      await expect.poll(async () => (await daemon.get(path)).text, { message: path }).toMatch(TOO_DEEP);
    expect((await daemon.post('/assistant/heartbeat')).text).toMatch(/work.json.*nested more than 100/);
    expect((await daemon.get('/api/life/tier')).status).toBe(200);

    for (const [index, toml] of [
      `a = ${list(MIB)}`,
      `a = ${nested('{a = ', '}', 100_000, '1')}`,
      `a${'.a'.repeat(2 * MIB)} = 1`,
      `[a${'."a"'.repeat(MIB)}]`,
      `a = {b${'.b'.repeat(2 * MIB)} = 1}`,
    ].entries()) {
      daemon.home.write('PULSE.toml', '\n'.repeat(index) + toml);
      await expect
        .poll(async () => (await daemon.health()).reasons.join())
        .toContain(`PULSE.toml line ${index + 1}: it is nested more than 20 levels`);
    }
    expect((await daemon.runJob('kept')).status).toBe('ok');
    await expectUnharmed(daemon);
  });

  it('is read flat in Markdown by the index, the wiki and what is published', async () => {
    const outline = Array.from({ length: 1500 }, (_, level) => `${' '.repeat(level + 1)}- **Hidden**\n`);
    const BODIES = {
      Brackets: nested('(', ')', 100_000),
      Bullets: `${'- '.repeat(100_000)}a`,
      Emphasis: nested('*a ', ' a*', 300_000, '<b>'),
      Links: nested('[', '](a)', 20_000),
      Outline: `- (private) **Hidden**\n${outline.join('')}`,
      Quotes: `${'> '.repeat(90_000)}a`,
      Tags: nested('<div>', '</div>', 20_000),
      Wikilinks: nested('[[', ']]', 20_000, 'a'),
    };
    const names = Object.keys(BODIES);
    const files = names.flatMap((name) => {
      const text = markdown(
        { kind: 'collection', publish: 'public' },
        `${BODIES[name]}\n\n- Finish [[Other]]\n`,
      );
      return ['USER', 'DOCUMENTATION'].map((folder) => [`${folder}/${name}.md`, text]);
    });
    const daemon = await runCapped({
      files: { ...Object.fromEntries(files), 'DOCUMENTATION/Other.md': '# Other' },
    });

    for (const name of names) {
      const { problem, items } = await daemon.read(`/api/user/files/${name}.md`);
      expect([problem, items.at(-1).name, items.filter((item) => item.private).length], name).toEqual([
        null,
        'Finish [[Other]]',
        name === 'Outline' ? 1501 : 0,
      ]);
    }
    expect((await daemon.read('/api/user/search?q=finish')).results).toHaveLength(names.length);
    expect((await daemon.read('/api/wiki/graph')).edges.map(({ source }) => source).sort()).toEqual(names);

    expect(await pulse(daemon.home, 'publish', '--out', daemon.home.path('site'))).toMatchObject({
      code: 0,
      stderr: '',
    });
    const pages = readdirSync(daemon.home.path('site/pages')).map((name) =>
      daemon.home.read(`site/pages/${name}`),
    );
    expect(pages.map((page) => [page.includes('Finish [[Other]]'), /Hidden|<b>|<div>/.test(page)])).toEqual(
      names.map(() => [true, false]),
    );
    await expectUnharmed(daemon);
  });

  it('is refused or cut in feeds, pages and shell commands', async () => {
    const rss = (item, head = '') =>
      `${head}<rss version="2.0"><channel><title>A</title><item>${item}</item></channel></rss>`;
    const entities = Array.from({ length: 10 }, (_, n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(10)}">`);
    const page = `Before${nested('<div>', '</div>', 300_000, 'Inside')}`;
    const BODIES = {
      xml: rss(nested('<a>', '</a>', 500_000)),
      json: `{"version": "https://jsonfeed.org/version/1", "title": "A", "items": ${list(4 * MIB)}}`,
      api: list(4 * MIB),
      html: rss(`<description><![CDATA[${page}]]></description>`),
      entities: rss(
        '<description>&e10;</description>',
        `<!DOCTYPE rss [<!ENTITY e0 "lol">${entities.join('')}]>`,
      ),
    };
    const url = await serve((request, response) =>
      response.writeHead(200, { 'content-type': 'text/html' }).end(BODIES[request.url.slice(1)] ?? page),
    );
    const model = await fakeAnthropic();
    const loopback = 'allow_private_hosts = ["127.0.0.1"]\n';
    const daemon = await runCapped({
      config: `${model.config}${loopback}mode = "dontAsk"\nallow = ["WebFetch", "Bash(echo *)"]\n[arbol]\n${loopback}`,
      files: {
        ...action('A_PASS', 'return input;'),
        ...pipeline('P_MAIN', 'A_PASS'),
        ...flowIndex(
          ...Object.keys(BODIES).map((id) => ({
            id,
            source: { type: id === 'api' ? id : 'rss', url: `${url}/${id}` },
          })),
        ),
      },
    });

    for (const id of ['xml', 'json', 'api'])
      expect.soft(JSON.stringify(await trigger(daemon, id)), id).toMatch(/nested/);
    for (const id of ['html', 'entities']) await trigger(daemon, id);
    const cutPage = expect.stringMatching(/Before\s+\[The rest is nested more than 2000 levels/);
    expect(linesOf(daemon.home)).toMatchObject([{ content: cutPage }, { content: '&e10;' }]);
    expect((await runAction(daemon, 'A_EXTRACT_ARTICLE', { url })).error).toContain('more than 256 levels');

    const agent = { model, pulse: daemon };
    expect(await resultsOf(agent, call('WebFetch', { url }))).toMatchObject([{ content: cutPage }]);
    const commands = [
      nested('echo $(', ')', 3000),
      nested('( ', ' )', 3000, 'echo a'),
      nested('if echo a; then ', '; fi', 1000, 'echo a'),
      `${'eval '.repeat(3000)}echo a`,
      `${'env '.repeat(3000)}echo a`,
      `find . ${'-exec '.repeat(8000)}`,
      `echo ${'a '.repeat(20_000)}`,
    ];
    const results = await resultsOf(agent, ...commands.map((command) => call('Bash', { command })));
    expect(results.map(({ is_error, content }) => is_error && content)).toEqual(
      commands.map(() => expect.stringMatching(/deeply nested|nesting depth|too many/)),
    );
    await expectUnharmed(daemon);
  });

  it('is named by the commands that read a job, an overlay, settings, answers or a list of feeds', async () => {
    const home = cappedHome({
      config: `port = 0\n${job('deep', { command: nested('echo $(', ')', 20_000) })}`,
      files: {
        'USER/CONFIG/PULSE.user.toml': `a${'.a'.repeat(MIB)} = 1`,
        'feeds.opml': `<opml version="2.0"><body>${nested('<outline text="a">', '</outline>', 100_000)}</body></opml>`,
      },
    });
    home.write('answers.yaml', aliasBomb(10, 9));
    home.write('deep.json', list(2 * MIB));
    const [hooked, answered, diagnosis, imported] = await Promise.all([
      pulse(home, 'hooks', 'install', '--settings', home.path('deep.json')),
      pulse(home, 'assistant', 'interview', '--answers', home.path('answers.yaml')),
      pulseJson(home, 'doctor'),
      pulse(home, 'arbol', 'new', 'flow', 'news', '--opml', home.path('feeds.opml')),
    ]);

    expect(JSON.stringify(diagnosis)).toMatch(/PULSE.user.toml line 1: it is nested/);
    expect(JSON.stringify(diagnosis)).toMatch(/job \\"deep\\" .{0,100}nest/);
    expect(answered).toMatchObject(failedWith(/answers.yaml.*aliases/));
    expect(hooked).toMatchObject(failedWith(/deep.json.*nested/));
    expect(imported).toMatchObject(failedWith(/feeds.opml.*nested/));
  });
});

describe('the figure in the manual', () => {
  const commandCheck = (write) => (count) => {
    const home = makeHome();
    const actions = analyseCommand(
      write(count),
      new Places(allPaths(home.dir, undefined, home.env), home.env),
      false,
    );
    if (actions.some(({ kind }) => kind === 'unknown')) throw new Error('It needs approval.');
  };
  const feedWith = (levels) =>
    `<rss version="2.0"><channel><title>A</title><item><title>B</title>${nested('<a>', '</a>', levels - 2)}</item></channel></rss>`;

  it.each([
    ['aliases in YAML', 100, (count) => parseYaml(`a: &a x\nb: [${Array(count).fill('*a')}]`)],
    ['levels of YAML', 20, (count) => parseYaml(nested('[', ']', count, 'a'))],
    ['shells or wrappers in a command', 6, commandCheck((count) => `${'env '.repeat(count)}ls`)],
    ['programs in a command', 5000, commandCheck((count) => 'ls;'.repeat(count))],
    ['levels of XML under its root', 100, (count) => feedEntries(feedWith(count), 'https://example.com/')],
  ])('is the most that is read: %s', async (_, limit, read) => {
    const isRead = (count) =>
      (async () => read(count))().then(
        () => true,
        () => false,
      );

    expect([await isRead(limit), await isRead(limit + 1)]).toEqual([true, false]);
  });
});
