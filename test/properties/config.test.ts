import { parseEnv } from 'node:util';
import fc from 'fast-check';
import { parse as parseToml, stringify as toToml } from 'smol-toml';
import { describe, expect, it } from 'vitest';
import * as z from 'zod/mini';
import { withoutSecrets } from '../../cli/backup/redact.ts';
import { parseConfig } from '../../daemon/config/conform.ts';
import { parseEnvFile } from '../../daemon/config/env-file.ts';
import { expandVariables, lineFinder } from '../../daemon/config/toml-file.ts';
import { editPatterns } from '../../modules/hooks/edit-patterns.ts';
import { parsePatterns } from '../../modules/hooks/patterns.ts';
import { makeHome } from '../support/home.ts';
import { between, forAll, key, listOf, oneOf, phrase, tableOf, textOf, word } from '../support/property.ts';

describe('.env', () => {
  const name = textOf([...'AB_'], 4, 1);

  it('gives back any quoted value, with nothing expanded', () => {
    const value = textOf(['a', ' ', '#', '=', '$A', '\\n', '\\', 'é', '`', '\n'], 8);
    forAll(
      [tableOf(name, value), oneOf('""', "''", '“”'), oneOf('', ' # note')],
      (values, [open, close], comment) => {
        const lines = Object.entries(values).map(
          ([name, text]) => `${name}=${open}${text}${close}${comment}`,
        );
        expect(parseEnvFile(lines.join('\n'))).toEqual({ values, ignoredLines: [] });
      },
    );
  });

  it("agrees with Node's own reader on ordinary lines", () => {
    const line = fc
      .tuple(oneOf('', 'export '), name, oneOf('', '"', "'"), phrase, oneOf('', ' # note'))
      .map(([start, name, quote, value, comment]) => `${start}${name}=${quote}${value}${quote}${comment}\n`);
    forAll([listOf(line, 5)], (lines) => {
      expect(parseEnvFile(lines.join('')).values).toEqual({ ...parseEnv(lines.join('')) });
    });
  });

  it('takes a quoted value of up to 500 lines, and counts a longer one as never closed', () => {
    forAll(
      [between(498, 503), oneOf('"', "'")],
      (count, quote) => {
        const value = Array(count).fill('x').join('\n');
        expect(parseEnvFile(`A=${quote}${value}${quote}\nB=1`).values).toEqual({
          A: count <= 500 ? value : `${quote}x`,
          B: '1',
        });
      },
      { share: 0.1 },
    );
  });

  it('keeps the assignment after any mess', () => {
    forAll([textOf(['A=', 'b=', '"', "'", '“', '\n', '#', ' ', 'x', 'export '])], (mess) => {
      expect(parseEnvFile(`${mess}\nLAST="kept"`).values.LAST).toBe('kept');
    });
  });
});

describe('config', () => {
  const schema = z.object({
    timeout_ms: z.number(),
    is_on: z.boolean(),
    day_match: z.enum(['run-once', 'skip']),
    inner: z.object({ allowed_hosts: z.array(z.string()) }),
  });

  it('reads the same however its keys and values are spelt', () => {
    const spelling = oneOf(
      (name) => name,
      (name) => name.toUpperCase(),
      (name) => name.replace(/[_-]/g, '-'),
      (name) => name.replace(/[_-](.)/g, (_, letter) => letter.toUpperCase()),
    );
    forAll(
      [
        fc.integer(),
        fc.boolean(),
        oneOf('run-once', 'skip'),
        word,
        spelling,
        oneOf(String, (value) => value),
      ],
      (count, isOn, choice, host, spell, quote) => {
        const written = {
          [spell('timeout_ms')]: quote(count),
          [spell('is_on')]: quote(isOn),
          [spell('day_match')]: spell(choice),
          [spell('inner')]: { [spell('allowed_hosts')]: host },
        };
        expect(parseConfig(schema, written)).toMatchObject({
          value: { timeout_ms: count, is_on: isOn, day_match: choice, inner: { allowed_hosts: [host] } },
          warnings: [],
        });
      },
    );
  });

  it('warns of every key that it does not know', () => {
    forAll(
      [tableOf(fc.oneof(key, oneOf('constructor', 'toString')), fc.jsonValue({ maxDepth: 2 }))],
      (table) => {
        expect(parseConfig(schema, table).warnings.map(({ path }) => path.join())).toEqual(
          Object.keys(table),
        );
      },
    );
  });

  it('finds the line of each key', () => {
    forAll([listOf(tableOf(key, between(0, 9)), 4, 1)], (job) => {
      const marked = job.map((table, index) =>
        Object.fromEntries(Object.keys(table).map((name) => [name, `${index}.${name}`])),
      );
      const text = toToml({ job: marked });
      const findLine = lineFinder(text);
      for (const [index, table] of marked.entries()) {
        for (const [name, mark] of Object.entries(table))
          expect(text.split('\n')[findLine(['job', index, name, 'deeper']) - 1]).toBe(`${name} = "${mark}"`);
      }
    });
  });

  it("expands a variable once, and never in a job's command", () => {
    const variable = `\${A}`;
    forAll([textOf([variable, '$&', '$', 'a', '}'], 5), listOf(word, 3, 1)], (A, parts) => {
      const text = parts.join(variable);
      expect(expandVariables({ job: [{ prompt: text, command: text }] }, { A }, expect.fail)).toEqual({
        job: [{ prompt: parts.join(A), command: text }],
      });
    });
  });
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
