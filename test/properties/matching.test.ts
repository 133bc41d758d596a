import { posix } from 'node:path';
import Database from 'better-sqlite3';
import { describe, expect, it, onTestFinished } from 'vitest';
import { matchesType } from '../../daemon/events.ts';
import { excerptOf, matchExpressions, searchableText } from '../../daemon/lib/text/search-text.ts';
import { matchesHost, matchesNames, matchesWildcard } from '../../daemon/lib/text/wildcards.ts';
import { forAll, listOf, oneOf, textOf, word } from '../support/property.ts';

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

it('takes an event type only by whole parts', () => {
  const parts = listOf(oneOf('job', 'jobs', 'run'), 3, 1);
  forAll([parts, oneOf('', '.*'), parts], (start, ending, type) => {
    expect(matchesType(start.join('.') + ending, type.join('.'))).toBe(
      start.every((part, index) => type[index] === part) && (!ending || type.length > start.length),
    );
  });
});
