import { describe, expect, it } from 'vitest';
import { configBreaks, openApiBreaks, schemaBreaks, scopeBreaks, tableBreaks } from './breaks.ts';
import { describeInterface } from './public-interface.ts';
import { readRecord, releases } from './release.ts';

const BREAKS = {
  'openapi.json': openApiBreaks,
  'websocket.json': (before, after) =>
    tableBreaks(before, after, (old, now, type) => [
      ...scopeBreaks(old.scopes, now.scopes, type),
      ...schemaBreaks(old.input, now.input, type),
    ]),
  'commands.json': (before, after) => tableBreaks(before, after, schemaBreaks),
  'config.json': configBreaks,
  'errors.json': (before, after) =>
    tableBreaks(before, after, (old, now, code) => (old === now ? [] : [`${code} is now ${now}`])),
};

let today;

describe.each(releases())('the interface of %s', (version) => {
  it.each(Object.keys(BREAKS))('still holds, as %s records it', async (name) => {
    today ??= await describeInterface();

    expect(BREAKS[name](readRecord(version, name), today[name])).toEqual([]);
  });
});
