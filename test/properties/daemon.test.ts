import { posix } from 'node:path';
import { parseEnv } from 'node:util';
import Database from 'better-sqlite3';
import fc from 'fast-check';
import { stringify as toToml } from 'smol-toml';
import { describe, expect, it, onTestFinished } from 'vitest';
import { stringify as toYaml } from 'yaml';
import * as z from 'zod/mini';
import { parseConfig } from '../../daemon/config/conform.ts';
import { parseEnvFile } from '../../daemon/config/env-file.ts';
import { expandVariables, lineFinder } from '../../daemon/config/toml-file.ts';
import { PulseError } from '../../daemon/errors.ts';
import { splitFrontmatter } from '../../daemon/frontmatter.ts';
import { parseJson } from '../../daemon/http/body.ts';
import { excerptOf, matchExpressions, searchableText } from '../../daemon/search-text.ts';
import { decodeText } from '../../daemon/text-file.ts';
import { htmlToText } from '../../daemon/web/page-text.ts';
import { matchesHost, matchesNames, matchesWildcard } from '../../daemon/wildcards.ts';
import { parseYaml } from '../../daemon/yaml.ts';
import { ENCODINGS } from '../support/home.ts';
import {
  anyText,
  between,
  forAll,
  listOf,
  oneOf,
  phrase,
  textOf,
  unlessRefused,
  word,
} from '../support/property.ts';

const key = textOf([...'abc'], 4, 1);
const tableOf = (keys, values) =>
  fc.dictionary(keys, values, { minKeys: 1, maxKeys: 5, noNullPrototype: true });

describe('text decoding', () => {
  it('gives back the text, in each encoding', () => {
    forAll([listOf(fc.oneof(anyText, phrase), 4), oneOf(...Object.keys(ENCODINGS))], (lines, encoding) => {
      // With no mark, UTF-16 is told by the ASCII in it.
      const text = lines.map((line) => `A line of ordinary words: ${line}\n`).join('');
      expect(decodeText(ENCODINGS[encoding](text))).toBe(text);
    });
  });

  it('gives clean text for any bytes, or refuses them as binary', () => {
    const bytes = listOf(fc.oneof(oneOf(0, 10, 13, 0xef, 0xbb, 0xbf, 0xfe, 0xff), between(0, 255)), 12);
    forAll([bytes], (values) => {
      expect(unlessRefused(PulseError, () => decodeText(Buffer.from(values))) ?? '').not.toMatch(
        /^\uFEFF|[\0\r]/,
      );
    });
  });
});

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

  it('keeps the assignment after any mess', () => {
    forAll([textOf(['A=', 'b=', '"', "'", '“', '\n', '#', ' ', 'x', 'export '])], (mess) => {
      expect(parseEnvFile(`${mess}\nLAST="kept"`).values.LAST).toBe('kept');
    });
  });
});

describe('frontmatter', () => {
  it('reads what a YAML library wrote, and leaves the body as it is', () => {
    const value = fc.oneof(
      anyText,
      textOf(['a', ' ', ': ', ' #', '"', "'", '\\', '[', '- ', '&', '*', '|', '---', '\n'], 6),
    );
    forAll([tableOf(key, value), textOf(['---\n', 'a: b\n', 'text'], 4)], (fields, body) => {
      const trimmed = Object.fromEntries(Object.entries(fields).map(([key, text]) => [key, text.trim()]));
      const yaml = toYaml(trimmed, {
        blockQuote: false,
        doubleQuotedAsJSON: true,
        defaultStringType: 'QUOTE_DOUBLE',
        defaultKeyType: 'PLAIN',
      });
      expect(splitFrontmatter(`---\n${yaml}---\n${body}`)).toEqual({ fields: trimmed, body });
    });
  });

  it('gives only text as fields, none beside a problem, and the end of the file as its body', () => {
    const pieces = [
      '---\n',
      '...\n',
      '\n',
      'a:',
      '__proto__:',
      ' ',
      'b',
      '"',
      '“',
      '[',
      ']',
      '{',
      '&x',
      '*x',
      '- ',
      '? ',
      '!!',
    ];
    forAll([textOf(pieces)], (mess) => {
      const text = `---\n${mess}\n---\nBody`;
      const { fields = {}, body, problem } = splitFrontmatter(text);
      expect(text.endsWith(body)).toBe(true);
      expect(Object.values(fields).filter((value) => problem || typeof value !== 'string')).toEqual([]);
    });
  });
});

describe('YAML', () => {
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof({ maxDepth: 3 }, phrase, listOf(tie('value'), 3), tableOf(key, tie('value'))),
  }));

  it('reads the same with curly quotes or non-breaking spaces', () => {
    forAll(
      [value, oneOf('block', 'flow'), oneOf('QUOTE_DOUBLE', 'QUOTE_SINGLE')],
      (document, collectionStyle, defaultStringType) => {
        const text = toYaml(
          { document },
          { collectionStyle, defaultStringType, defaultKeyType: 'PLAIN', flowCollectionPadding: false },
        );
        const curled = text.replace(/"([^"]*)"/g, '“$1”').replace(/'([^']*)'/g, '‘$1’');
        const unbroken = text.replace(/^ +|(?<=[:,-]) /gm, (spaces) => '\u00a0'.repeat(spaces.length));
        expect([text, curled, unbroken].map((version) => parseYaml(version))).toEqual(
          Array(3).fill({ document }),
        );
      },
    );
  });

  it('keeps curly quotes that are part of the text', () => {
    forAll([phrase, oneOf('"“$”"', '|-\n  “$”', '“$” and “$”', '“$”, she said')], (words, form) => {
      const written = form.replaceAll('$', words);
      expect(parseYaml(`a: ${written}`)).toEqual({ a: written.replace(/^\|-\n +|"/g, '') });
    });
  });

  it('never gives much more than 1 MiB, whatever the aliases', () => {
    forAll(
      [between(0, 3000), listOf(listOf(between(0, 3), 8, 1), 10)],
      (seedLength, rows) => {
        const lines = rows.map((row, index) => {
          const aliases = row.map((back) => `*a${Math.max(0, index - back)}`);
          return `k${index}: &a${index + 1} [${aliases}]\n`;
        });
        const document = unlessRefused(Error, () =>
          parseYaml(`k: &a0 x${'x'.repeat(seedLength)}\n${lines.join('')}`),
        );
        expect(JSON.stringify(document ?? '').length).toBeLessThan(5 * 2 ** 20);
      },
      { share: 0.5 },
    );
  });
});

describe('a JSON body', () => {
  it('is read as JSON.parse reads it up to 100 levels, whatever its strings hold', () => {
    forAll([textOf(['[', '{', ']', '"', '\\', '“', 'a']), between(95, 105)], (text, levels) => {
      const json = `${'['.repeat(levels)}${JSON.stringify(text)},${JSON.stringify(text)}${']'.repeat(levels)}`;
      const read = unlessRefused(PulseError, () => parseJson(Buffer.from(json)));
      expect(JSON.stringify(read)).toBe(levels <= 100 ? json : undefined);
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

describe('wildcards', () => {
  const asRegExp = (pattern) =>
    new RegExp(
      `^${pattern.replaceAll('.', '\\.').replaceAll('[!', '[^').replaceAll('?', '.').replaceAll('*', '.*')}$`,
      'u',
    );

  it('agree with a regular expression', () => {
    forAll(
      [textOf([...'ab.*'], 6), textOf([...'ab.'], 6)],
      (pattern, text) => {
        expect(matchesWildcard(pattern, text)).toBe(asRegExp(pattern).test(text));
      },
      { share: 5 },
    );
    forAll(
      [textOf([...'ab*?', '[ab]', '[!a]', '[a-c]'], 5, 2), textOf([...'abc😀'], 5, 1)],
      (pattern, name) => {
        expect(matchesNames([pattern], [name])).toBe(asRegExp(pattern).test(name));
      },
      { share: 5 },
    );
  });

  it('cover all that is in a folder that they name', () => {
    forAll(
      [listOf(oneOf('a', 'b', '*', '**', 'a*'), 4), listOf(oneOf('a', 'b', 'ab'), 5)],
      (start, names) => {
        const source = start
          .map((part) => (part === '**' ? '(/[^/]+)*' : `/${part.replace('*', '[^/]*')}`))
          .join('');
        const isCovered = new RegExp(`^${source}/b(/|$)`).test(posix.join('/', ...names));
        expect(matchesNames([...start, 'b'], names)).toBe(isCovered);
      },
      { share: 5 },
    );
  });

  it('take a host only by whole labels', () => {
    forAll([textOf(['a', '.', '-'], 3), oneOf('', '.', '.evil.test', 'x')], (before, after) => {
      const host = `${before}Example.com${after}`;
      const isSameEnd = after === '' || after === '.';
      expect(matchesHost('example.com', host)).toBe(isSameEnd && before === '');
      expect(matchesHost('*.example.com', host)).toBe(isSameEnd && before.endsWith('.'));
    });
  });
});

describe('a search query', () => {
  it('is never syntax to SQLite, and finds a text that holds its words', () => {
    const db = new Database(':memory:');
    onTestFinished(() => void db.close());
    db.exec(
      "CREATE VIRTUAL TABLE search USING fts5(body, tokenize = 'porter unicode61 remove_diacritics 2')",
    );
    const pieces = [
      '"',
      '*',
      '(',
      ')',
      ':',
      '^',
      '-',
      '+',
      '\0',
      ' ',
      ' ',
      'NEAR',
      'OR',
      'NOT',
      'body',
      'é',
      '字',
      '\ud800',
    ];

    forAll([textOf(pieces), word], (mess, wanted) => {
      const query = `${wanted} ${mess}`;
      db.prepare('REPLACE INTO search (rowid, body) VALUES (1, ?)').run(
        searchableText(`before ${query.replaceAll('\0', ' ')} after`),
      );
      for (const expression of matchExpressions(query))
        expect(db.prepare('SELECT rowid FROM search WHERE search MATCH ?').all(expression)).toHaveLength(1);
    });
  });

  it('gets an excerpt that holds the word', () => {
    forAll(
      [textOf(['lorem ', '\n', 'É', '😀', 'İ', 'ß'], 400), textOf(['ipsum ', '😀'], 100)],
      (before, after) => {
        const excerpt = excerptOf(`${before} Needle ${after}`, 'needle');
        expect([excerpt.includes('Needle'), excerpt.isWellFormed(), excerpt.length <= 242]).toEqual([
          true,
          true,
          true,
        ]);
      },
    );
  });
});

describe('a web page', () => {
  it('gives all of its visible words in order, and none that is hidden', () => {
    const { node } = fc.letrec((tie) => ({
      node: fc.oneof(
        { maxDepth: 4 },
        word.map((text) => ({ html: ` ${text} `, shown: text })),
        fc
          .tuple(
            oneOf('div', 'b', 'pre', 'section', 'nav', 'template', 'span hidden'),
            listOf(tie('node'), 3),
          )
          .map(([tag, children]) => ({
            html: `<${tag}>${children.map(({ html }) => html).join('')}</${tag.split(' ')[0]}>`,
            shown: /nav|template|hidden/.test(tag) ? '' : children.map(({ shown }) => shown).join(''),
          })),
      ),
    }));
    forAll([node], ({ html, shown }) => {
      expect(htmlToText(html, new URL('https://example.com'), 100_000).replace(/\s/g, '')).toBe(shown);
    });
  });
});
