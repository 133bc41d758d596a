import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import fc from 'fast-check';
import { parse as parseToml, stringify as toToml } from 'smol-toml';
import { describe, expect, it } from 'vitest';
import { withoutSecrets } from '../../cli/backup/redact.ts';
import { allPaths } from '../../daemon/home.ts';
import { parseSlashCommand } from '../../daemon/slash-command.ts';
import { shellQuote } from '../../daemon/text.ts';
import { analyseCommand } from '../../modules/agent/bash/analyse.ts';
import { matchesPath } from '../../modules/agent/permissions/path-patterns.ts';
import { Places, targetOf } from '../../modules/agent/permissions/places.ts';
import { isRule, matchesCommand, mayMatchCommand, parseRule } from '../../modules/agent/permissions/rules.ts';
import { expandSkill, parseSkill } from '../../modules/agent/setup/definitions.ts';
import { findJson } from '../../modules/agent/structured.ts';
import { readCommandNeeds } from '../../modules/cron/command-needs.ts';
import { editPatterns } from '../../modules/hooks/edit-patterns.ts';
import { parsePatterns } from '../../modules/hooks/patterns.ts';
import { makeHome } from '../support/home.ts';
import { anyText, forAll, listOf, oneOf, phrase, textOf, unlessRefused, word } from '../support/property.ts';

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
    forAll(
      [pattern, listOf(oneOf('a', 'b', 'B', 'a.md', '..'), 4, 1)],
      (specifier, names) => {
        const target = targetOf(join(places.workspace.given, ...names));
        if (!matchesPath(specifier, target, places, false)) return;
        expect([
          matchesPath(specifier, target, places, true),
          `${target.real}/`.startsWith(`${places.workspace.real}/`),
        ]).toEqual([true, true]);
      },
      { share: 3 },
    );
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

it("finds the JSON in a model's answer", () => {
  forAll(
    [fc.jsonValue({ maxDepth: 2 }), phrase, oneOf('@', 'Here: @ Done.', 'A {note}:\n```json\n@\n```\n')],
    (value, text, form) => {
      const json = JSON.stringify({ value, text });
      expect(JSON.stringify(findJson(form.replace('@', () => json)))).toBe(json);
    },
  );
});

it('reads back from PATTERNS.yaml the entry that was added, whatever it holds', () => {
  const text = textOf(
    ['a', ': ', ' #', '"', "'", '“', '”', '- ', '&', '!', '\n', ',', '\u00a0', 'null', ' '],
    6,
  ).map((rest) => `${rest}a`);
  forAll([text, text, oneOf('', '“a”')], (rest, reason, quoted) => {
    const pattern = quoted || rest;
    const edited = editPatterns(
      'version: "1"\n',
      { action: 'add_pattern', section: 'blocked', pattern, reason },
      '',
    );
    expect(parsePatterns(edited).bash.blocked).toEqual([{ pattern, reason }]);
  });
});

it("marks out each secret in a backup's config, and changes nothing else", () => {
  const home = makeHome();
  const secret = textOf(['a', '"', "'", '\\', '\n', ' = ', '#', '[', '}'], 6).map((text) => `S${text}`);
  const table = fc.record(
    { api_key: secret, name: secret, token: listOf(secret, 2, 1), note: word },
    { noNullPrototype: true },
  );
  forAll(
    [table],
    (agent) => {
      home.write('PULSE.toml', toToml({ agent }));
      const redacted = withoutSecrets(home.path('PULSE.toml'), { env: {}, table: {}, envFileValues: [] });
      expect(parseToml(redacted)).toEqual({
        agent: { ...agent, api_key: '[redacted]', token: agent.token.map(() => '[redacted]') },
      });
    },
    { share: 0.5 },
  );
});
