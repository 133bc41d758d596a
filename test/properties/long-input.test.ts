import { runInNewContext } from 'node:vm';
import { describe, expect, it } from 'vitest';
import { readIcs } from '../../checks/calendar/ics.ts';
import { withoutSecrets } from '../../cli/backup/redact.ts';
import { parseEnvFile } from '../../daemon/config/env-file.ts';
import { lineFinder } from '../../daemon/config/toml-file.ts';
import { parseYaml } from '../../daemon/lib/formats/yaml.ts';
import { matchesNames } from '../../daemon/lib/text/wildcards.ts';
import { asNumber } from '../../modules/assistant/data-files.ts';
import { readMarkdown } from '../../modules/assistant/identity/markdown.ts';
import { parsePatterns } from '../../modules/hooks/patterns.ts';
import { findBlanks } from '../../modules/user-index/gaps.ts';
import { parseDocument } from '../../modules/user-index/parse/document.ts';
import { makeHome } from '../support/home.ts';
import { calendar, event } from '../support/ics.ts';

const run = (unit, length = 500_000) => unit.repeat(length / unit.length);
const blanksIn = (text) => findBlanks(text, { title: 'Me' }).map(({ question }) => question.slice(0, 5));
const eventsIn = (lines) =>
  readIcs(calendar(event('A', 'DTSTART:19700101T000000Z', lines)), {
    fromMs: 0,
    toMs: 1,
    timezone: 'UTC',
  }).occurrences.length;

function redacted(config) {
  const home = makeHome({ config: `token = "abc"\n${config}` });
  return withoutSecrets(home.path('PULSE.toml'), { env: {}, table: {}, envFileValues: [] }).split('\n', 1)[0];
}

function lastOfManyKeys() {
  const keys = Array.from({ length: 30_000 }, (_, n) => `key${n}`);
  const findLine = lineFinder(keys.map((key) => `${key} = 1\n`).join(''));
  return keys.map((key) => findLine([key])).at(-1);
}

// Each takes minutes or more if its parser goes over the text again from each place where a match might start.
describe('input that is within its limit and repeats one mark', () => {
  it.each([
    ['stars in a pattern', () => matchesNames([`${run('*a', 30)}?b`], [run('a', 255)]), false],
    ['open quotes in .env', () => parseEnvFile(`${run('a=“x\n', 250_000)}B=1`).values.B, '1'],
    ['keys in the config', lastOfManyKeys, 30_000],
    ['spaces in a backup', () => redacted(run(' ')), 'token = "[redacted]"'],
    ['quotes in a backup', () => redacted(`# ${run('"\\')}`), 'token = "[redacted]"'],
    ['non-breaking spaces in YAML', () => parseYaml(`a: b${run('\u00a0')}c`).a.length, 500_002],
    ['blank lines in PATTERNS.yaml', () => parsePatterns(`${run('\n')}# a\nversion: 1`).version, '1'],
    ['digits in a trait', () => asNumber(`${run('1')}x`), undefined],
    ['comments in an identity', () => readMarkdown(`Name: Nova\n${run('<!-- ', 50_000)}`).core.name, 'Nova'],
    ['open comments in an interview', () => blanksIn(`TBD\n${run('<!-- ', 2_000_000)}`), ['Me']],
    ['spaces in an interview', () => blanksIn(`a${run(' ')}b TBD`), ['Me: a']],
    [
      'marks in a collection',
      () => parseDocument('Telos/Books.md', `- a${run(' (* __ 1')}`).document.items.length,
      1,
    ],
    ['open alarms in a calendar', () => eventsIn(run('BEGIN:VALARM\n', 2_000_000)), 1],
  ])('is read in one pass: %s', (_, read, expected) => {
    // The test's own timeout cannot interrupt a regular expression. This one only ends a wait that would not be over.
    expect(runInNewContext('read()', { read }, { timeout: 30_000 })).toEqual(expected);
  });
});
