import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { findProgram } from '../../daemon/children.ts';
import { allPaths } from '../../daemon/home.ts';
import { parseSlashCommand } from '../../daemon/lib/text/slash-command.ts';
import { Store } from '../../daemon/storage/store.ts';
import { shellQuote } from '../../daemon/text.ts';
import { analyseCommand } from '../../modules/agent/bash/analyse.ts';
import { callOpenAi } from '../../modules/agent/gateway/openai.ts';
import { memoryName } from '../../modules/agent/memory/files.ts';
import { OutsideText } from '../../modules/agent/permissions/outside-text.ts';
import { matchesPath } from '../../modules/agent/permissions/path-patterns.ts';
import { Places, targetOf } from '../../modules/agent/permissions/places.ts';
import { isRule, matchesCommand, mayMatchCommand, parseRule } from '../../modules/agent/permissions/rules.ts';
import { expandSkill, parseSkill } from '../../modules/agent/setup/definitions.ts';
import { readCommandNeeds } from '../../modules/cron/command-needs.ts';
import { answerAll, resultsOf, startAgent } from '../modules/agent/start.ts';
import { call } from '../support/fake-anthropic.ts';
import { makeHome } from '../support/home.ts';
import {
  anyText,
  between,
  forAll,
  forAllAsync,
  listOf,
  oneOf,
  textOf,
  unlessRefused,
  word,
} from '../support/property.ts';
import { serve } from '../support/server.ts';

function placesOf(home) {
  home.write('workspace/a.txt', '');
  return new Places(allPaths(home.dir, undefined, home.env), home.env);
}

describe('a permission rule', () => {
  it('is parsed exactly when it counts as one, and keeps its pattern', () => {
    forAll(
      [textOf(['Bash', '(', ')', '*', ' ', 'a', '\n'], 6), textOf(['(', ')', ' ', 'a', '*', '\n'], 5)],
      (mess, inner) => {
        expect(unlessRefused(Error, () => parseRule(mess)) !== undefined).toBe(isRule(mess));
        expect(parseRule(` Bash(x${inner}x) `)).toMatchObject({ tool: 'Bash', specifier: `x${inner}x` });
      },
    );
  });

  it('covers a command by whole words', () => {
    const words = listOf(oneOf('git', 'gitk', 'log', 'logs'), 3, 1);
    forAll([words, words, oneOf(' *', ':*')], (start, command, ending) => {
      expect(matchesCommand(start.join(' ') + ending, command.join(' '))).toBe(
        start.every((part, index) => command[index] === part),
      );
    });
  });

  it('that matches a command may match each start of it', () => {
    const words = listOf(oneOf('a', 'b'), 3, 1).map((parts) => parts.join(' '));
    forAll(
      [textOf(['a', 'b', ' ', '*', ' *'], 5), words, words],
      (specifier, start, rest) => {
        if (matchesCommand(specifier, `${start} ${rest}`))
          expect(mayMatchCommand(specifier, `${start} `)).toBe(true);
      },
      { share: 10 },
    );
  });

  it('forbids at least the paths that it would allow, and allows none outside the workspace', () => {
    const places = placesOf(makeHome());
    const pattern = listOf(oneOf('a', 'B', '*', '**', '*.md', '?', '[ab]'), 3, 1).map((parts) =>
      parts.join('/'),
    );
    let allowedCount = 0;
    forAll(
      [pattern, listOf(oneOf('a', 'b', 'B', 'a.md', '..'), 4, 1)],
      (specifier, names) => {
        const target = targetOf(join(places.workspace.given, ...names));
        if (!matchesPath(specifier, target, places, false)) return;
        allowedCount++;
        expect([
          matchesPath(specifier, target, places, true),
          `${target.real}/`.startsWith(`${places.workspace.real}/`),
        ]).toEqual([true, true]);
      },
      { share: 3 },
    );
    expect(allowedCount).toBeGreaterThan(0);
  });
});

describe('a shell command', () => {
  const { script } = fc.letrec((tie) => ({
    script: fc.oneof(
      { maxDepth: 3 },
      fc
        .tuple(
          oneOf(
            'probe',
            '"probe"',
            'pro\\be',
            "p'rob'e",
            "$'\\x70robe'",
            'env probe',
            'command probe',
            'env -u a nice -n 1 probe',
            'timeout -k 1 60s probe',
            'nice --adjustment=1 probe',
            'a=1 probe',
            'probe${a:+}',
            '{probe,a}',
          ),
          textOf([' a', ' "b c"', " 'd;e'", ' f\\ g', ' "#"'], 2),
        )
        .map((parts) => parts.join('')),
      fc
        .tuple(tie('script'), oneOf('; ', ' && ', ' || ', ' | ', '\n'), tie('script'))
        .map((parts) => parts.join('')),
      fc
        .tuple(
          oneOf(
            '( @ )',
            '{ @; }',
            ': "$( @ )"',
            'a=$( @ )',
            ': ${b:-$( @ )}',
            'if @; then :; fi',
            'for a in 1; do @; done',
            'case a in a) @ ;; esac',
            ': <<< "$( @ )"',
          ),
          tie('script'),
        )
        .map(([form, inner]) => form.replace('@', () => inner)),
      fc
        .tuple(oneOf('bash -c', 'eval'), tie('script'))
        .map(([runner, inner]) => `${runner} ${shellQuote(inner)}`),
    ),
  }));

  it('shows each program that bash really runs, or says that it cannot tell', () => {
    const home = makeHome();
    const places = placesOf(home);
    symlinkSync(findProgram('nice', process.env.PATH), join(home.bin, 'nice'));
    // macOS has no timeout.
    const timeout = findProgram('timeout', process.env.PATH);
    if (timeout) symlinkSync(timeout, join(home.bin, 'timeout'));
    else home.write('../bin/timeout', '#!/bin/sh\nshift 3\nexec "$@"\n', 0o755);
    home.write('../bin/probe', '#!/bin/sh\necho "probe${*:+ $*}" >> "$HOME/ran"\n', 0o755);

    forAll(
      [script],
      (command) => {
        home.write('../ran', '');
        execFileSync(join(home.bin, 'bash'), ['-c', command], {
          env: home.env,
          cwd: places.workspace.given,
          stdio: 'ignore',
        });
        const ran = home.read('../ran').split('\n').filter(Boolean);
        const actions = analyseCommand(command, places, false);

        expect(ran).not.toEqual([]);
        if (/\{a:\+\}|\{probe/.test(command) || actions.some(({ kind }) => kind === 'unknown')) {
          expect(actions.map(({ kind }) => kind)).toContain('unknown');
        } else {
          expect(actions.flatMap(({ disguises = [] }) => disguises)).toEqual(expect.arrayContaining(ran));
        }
      },
      { share: 0.3 },
    );
  });

  it('mentions each file that bash finds for a pattern', () => {
    const home = makeHome();
    const places = placesOf(home);
    for (const name of ['a/b', 'a/.b', 'ab/a', '.a/b', 'b']) home.write(`workspace/${name}`, '');
    const part = oneOf(
      'a',
      'b',
      '*',
      '?',
      'a*',
      '.*',
      '.?',
      '[ab]',
      '[!a]',
      '[[:alpha:]]',
      '[]a]',
      '[!]]',
      '{a,ab}',
      '{.,}{a,{b,c}}',
      '{a..c}',
    );

    forAll(
      [listOf(part, 2, 1)],
      (parts) => {
        const pattern = parts.join('/');
        const found = execFileSync(
          join(home.bin, 'bash'),
          ['-c', `for path in ${pattern}; do [ ! -f "$path" ] || echo "$PWD/$path"; done`],
          {
            env: home.env,
            cwd: places.workspace.given,
            encoding: 'utf8',
            stdio: ['ignore', 'pipe', 'ignore'],
          },
        );
        const mentioned = analyseCommand(`cat ${pattern}`, places, false).map(({ target }) => target?.given);
        expect(mentioned).toEqual(
          expect.arrayContaining(found.split('\n').filter((path) => path && !/\/\.\.?\//.test(path))),
        );
      },
      { share: 0.3 },
    );
  });

  it('is one command with the same words, once each is quoted', () => {
    const places = placesOf(makeHome());
    const argument = fc.oneof(anyText, textOf([...' \n;&|<>()$`"\'\\*?#~{}a'], 6));
    forAll([listOf(argument, 3)], (words) => {
      const command = ['probe', ...words.map(shellQuote)].join(' ');
      const actions = analyseCommand(command, places, false).filter(
        ({ kind }) => !/mention|unknown/.test(kind),
      );
      expect(actions.map(({ spellings }) => spellings[0])).toEqual([['probe', ...words].join(' ')]);
      expect(readCommandNeeds(command)).toEqual({ syntaxError: undefined, programs: ['probe'], scripts: [] });
    });
  });
});

it("makes the agent ask before it edits a hook's script, however the command quotes that", async () => {
  const agent = await startAgent([], { name: 'my home', settings: 'mode = "acceptEdits"' });
  const asked = await answerAll(agent.pulse, 'deny');
  const form = oneOf(
    '"$CLAUDE_PROJECT_DIR"/"@"',
    '"$CLAUDE_PROJECT_DIR/@"',
    '"${PULSE_HOME}/workspace/@"',
    `"$HOME"/my\\ home/'workspace/@'`,
    "./'@'",
  );
  let count = 0;

  await forAllAsync(
    [
      form,
      textOf(['a', ' ', ';', '(', 'é'], 3),
      oneOf('@', 'bash @ --all', 'true&&@|cat', "# it's\n@ # ours, isn't it", 'echo "a b" $(@)'),
    ],
    async (written, name, around) => {
      const file_path = `${++count}${name}.sh`;
      const hooks = {
        PreCompact: [
          {
            hooks: [{ type: 'command', command: around.replace('@', () => written.replace('@', file_path)) }],
          },
        ],
      };
      agent.pulse.home.write('workspace/.claude/settings.json', JSON.stringify({ hooks }));

      const results = await resultsOf(
        agent,
        ...[file_path, `other${file_path}`].map((path) => call('Write', { file_path: path, content: '' })),
      );
      expect([asked.splice(0).length, ...results.map(({ is_error }) => Boolean(is_error))]).toEqual([
        1,
        true,
        false,
      ]);
    },
    { share: 0.1 },
  );
});

describe('a slash command', () => {
  it('gives its name and all that follows, and a path is none', () => {
    forAll(
      [textOf([...'aB_:-'], 5, 1), oneOf(' ', '\n', '\u00a0'), textOf(['a', ' ', '\n', '/'], 8)],
      (name, gap, args) => {
        expect(parseSlashCommand(` /${name}${gap}${args}`)).toEqual({ name, args: args.trim() });
        expect([`/${name}/${args}`, `a /${name}`].map(parseSlashCommand)).toEqual([undefined, undefined]);
      },
    );
  });

  it("puts a skill's arguments in as they are, and loses none", () => {
    forAll(
      [textOf(['$ARGUMENTS', '$0', '$&', '"', ' ', 'a'], 6, 1), oneOf('Do <$ARGUMENTS>.', 'Do it.')],
      (args, body) => {
        const [first] = expandSkill({ body, folder: '/skill' }, args).split('\n\n(Files');
        expect(first).toBe(body === 'Do it.' ? `Do it.\n\nARGUMENTS: ${args}` : `Do <${args}>.`);
      },
    );
  });

  it("reads a skill's tools from a line or a list", () => {
    const rules = listOf(oneOf('Read', 'Bash(git log *)', 'Bash(a, b)', 'mcp__a-b__*'), 4, 1);
    const form = oneOf(
      (list) => list.join(', '),
      (list) => list.join(' '),
      JSON.stringify,
      (list) => list.map((rule) => `\n  - ${rule}`).join(''),
    );
    forAll([rules, form], (list, write) => {
      expect(
        parseSkill('/skills/a/SKILL.md', `---\nallowed-tools: ${write(list)}\n---\nText`).allowedTools,
      ).toEqual(list);
    });
  });
});

describe("ripgrep's output", () => {
  const name = textOf(['a', 'é', ' ', ':', ':1:', '--', '\n', '\n.', '\r'], 3).map((text) => `n${text}`);
  const line = textOf(['a', ' b', ':', '--', './', 'é'], 4).map((text) => `hit${text}`);

  it('gives each match under the name of its file, and none from a file that may not be read', async () => {
    const agent = await startAgent([], { settings: 'deny = ["Read(*.denied)", "Read(**/denied*/**)"]' });
    const { home } = agent.pulse;
    let count = 0;

    await forAllAsync(
      [name, name, listOf(line, 3, 1)],
      async (folder, file, lines) => {
        const path = `workspace/${++count}`;
        const shown = `${path}/${folder}/${file}`;
        // ripgrep meets the NUL only after the match, and says so in a line of another form.
        home.write(`${path}/a.denied`, `hit\n${'\n'.repeat(200_000)}\0`);
        home.write(`${path}/denied${folder}/${file}`, 'hit in private');
        home.write(shown, lines.join('\n'));

        const results = await resultsOf(
          agent,
          ...['content', 'count', 'files_with_matches'].map((output_mode) =>
            call('Grep', { pattern: 'hit', path, output_mode }),
          ),
          call('Glob', { pattern: `${path}/**` }),
        );
        expect(results.map(({ content }) => content)).toEqual([
          lines.map((text, index) => `${shown}:${index + 1}:${text}`).join('\n'),
          `${shown}:${lines.length}`,
          shown,
          shown,
        ]);
      },
      { share: 0.1 },
    );
  });
});

it('gives a memory one plain name, however that is spelt', () => {
  forAll(
    [listOf(word, 3, 1), oneOf(' ', '-', '_', '. '), oneOf('@', 'MEMORY/@.md', '../../@.MD')],
    (words, gap, form) => {
      const name = memoryName(form.replace('@', words.join(gap)));
      expect([name.toLowerCase(), memoryName(name)]).toEqual([words.join(''), name]);
    },
  );
});

it('knows an address that a text gave, with any punctuation around it, and none that was added to', () => {
  const db = new Store(':memory:');
  onTestFinished(() => db.close());
  db.connection.exec('CREATE TABLE known_urls (conversation_id, hash)');
  const path = textOf(['a', '/b', '_(c)', '?d=1', '.e', 'é'], 4);

  forAll([path, oneOf('@', 'See @.', '(see @)', '[a](@), b', '<@>', '"@"', '`@`', '@?!')], (rest, form) => {
    db.run('DELETE FROM known_urls');
    const [url, outside] = [`https://example.com/${rest}`, new OutsideText(db, 'a', [])];
    outside.noteUrls(form.replace('@', url));
    expect([url, `${url}#part`, `${url}x`].map((address) => outside.isKnownUrl(new URL(address)))).toEqual([
      true,
      true,
      false,
    ]);
  });
});

it("puts together an OpenAI-compatible server's tool calls, however they are cut and numbered", async () => {
  let deltas;
  const baseUrl = await serve((_, response) => {
    const choices = [...deltas.map((delta) => ({ delta })), { delta: {}, finish_reason: 'tool_calls' }];
    response.writeHead(200, { 'content-type': 'text/event-stream' });
    response.end(choices.map((choice) => `data: ${JSON.stringify({ choices: [choice] })}\n\n`).join(''));
  });

  await forAllAsync(
    [listOf(anyText, 3, 1), between(1, 20), fc.boolean()],
    async (texts, size, sharesIndex) => {
      const calls = texts.map((text, n) => ({
        type: 'tool_use',
        id: `call_${n}`,
        name: `Tool${n}`,
        input: { text },
      }));
      deltas = calls.flatMap(({ id, name, input }, n) =>
        JSON.stringify(input)
          .match(new RegExp(`.{1,${size}}`, 'gs'))
          .map((piece, position) => ({
            tool_calls: [
              {
                index: sharesIndex ? 0 : n,
                ...(position === 0 && { id }),
                function: { ...(position === 0 && { name }), arguments: piece },
              },
            ],
          })),
      );
      const { content } = await callOpenAi({
        endpoint: { provider: 'openai', baseUrl, apiKey: 'none' },
        model: 'any',
        prompt: { system: [], messages: [], tools: [] },
        maxTokens: 100,
        signal: new AbortController().signal,
        onText() {},
      });
      expect(content.slice(1)).toEqual(calls);
    },
    { share: 0.2 },
  );
});
