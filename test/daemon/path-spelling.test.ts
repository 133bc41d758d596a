import { describe, expect, it } from 'vitest';
import { holdsSecrets } from '../../cli/backup/secret-files.ts';
import { readCopyName } from '../../daemon/lib/files/copy-names.ts';
import { restrictsPath } from '../../daemon/lib/files/path-spelling.ts';
import { isContentFolder } from '../../modules/user-index/tree.ts';

describe('a restriction', () => {
  it.each([
    ['Sant\u00e9/**', 'Sante\u0301/a.md'],
    ['SANTE\u0301/**', 'sant\u00e9/a.md'],
    ['R?sum?.md', 'Re\u0301sume\u0301.md'],
    ['Straße', 'STRASSE/a'],
    ['οδος*', 'ΟΔΟΣΑ'],
    ['istanbul', 'İstanbul'],
    ['일기', '일기'.normalize('NFD')],
    ['my notes', 'My\u00a0No\u200ctes'],
    ['[!a-z]*', 'Diary'],
    ['*.{pem,key}', 'a.KEY'],
    ['/Users/me/Taxes', '/System/Volumes/Data/Users/me/Taxes/a'],
    ['Tax.md', 'Tax.sync-conflict-20260101-120000-ABCDEFG.md'],
  ])('%s covers %s', (pattern, path) => {
    expect(restrictsPath(pattern, path)).toBe(true);
  });

  it.each([
    ['Sant\u00e9/**', 'Sante/a.md'],
    ['journal/**', 'Journals/a.md'],
    ['a/b', 'a／b'],
    ['Chapter.md', 'Chapter 2.md'],
  ])('%s does not cover %s', (pattern, path) => {
    expect(restrictsPath(pattern, path)).toBe(false);
  });

  it.each(['CREDENTIALſ', 'Credentials 2', 'Credentials (conflicted copy 2026-01-01)', 'Browser\u200dState'])(
    'keeps the folder %s out of the index and of a backup',
    (name) => {
      expect([isContentFolder(name), holdsSecrets({ name, isFile: () => false }, name)]).toEqual([
        false,
        true,
      ]);
    },
  );
});

describe('the name of a copy', () => {
  const likelihoodOf = (name) => readCopyName(name).find(({ original }) => original === 'A.md')?.likelihood;

  it.each([
    'A.sync-conflict-20260101-120000-ABCDEFG.md',
    'A~20260101-120000.md',
    "A (Sam's conflicted copy 2026-01-01).md",
    "A (Sam's MacBook (2)'s conflicted copy 2026-01-01).md",
    'A (In Konflikt stehende Kopie von Sam 2026-01-01).md',
    'A (Copie en conflit de Sam 2026-01-01).md',
    'A (Cópia em conflito de Sam 2026-01-01).md',
    'A (Sam の競合コピー 2026-01-01).md',
    'A (Конфликтующая копия с компьютера Sam 2026-01-01).md',
    'A (Sam의 충돌된 사본 2026-01-01).md'.normalize('NFD'),
    'A (Case Conflict).md',
    'A (conflicted copy 2026-01-01 120000).md',
    'A_conflict-20260101-120000.md',
    'A (Conflicted copy iPhone 202601011200).md',
    'A (SFConflict sam@example.com 2026-01-01-12-00-00).md',
    'A_Sam-PC_Jan-03-0901-2026_CaseConflict_1.md',
    'A.Conflict1.md',
    'A [Conflict].md',
    'A-DESKTOP-4F7K2QX.md',
    'A_LOCAL_1234.md',
    'A.md.orig',
    'A.bak.md',
    'A.md~',
  ])('%s is certain', (name) => {
    expect(likelihoodOf(name)).toBe('certain');
  });

  it.each([
    'A 2.md',
    'A (1).md',
    'A copy 2.md',
    'A - Copy (2).md',
    'Copy of A.md',
    'A-Sam’s MacBook Pro.md',
    'A (conflict).md',
  ])('%s counts beside its original', (name) => {
    expect(likelihoodOf(name)).toBe('likely');
  });

  it.each(['A 2026.md', 'A-01.md', 'Conflict.md', 'A.original.md', 'A.baking.md', 'B12.md'])(
    '%s is none',
    (name) => {
      expect(readCopyName(name)).toEqual([]);
    },
  );
});
