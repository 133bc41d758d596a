import { describe, expect, it } from 'vitest';
import { decodeText } from '../../../daemon/text-file.ts';
import { readDate } from '../../../modules/user-index/parse/dates.ts';
import { parseDocument } from '../../../modules/user-index/parse/document.ts';
import { markdown } from '../../support/home.ts';

const FIELDS = {
  category: 'taste',
  kind: 'collection',
  publish: 'daemon',
  review_cadence: '180d',
  last_updated: '2026-04-16',
};
const CLEAN = markdown(
  FIELDS,
  '\n# Bücher\n\n- **Shōgun** — James Clavell · ★8.5 · long\n- (private) **Diary** — Anon\n- **Emma**\n',
);

const parse = (text, path = 'Books.md') => parseDocument(path, decodeText(Buffer.from(text))).document;
const itemsOf = (body) => parse(markdown(FIELDS, body)).items;

describe('a clean file', () => {
  it('gives its fields and items', () => {
    expect(parse(CLEAN)).toMatchObject({
      title: 'Bücher',
      category: 'taste',
      own_publish: 'daemon',
      review_cadence_days: 180,
      interview_phase: 3,
      updated: '2026-04-16',
      completeness: 50,
      word_count: 18,
      preview: 'Shōgun — James Clavell · Diary — Anon · Emma',
      items: [
        { name: 'Shōgun', creator: 'James Clavell', rating: 8.5, notes: 'long' },
        { name: 'Diary', private: true },
        { name: 'Emma' },
      ],
      inferred: false,
      problem: null,
      warnings: [],
    });
  });

  it("scores a narrative on the original's scale", () => {
    const body = `${'## Heading\n'.repeat(5)}${'word '.repeat(300)}`;
    const score = (text) => parse(markdown({ ...FIELDS, kind: 'narrative' }, text)).completeness;

    expect([score(''), score(body), score(`${body} tbd TBD ???`)]).toEqual([35, 95, 89]);
  });
});

describe('as people save it', () => {
  const edits = {
    'a blank line first': (text) => `\n \n${text}`,
    'capitalised keys': (text) => text.replace(/^\w+:/gm, (key) => key.toUpperCase()),
    'keys as words': (text) =>
      text.replace('last_updated', 'Last Updated').replace('review_cadence', 'reviewCadence'),
    'capitalised values': (text) =>
      text.replace(/: (taste|collection|daemon|180d)/g, (value) => value.toUpperCase()),
    'trailing comments': (text) => text.replace(/^(\w+: .*)$/gm, '$1   # a | b: c'),
    'quoted values': (text) => text.replace(/^(\w+): (.*)$/gm, '$1: "$2"'),
    'no space after the colon': (text) => text.replace(/^(\w+): /gm, '$1:'),
    'a date in words': (text) => text.replace('2026-04-16', 'April 16th, 2026'),
    'days spelt out': (text) => text.replace('180d', '180 days'),
    'star bullets': (text) => text.replace(/^- /gm, '* '),
    'numbered items': (text) => text.replace(/^- /gm, '1. '),
    'no bold': (text) => text.replaceAll('**', ''),
    hyphens: (text) => text.replaceAll('—', '-'),
    'a decimal comma': (text) => text.replace('8.5', '8,5'),
    'a capital Private': (text) => text.replace('(private)', '(PRIVATE)'),
  };

  it.each(Object.entries(edits))('gives the same result with %s', (_, edit) => {
    expect(parse(edit(CLEAN))).toEqual(parse(CLEAN));
  });

  it('reads Windows-1252, and UTF-8 with a stray byte', () => {
    expect(decodeText(Buffer.from('Caf\xe9 \x97 \x80 5 \xb7 \x93hi\x94', 'latin1'))).toBe(
      'Café — € 5 · “hi”',
    );
    expect(decodeText(Buffer.concat([Buffer.from('Shōgun — ★ '), Buffer.from([0xe9])]))).toBe(
      'Shōgun — ★ \uFFFD',
    );
  });

  it.each([
    '2026/4/16',
    '2026.04.16',
    '20260416',
    '2026-04-16T23:30:00-07:00',
    '16.04.2026',
    '16/04/2026',
    '4/16/2026',
    '16-Apr-2026',
    'Thursday, 16 April 2026',
  ])('reads the date %s', (text) => expect(readDate(text)).toEqual({ date: '2026-04-16' }));

  it.each([
    ['01/02/2026', /day or the month first/],
    ['2026-02-30', /not a date/],
    ['last spring', /not a date/],
  ])('does not guess at %s', (last_updated, warning) => {
    expect(parse(markdown({ ...FIELDS, last_updated })).warnings).toEqual([expect.stringMatching(warning)]);
  });

  it('reads full YAML, and a title with a colon', () => {
    expect(parse('---\nkind: index\ntags:\n  - a\n  - b\n---\n').frontmatter_raw).toEqual({
      kind: 'index',
      tags: '["a","b"]',
    });
    expect(parse('---\ntitle: Notes: part 2\n---\n').frontmatter_raw).toEqual({ title: 'Notes: part 2' });
  });

  it('takes an opening rule for what it is', () => {
    expect(parse('---\n\nJust prose.\n\n---\nMore.')).toMatchObject({
      problem: null,
      frontmatter_raw: {},
      word_count: 5,
    });
  });
});

describe('items', () => {
  it.each([
    ['- **Catch-22** - Joseph Heller-Smith', { name: 'Catch-22', creator: 'Joseph Heller-Smith' }],
    ['- Spider-Man · ★7', { name: 'Spider-Man', rating: 7 }],
    ['- **G1:** Run far — by June', { name: 'G1', notes: 'Run far — by June' }],
    ['- **B0**: Think clearly', { name: 'B0', notes: 'Think clearly' }],
    ['- **Dune** — Herbert ★9/10 sandy', { name: 'Dune', creator: 'Herbert', rating: 9, notes: 'sandy' }],
    [
      '- **Dune** — Herbert · no rating · really',
      { name: 'Dune', creator: 'Herbert', notes: 'no rating · really' },
    ],
    ['- [x] **Done** (Private)', { name: 'Done', private: true }],
    [
      '- **Dune** — Frank\n  Herbert\n  - reread it',
      { name: 'Dune', creator: 'Frank Herbert', notes: 'reread it' },
    ],
  ])('reads %j', (line, item) => {
    expect(itemsOf(line)).toEqual([item]);
  });

  it('finds nested items, and none in rules, empty bullets, code or comments', () => {
    const body = '-\n\n* * *\n\n```\n- **Code**\n```\n<!--\n- **Comment**\n-->\n- Fiction\n  - **Dune**\n';
    expect(itemsOf(body)).toEqual([{ name: 'Fiction' }, { name: 'Dune' }]);
  });
});

describe('files with no frontmatter', () => {
  it.each([
    ['PRINCIPAL_IDENTITY.md', 'identity', 'narrative', 4],
    ['TELOS/GOALS.md', 'domain', 'collection', 1],
    ['Telos/Books.md', 'taste', 'collection', 3],
    ['TELOS/IDEAL_STATE/README.md', 'domain', 'index', 2],
    ['TELOS/README.md', 'unknown', 'unknown', null],
    ['constructor.md', 'unknown', 'unknown', null],
  ])('guesses %s, but never publishes it', (path, category, kind, interview_phase) => {
    expect(parse('Text', path)).toMatchObject({
      category,
      kind,
      interview_phase,
      inferred: true,
      own_publish: null,
    });
  });
});

describe('what cannot be understood', () => {
  it.each([
    ['---\npublish: public\n\n# Never closed', /never closed/],
    ['---\npublish: public\ntags: [a\nkind: x\n---\n', /line \d/],
    ['---\npublish: false\nPublish: public\n---\n', /set twice/],
    ['---\npublish: public\na: &a [x, x]\nb: [*a, *a]\n---\n', /alias/],
    [`---\npublish: public\na: ${'['.repeat(500)}\n---\n`, /cannot be read/],
    [`---\npublish: public\na: ${'x'.repeat(70_000)}\n---\n`, /64 KiB/],
  ])('has its problem and stays private: case %#', (text, problem) => {
    expect(parse(text)).toMatchObject({ problem: expect.stringMatching(problem), own_publish: 'false' });
  });
});
