import fc from 'fast-check';
import { expect, it } from 'vitest';
import { launchdService } from '../../cli/service/launchd.ts';
import { systemdService } from '../../cli/service/systemd.ts';
import { readRateLimit } from '../../modules/worker/github-rules.ts';
import { between, forAll, oneOf, textOf } from '../support/property.ts';

const MARKS = [
  'a',
  'é',
  ' ',
  '=',
  '%',
  '%%',
  '&',
  '&amp;',
  '<',
  '</string>',
  '</dict>',
  '{{home}}',
  '#',
  ';',
];
const plain = textOf(MARKS, 8, 1).map((text) => `/${text}/x`);
const quoted = textOf([...MARKS, '"', "'", '\\', '$', '$$', '$&'], 8, 1).map((text) => `/${text}/x`);

it.each([
  ['launchd', launchdService],
  ['systemd', systemdService],
])('reads back from a %s definition the program and variables that it was given', (_, serviceOf) => {
  forAll([plain, quoted, plain, quoted], (node, entry, home, PATH) => {
    const { define, readDefinition } = serviceOf(home);
    expect(readDefinition(define({ node, entry, home, env: { PATH } }))).toMatchObject({
      node,
      entry,
      env: { PATH },
    });
  });
});

it("waits as long as the later of GitHub's headers asks, or a minute when neither can be read", () => {
  const nowMs = Date.UTC(2026, 5, 1);
  const seconds = fc.option(fc.oneof(between(0, 7200), oneOf('', 'soon', '-')), { nil: undefined });

  forAll([oneOf(403, 429), seconds, seconds], (status, retryAfter, resetIn) => {
    const headers = new Headers({ 'x-ratelimit-remaining': '0' });
    if (retryAfter !== undefined) headers.set('retry-after', retryAfter);
    if (resetIn !== undefined)
      headers.set('x-ratelimit-reset', typeof resetIn === 'number' ? nowMs / 1000 + resetIn : resetIn);
    const asked = [retryAfter, resetIn].filter((value) => typeof value === 'number');

    expect(readRateLimit({ status, headers, body: Buffer.alloc(0) }, nowMs)).toEqual({
      isRefused: true,
      untilMs: nowMs + 1000 * (asked.length > 0 ? Math.max(...asked) : 60),
    });
  });
});
