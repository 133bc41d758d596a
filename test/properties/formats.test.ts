import fc from 'fast-check';
import { FAILSAFE_SCHEMA, load, YAMLException } from 'js-yaml';
import { describe, expect, it } from 'vitest';
import { stringify as toYaml } from 'yaml';
import { formatLogLine } from '../../cli/log-line.ts';
import { PulseError } from '../../daemon/errors.ts';
import { parseJson } from '../../daemon/http/body.ts';
import { findJson, onOneLine, parseJsonText } from '../../daemon/json.ts';
import { tailRecords } from '../../daemon/lib/files/json-lines.ts';
import { splitFrontmatter } from '../../daemon/lib/formats/frontmatter.ts';
import { parseYaml } from '../../daemon/lib/formats/yaml.ts';
import { decodeText } from '../../daemon/text-file.ts';
import { ENCODINGS, makeHome } from '../support/home.ts';
import {
  anyText,
  between,
  forAll,
  forAllAsync,
  key,
  listOf,
  oneOf,
  phrase,
  tableOf,
  textOf,
  unlessRefused,
} from '../support/property.ts';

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

  it('reads simple lines as the YAML library does, wherever that reads them', () => {
    const value = textOf(
      [
        'a',
        'b c',
        ' ',
        '\t',
        ':',
        '#',
        ' #',
        '"',
        "'",
        '\\',
        '-',
        '~',
        'null',
        '0x1',
        ',',
        ']',
        '?',
        '%',
        '@',
      ],
      4,
    );
    const line = fc.oneof(
      {
        weight: 4,
        arbitrary: fc
          .tuple(key, oneOf(': ', ':  ', ' : ', ':\t'), oneOf('', '', '"', "'"), value)
          .map(([name, colon, quote, text]) => name + colon + quote + text + quote),
      },
      { weight: 1, arbitrary: oneOf('', '# note', '  # a: b', ' more', '- a', 'a:') },
    );
    forAll(
      [listOf(line, 3), oneOf('', '  ')],
      (lines, margin) => {
        const header = ['first: x', ...lines].map((text) => `${margin}${text}\n`).join('');
        const table = unlessRefused(YAMLException, () => load(header, { schema: FAILSAFE_SCHEMA }));
        fc.pre(
          table !== undefined &&
            Object.entries(table).every(([name, text]) => /^[a-z]+$/.test(name) && typeof text === 'string'),
        );

        expect(splitFrontmatter(`---\n${header}---\nBody`)).toEqual({
          fields: Object.fromEntries(Object.entries(table).map(([name, text]) => [name, text.trim()])),
          body: 'Body',
        });
      },
      { share: 5 },
    );
  });

  it('reads a line the same whether or not another line needs YAML', () => {
    const value = fc.tuple(
      oneOf('@', '“@”', '‘@’', '"@"'),
      textOf(['a', ' b', '\u00a0c', '#', ' #d', '\u00a0#d', '’s', '\\\\'], 3),
    );
    forAll(
      [
        oneOf('a', 'Last-Updated', 'lastUpdated', 'a b'),
        oneOf(' ', '\u00a0'),
        value,
        oneOf('', ' # note', '\u00a0# note'),
      ],
      (name, gap, [form, text], comment) => {
        const read = (more) =>
          splitFrontmatter(`---\n${name}:${gap}${form.replace('@', `x${text}`)}${comment}\n${more}---\n`);
        const { fields, problem } = read('tags: [a]\n');
        fc.pre(!problem);
        expect({ ...read('').fields, tags: '["a"]' }).toEqual(fields);
      },
      { share: 2 },
    );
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

describe('JSON', () => {
  it('is refused with the line of its mistake, whatever its strings hold', () => {
    const mistake = oneOf(['“a”', 'curly'], ['\u00a01', 'non-breaking'], ['// a', 'comment'], ['```', '```']);
    forAll(
      [listOf(textOf(['“', '\u00a0', '#', '`', '"', '\\', '\n'], 4), 4), mistake],
      (texts, [written, cause]) => {
        const json = `[\n${texts.map((text) => `${JSON.stringify(text)},\n`).join('')}${written}\n]`;
        expect(() => parseJsonText(json)).toThrow(new RegExp(`^Line ${texts.length + 2} has .*${cause}`));
      },
    );
  });

  it('in a body is read as JSON.parse reads it up to 100 levels, whatever its strings hold', () => {
    forAll([textOf(['[', '{', ']', '"', '\\', '“', 'a']), between(95, 105)], (text, levels) => {
      const json = `${'['.repeat(levels)}${JSON.stringify(text)},${JSON.stringify(text)}${']'.repeat(levels)}`;
      const read = unlessRefused(PulseError, () => parseJson(Buffer.from(json)));
      expect(JSON.stringify(read)).toBe(levels <= 100 ? json : undefined);
    });
  });
});

it("gives a log's last whole records, wherever its blocks end", async () => {
  const home = makeHome();
  await forAllAsync(
    [listOf(fc.oneof(between(0, 150_000), oneOf('{"torn', '', '[]')), 6), between(1, 6)],
    async (lines, count) => {
      const written = lines.map((length, n) =>
        typeof length === 'number' ? JSON.stringify({ n, text: 'é'.repeat(length) }) : length,
      );
      home.write('log.jsonl', written.join('\n'));
      const whole = lines.flatMap((length, n) => (typeof length === 'number' ? [[n, true]] : []));
      const records = await tailRecords(home.path('log.jsonl'), count);
      expect(records.map(({ n, text }) => [n, text === 'é'.repeat(lines[n])])).toEqual(
        whole.reverse().slice(0, count),
      );
    },
    { share: 0.1 },
  );
});

it("finds the JSON in a model's answer", () => {
  forAll(
    [
      fc.jsonValue({ maxDepth: 2 }),
      phrase,
      fc.boolean(),
      oneOf('@', 'Here: @ Done.', 'A {note}:\n```json\n@\n```\n'),
    ],
    (value, text, isList, form) => {
      const json = JSON.stringify(isList ? [{ value }, text] : { value, text });
      expect(JSON.stringify(findJson(form.replace('@', () => json)))).toBe(json);
    },
  );
});

it('shows any line of the log with its message, and with no control code', () => {
  const odd = oneOf('info', 'a level of its own', '\x1b[2J', 'constructor', 7, null, {});
  forAll(
    [phrase, odd, odd, oneOf('2026-06-01T08:00:00Z', 'now'), between(0, 1)],
    (msg, level, module, ts, lost) => {
      const line = JSON.stringify({ ts, level, module, msg, err: { message: '\x07' } });
      const shown = formatLogLine(line.slice(0, line.length - lost));
      expect([shown.includes(msg), /\p{Cc}/u.test(shown)]).toEqual([true, false]);
    },
  );
});

it("keeps JSON on one line for every Node's readline, and the same", () => {
  forAll([textOf(['a', '\\', 'u', '\n', '\r', '\u2028', '\u2029'])], (text) => {
    const line = onOneLine(JSON.stringify({ text }));
    expect([/[\n\r\u2028\u2029]/.test(line), JSON.parse(line).text]).toEqual([false, text]);
  });
});
