import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { splitFrontmatter } from '../../daemon/lib/formats/frontmatter.ts';
import { withField } from '../../dashboard/pages/life/frontmatter.ts';
import { withPairsAsTables } from '../../dashboard/pages/life/pair-tables.ts';
import { goalsIn } from '../../modules/assistant/brief.ts';
import { toIdentity } from '../../modules/assistant/identity/identity.ts';
import { readMarkdown, renderMarkdown as renderIdentity } from '../../modules/assistant/identity/markdown.ts';
import { linesOf } from '../../modules/observability/finances.ts';
import {
  bulletsOf,
  labelled,
  labelledLines,
  sectionsOf,
  tableRows,
} from '../../modules/observability/sections.ts';
import { fillBlank, findBlanks } from '../../modules/user-index/gaps.ts';
import { splitBlocks } from '../../modules/user-index/parse/blocks.ts';
import { readDate } from '../../modules/user-index/parse/dates.ts';
import { readDetails } from '../../modules/user-index/parse/details.ts';
import { parseDocument } from '../../modules/user-index/parse/document.ts';
import { readSchemaFields } from '../../modules/user-index/parse/fields.ts';
import { countItems, readItems } from '../../modules/user-index/parse/items.ts';
import { summarise } from '../../modules/user-index/parse/summary.ts';
import { PLACEHOLDER, scanWords } from '../../modules/user-index/parse/words.ts';
import { toPublishedFile } from '../../modules/user-index/published-files.ts';
import { parseBookmarks } from '../../modules/wiki/bookmarks.ts';
import { wikilinksOf } from '../../modules/wiki/pages.ts';
import { markdown } from '../support/home.ts';
import { between, forAll, listOf, oneOf, phrase, textOf, word } from '../support/property.ts';

vi.stubGlobal('location', { pathname: '/' });
const { readable, renderMarkdown } = await import('../../dashboard/parts/render-markdown.ts');

const COLLECTION = '---\nkind: collection\npublish: public\n---\n';
const MARKS = [
  '- ',
  '1. ',
  '**',
  '\n',
  '\n\n',
  '  ',
  '\t',
  '★8',
  '```',
  '`',
  '<!--',
  '-->',
  '# ',
  '## ',
  '===',
  '---',
  '·',
  '—',
  '> ',
  'x',
];
const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined });

function published(text) {
  const file = parseDocument('List.md', text);
  const entry = { ...file.document, path: 'List.md', publish: 'public', last_updated: '2026-01-01' };
  return JSON.stringify(toPublishedFile(entry, file));
}

describe('a collection', () => {
  it('gives back the items that were written', () => {
    const item = fc.record({
      name: phrase,
      creator: optional(phrase),
      rating: optional(between(1, 100).map((tenths) => tenths / 10)),
      notes: optional(phrase),
      private: optional(fc.constant(true)),
    });
    forAll(
      [listOf(item, 5), oneOf('-', '*', '1.', '•'), oneOf('**', '__', ''), oneOf('—', '–', '-')],
      (items, bullet, bold, dash) => {
        const lines = items.map(({ name, creator, rating, notes, private: isPrivate }) =>
          [
            bullet,
            isPrivate && '(private)',
            bold + name + bold,
            creator && `${dash} ${creator}`,
            rating && `· ★${rating}`,
            notes && `· ${notes}`,
          ]
            .filter(Boolean)
            .join(' '),
        );
        expect(parseDocument('List.md', COLLECTION + lines.join('\n')).document.items).toEqual(items);
      },
    );
  });

  it('never publishes what is private, whatever stands around it', () => {
    const hidden = oneOf(
      '- @ **SECRET**',
      '- **SECRET** — SECRET @',
      '- SECRET\n  SECRET @\n  - SECRET\n\n    SECRET',
      '- @\n\t- **SECRET** ★9',
      '# SECRET @\n\nSECRET\n\n## SECRET\n- SECRET',
      'Gifts @\n\n- SECRET\n- SECRET',
    );
    const mark = oneOf(
      '(private)',
      '[Private]',
      '( *private* )',
      '(private: a gift)',
      '（private）',
      '<!-- private -->',
    );
    // An open fence or comment would make the lines after it something else.
    const before = textOf([
      ...MARKS.filter((piece) => !/`|<!--/.test(piece)),
      '\n```\n- x\n```\n',
      '<!-- x -->',
    ]);
    forAll(
      [before, hidden, mark, textOf(MARKS), oneOf(COLLECTION, '')],
      (start, form, sign, end, header) => {
        expect(published(`${header}Top\n\n${start}\n\n${form.replace('@', sign)}\n\n${end}`)).not.toContain(
          'SECRET',
        );
      },
      { share: 5 },
    );
  });

  it('never publishes a comment, closed or not', () => {
    const mess = textOf(MARKS.filter((piece) => !/-->|<!--/.test(piece)));
    forAll(
      [mess, mess, oneOf('-->', '')],
      (start, inside, close) => {
        fc.pre(!inside.includes('-->'));
        expect(published(`${COLLECTION}${start}<!-- ${inside}\nSECRET ${close}`)).not.toContain('SECRET');
      },
      { share: 5 },
    );
  });
});

describe('a %% comment', () => {
  it('is never published, closed or not, whatever stands around it', () => {
    const mess = textOf([
      ...MARKS.filter((piece) => !/`|<!--/.test(piece)),
      '`%%` ',
      '%%x%% ',
      '\n```\n%%\n```\n',
    ]);
    const inside = textOf(MARKS.filter((piece) => !/`/.test(piece)));
    forAll(
      [mess, inside, oneOf(' %%', '')],
      (start, text, close) => {
        expect(published(`${COLLECTION}${start} %% ${text}SECRET${close}`)).not.toContain('SECRET');
      },
      { share: 5 },
    );
  });
});

describe('any Markdown', () => {
  it('is split into blocks that hold each of its lines once, in order', () => {
    forAll([textOf([...MARKS.filter((piece) => piece !== '<!--'), '(private)'], 40)], (body) => {
      const filled = (lines) => lines.filter((line) => line.trim() !== '');
      expect(filled(splitBlocks(body).flatMap(({ lines }) => lines))).toEqual(filled(body.split('\n')));
    });
  });

  it('has as many items by the quick count as by the parser', () => {
    forAll([textOf([...MARKS, '\n- x', '\n- x', '\n* **é', '\n- ___', '(private)'], 30)], (body) => {
      expect(countItems(body, 2)).toBe(Math.min(2, readItems(splitBlocks(body)).length));
    });
  });

  it('has the words and placeholders that patterns find in it, however long it is', () => {
    const pieces = [
      'tBd',
      'X',
      'xx',
      'FixMe',
      '?',
      '<Fill>',
      '<placeholder>',
      ' ',
      '\n',
      '\u00a0',
      '\u3000',
      '\u2003',
      '\u202f',
      '\x1b',
      '😀',
    ];
    forAll([oneOf(0, 4090, 4095), textOf(pieces)], (margin, end) => {
      const text = ' '.repeat(margin) + end;
      expect(scanWords(text)).toEqual({
        words: text.match(/\S+/g)?.length ?? 0,
        hasPlaceholder: PLACEHOLDER.test(text),
      });
    });
  });

  it('has a summary that agrees with its document, and is public only by its own flag', () => {
    const line = oneOf(
      'publish: public',
      'publish: false',
      'Publish: yes',
      'kind: collection',
      'private: true',
      'a: [',
      '---',
      '',
      '- x',
    );
    forAll(
      [listOf(line, 6), textOf([...MARKS, '(private)', 'TBD'], 30)],
      (lines, body) => {
        const text = `---\n${lines.join('\n')}\n---\n${body}`;
        const { document } = parseDocument('Note.md', text);
        expect(document).toMatchObject(summarise('Note.md', text).summary);
        if (document.own_publish !== 'public') return;

        const header = lines.slice(0, [...lines, '---'].indexOf('---'));
        expect(header.filter((written) => /publish|private/i.test(written))).toSatisfy(
          (flags) => flags.length > 0 && flags.every((flag) => flag === 'publish: public'),
        );
      },
      { share: 5 },
    );
  });
});

describe("the schema's keys", () => {
  const read = (fields) => parseDocument('Note.md', markdown(fields)).document;

  it('are read in each spelling, and give one standard form', () => {
    forAll(
      [
        between(1, 99_999),
        oneOf('', 'd', ' D', ' days'),
        between(1, 4),
        oneOf('', 'P', 'phase '),
        oneOf('Index', 'METRIC'),
        oneOf('2026-06-13', '13 June 2026', '13.6.2026'),
      ],
      (days, unit, phase, word, kind, last_updated) => {
        const written = { review_cadence: days + unit, interview_phase: word + phase, kind, last_updated };
        const { phase: readPhase, raw, warnings } = readDetails(written, readSchemaFields(written));
        expect([readPhase, raw, warnings]).toEqual([
          phase,
          { ...written, review_cadence: `${days}d`, kind: kind.toLowerCase(), last_updated: '2026-06-13' },
          [],
        ]);
      },
    );
  });

  it('are each understood or named in a warning', () => {
    const value = textOf(['1', '5', '0', '-', '/', '.', ' ', 'd', 'p', 'never', '2026'], 5, 1).filter(
      (text) => text.trim(),
    );
    forAll([value, value, value], (review_cadence, interview_phase, last_updated) => {
      const written = { review_cadence, interview_phase, last_updated };
      const { phase, updated, raw, warnings } = readDetails(written, readSchemaFields(written));
      const isUnderstood = {
        review_cadence: /^(\d{1,5}d|never)$/.test(raw.review_cadence),
        interview_phase: [1, 2, 3, 4].includes(phase),
        last_updated: /^\d{4}-\d\d-\d\d$/.test(updated) && !Number.isNaN(Date.parse(updated)),
      };
      expect(warnings.map((warning) => warning.split(':', 1)[0])).toEqual(
        Object.keys(written).filter((name) => !isUnderstood[name]),
      );
    });
  });

  it('keep a file private, with a warning, when a slip is made in the word publish', () => {
    forAll(
      [between(0, 6), oneOf('', 'x', 'xx')],
      (position, slip) => {
        const name = [...'publish'].with(position, slip).join('');
        expect(read({ [name]: 'public' })).toMatchObject({
          own_publish: 'false',
          warnings: [expect.stringContaining(name)],
        });
      },
      { share: 0.2 },
    );
  });
});

describe('a date', () => {
  const date = fc.date({ min: new Date('1000-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });

  it('is read as Intl writes it, unless day and month could be swapped', () => {
    const formats = ['en-US', 'en-GB', 'de-DE', 'sv-SE', 'ja-JP', 'zh-CN', 'ru-RU'].flatMap((locale) =>
      [{}, ...(locale.startsWith('en') ? [{ dateStyle: 'full' }, { dateStyle: 'medium' }] : [])].map(
        (style) => new Intl.DateTimeFormat(locale, { ...style, timeZone: 'UTC' }),
      ),
    );
    forAll([date, oneOf(...formats)], (day, format) => {
      const text = format.format(day);
      const isAmbiguous =
        /^\d\d?\//.test(text) && day.getUTCDate() <= 12 && day.getUTCDate() !== day.getUTCMonth() + 1;
      expect(readDate(text)).toEqual(
        isAmbiguous ? { problem: 'ambiguous' } : { date: day.toISOString().slice(0, 10) },
      );
    });
  });

  it('is only ever one that exists', () => {
    const part = oneOf('0', '2', '02', '13', '29', '30', '31', 'feb', 'April', '1900', '2024', '2026');
    forAll(
      [listOf(part, 3, 3), oneOf('-', '/', '.', ' ')],
      (parts, separator) => {
        const { date: read = '2026-01-01' } = readDate(parts.join(separator));
        expect(new Date(read).toISOString().slice(0, 10)).toBe(read);
      },
      { share: 5 },
    );
  });
});

describe('an edit', () => {
  const header = fc
    .tuple(
      oneOf('---', '----', '\n--- ', '---\u00a0'),
      oneOf('', '  '),
      fc.subarray(['kind: index', 'Publish: daemon # for now', 'last-updated: 2020-01-01']),
      oneOf('---', '...', '----', '---\u00a0'),
    )
    .map(([open, indent, lines, close]) =>
      [open, ...lines.map((line) => indent + line), close, ''].join('\n'),
    );

  it('from the dashboard sets one key, and the daemon reads the rest as before', () => {
    forAll([fc.oneof(header, fc.constant('')), phrase], (start, body) => {
      const before = splitFrontmatter(start + body);
      const after = splitFrontmatter(withField(start + body, 'publish', 'false'));
      expect(after.fields).toEqual({ ...before.fields, publish: 'false' });
      expect([after.body.trim(), readable(start + body)]).toEqual([body, body]);
    });
  });

  it('from the interview fills one blank, and keeps the other text and the flag', () => {
    const line = fc.oneof(phrase, oneOf('## Head', 'TBD', '- **Name:** TBD', '`TBD`', '<!-- TBD -->'));
    forAll([fc.oneof(header, fc.constant('')), listOf(line, 5)], (start, lines) => {
      const text = `${start}${lines.join('\n')}\nTBD\n`;
      const { document, body } = parseDocument('Note.md', text);
      const blanks = findBlanks(text, document);
      const filled = parseDocument(
        'Note.md',
        fillBlank(text, { path: 'Note.md', document }, blanks.at(-1), ['Mine'], '2026-06-01'),
      );

      expect(blanks).toHaveLength(1 + lines.filter((written) => written.endsWith('TBD')).length);
      expect(filled.body.trim()).toBe(body.replace(/TBD\n$/, 'Mine').trim());
      expect(filled.document).toMatchObject({
        updated: '2026-06-01',
        problem: null,
        own_publish: start ? document.own_publish : 'false',
      });
    });
  });
});

describe('what was written', () => {
  it('comes back from bookmarks in CSV', () => {
    const cell = textOf(['a', ',', '"', '\n', ' ', 'é'], 6).map((text) => `x${text}x`);
    forAll(
      [listOf(fc.record({ title: cell, note: cell }, { noNullPrototype: true }), 4), oneOf('', '\n')],
      (rows, end) => {
        const quote = (text) => (/[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
        const lines = ['Note,Title', ...rows.map(({ title, note }) => `${quote(note)},${quote(title)}`)];
        expect(parseBookmarks(lines.join('\n') + end)).toMatchObject(rows);
      },
    );
  });

  it('comes back from sections, bullets, labels and tables', () => {
    forAll([listOf(fc.tuple(word, phrase), 4, 1), oneOf('-', '*', '+')], (pairs, bullet) => {
      const written = (line) => pairs.map(([label, text], index) => `${line(label, text, index)}\n`).join('');

      expect(sectionsOf(written((label, text) => `## ${label}\n\n${text}`))).toEqual(
        pairs.map(([heading, body]) => ({ heading, body })),
      );
      expect(bulletsOf(written((_, text) => `${bullet} ${text}`))).toEqual(pairs.map(([, text]) => text));
      expect(labelledLines(written((label, text) => `${bullet} **${label}:** ${text}`))).toEqual(
        Object.fromEntries(pairs),
      );
      expect(
        labelled(
          written((_, text, n) => `${bullet} **G${n}:** ${text}`),
          'G',
        ),
      ).toEqual(pairs.map(([, text], n) => ({ id: `G${n}`, text })));
      expect(
        tableRows(`| A | B |\n|---|:-:|\n${written((label, text) => `| ${label} | ${text} |`)}`),
      ).toEqual(pairs);
    });
  });

  it('comes back from amounts of money, as a sum for the year', () => {
    const line = fc.tuple(
      word,
      between(1, 9_999_999),
      oneOf(['', 1], ['k', 1000], ['M', 1e6]),
      oneOf(['', 1], ['/mo', 12], [' a month', 12]),
    );
    forAll([listOf(line, 3), oneOf('- @: $#', '- **@:** €#', '- @ — £ #', '| @ | $# |')], (lines, form) => {
      const rows = lines.map(([label, amount, [scale], [period]]) =>
        form.replace('@', label).replace('#', amount.toLocaleString('en') + scale + period),
      );
      expect(linesOf(`| Name | Amount |\n|-|-|\n${rows.join('\n')}`)).toEqual(
        lines.map(([label, amount, [, factor], [, times]]) => ({ label, annual: amount * factor * times })),
      );
    });
  });

  it('comes back from a list of goals, without those that are done', () => {
    const goal = fc.tuple(
      phrase,
      oneOf('- @', '1. **@**', '* [ ] @', '- [x] @', '- @ (sample)', '<!--\n- @\n-->'),
    );
    forAll([listOf(goal, 5), oneOf('Completed', 'Done', 'Archive')], (goals, heading) => {
      const list = goals.map(([text, form]) => `${form.replace('@', text)}\n`).join('');
      expect(goalsIn(`# Goals\n## ${heading}\n- Old\n## Now\n${list}`)).toEqual(
        goals.flatMap(([text, form]) => (/x|sample|<!/.test(form) ? [] : text)),
      );
    });
  });

  it("comes back from an identity's page", () => {
    const rights = fc.subarray(['send_notification', 'delete_data', 'publish_content']);
    const identityOf = (table) => toIdentity({ slug: 'nova', isWorker: false }, [table], new Map());
    forAll(
      [phrase, phrase, phrase, rights, rights],
      (name, full_name, base_description, can_initiate, must_ask) => {
        const identity = identityOf({
          core: { name, full_name },
          personality: { base_description },
          autonomy: { can_initiate, must_ask },
        });
        expect(identityOf(readMarkdown(renderIdentity(identity, '2026-06-01')))).toEqual(identity);
      },
    );
  });
});

describe("the dashboard's Markdown", () => {
  it('gives no tag, handler or address that could run code or fetch', () => {
    const pieces = [
      '[a](',
      '![a](',
      ')',
      '[[',
      ']]',
      '|',
      '<',
      '>',
      '"',
      'script',
      'img src=x onerror=',
      'javascript:',
      'data:',
      '//',
      '\\',
      '%',
      '&#x6a;',
      'a.md',
      '../',
      ' ',
      '\n',
      '# ',
      '`',
    ];
    forAll(
      [textOf(pieces), fc.boolean(), oneOf('', 'a b', '%')],
      (text, isWiki, folder) => {
        const tags = renderMarkdown(text, { isWiki, folder }).html.match(/<[^>]*>/g) ?? [];
        const safeTag =
          /^<\/?(p|a|h\d|code|pre|span|blockquote|br|div|table|thead|tbody|tr|th|td)( (href|title|target|rel|id|class|tabindex)="[^"]*")*>$/;
        expect(
          tags.filter((tag) => !safeTag.test(tag) || /href="(?![/#]|https?:|mailto:)/.test(tag)),
        ).toEqual([]);
      },
      { share: 3 },
    );
  });

  it('shows the pairs of a reference as the cells of a table', () => {
    const value = textOf(['a', ' b', '|', ': c'], 4).map((text) => `x${text}`);
    forAll(
      [listOf(fc.tuple(phrase, value, oneOf('**@**: #', '**@:** #', '- **@** — #', '- @: #')), 4, 1)],
      (pairs) => {
        const text = pairs.map(([name, text, form]) => form.replace('@', name).replace('#', text)).join('\n');
        const { html } = renderMarkdown(withPairsAsTables(`Before\n${text}\nAfter`));
        expect(html.match(/(?<=<(td|p)>)[^<]*/g)).toEqual([
          'Before',
          ...pairs.flatMap((pair) => pair.slice(0, 2)),
          'After',
        ]);
      },
    );
  });

  it('links to the pages that the wiki counts as linked', () => {
    const link = fc.tuple(phrase, oneOf('', '|label', '#part', '#part|label'));
    forAll([listOf(link, 4)], (links) => {
      const text = links.map(([name, rest]) => `See [[${name}${rest}]].`).join('\n');
      const names = links.map(([name]) => name);
      const hrefs = [
        ...renderMarkdown(text, { isWiki: true }).html.matchAll(/href="\/wiki\/page\/([^"]*)"/g),
      ];
      expect(wikilinksOf(text)).toEqual([...new Set(names)]);
      expect(hrefs.map(([, slug]) => decodeURIComponent(slug))).toEqual(names);
    });
  });
});
