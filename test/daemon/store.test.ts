import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { openStore, Store } from '../../daemon/storage/store.ts';
import { scratchFolder } from '../support/home.ts';

const FIRST = "CREATE TABLE notes (text TEXT); INSERT INTO notes VALUES ('kept')";
const SECOND = 'ALTER TABLE notes ADD COLUMN stars INTEGER DEFAULT 3';

function storedWith(migrations) {
  const path = join(scratchFolder(), 'pulse.db');
  openStore(path, migrations).close();
  return path;
}

it('asks macOS to sync through to the drive', () => {
  const store = openStore(join(scratchFolder(), 'a.db'), {});
  const settings = ['fullfsync', 'checkpoint_fullfsync'].map((name) =>
    store.connection.pragma(name, { simple: true }),
  );
  store.close();
  expect(settings).toEqual([1, 1]);
});

it('applies only the new migrations, keeping what is stored', () => {
  const store = openStore(storedWith({ notes: [FIRST] }), {
    other: ['CREATE TABLE other (a)'],
    notes: [FIRST, SECOND],
  });

  expect(store.all('SELECT * FROM notes')).toEqual([{ text: 'kept', stars: 3 }]);
  expect(store.get('PRAGMA journal_mode')).toEqual({ journal_mode: 'wal' });
  expect(store.get('PRAGMA synchronous')).toEqual({ synchronous: 2 });
  store.close();
});

it('leaves the database as it was when a migration fails', () => {
  const path = storedWith({ notes: [FIRST] });
  expect(() => openStore(path, { notes: [FIRST, SECOND, 'NOT SQL'] })).toThrow('cannot be opened');

  const store = openStore(path, { notes: [FIRST] });
  expect(store.all('SELECT * FROM notes')).toEqual([{ text: 'kept' }]);
  store.close();
});

it('refuses a newer database without touching it', () => {
  const path = storedWith({ notes: [FIRST, SECOND] });
  const before = readFileSync(path);

  expect(() => openStore(path, { notes: [FIRST] })).toThrow(/newer Pulse.*Upgrade/);
  expect(readFileSync(path).equals(before)).toBe(true);
});

it('refuses a file that is no database without touching it', () => {
  const path = join(scratchFolder(), 'pulse.db');
  const text = 'not a database '.repeat(100);
  writeFileSync(path, text);

  expect(() => openStore(path, { notes: [FIRST] })).toThrow(/Restore it from a backup/);
  expect(readFileSync(path, 'utf8')).toBe(text);
});

it('makes no file for a database in memory', () => {
  new Store(':memory:').close();

  expect(existsSync(':memory:')).toBe(false);
});
