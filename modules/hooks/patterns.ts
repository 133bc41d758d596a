import { runInNewContext } from 'node:vm';
import * as z from 'zod/mini';
import { parseConfig } from '../../daemon/config/conform.ts';
import { messageOf } from '../../daemon/errors.ts';
import { parseYaml } from '../../daemon/lib/formats/yaml.ts';
import { readTextStrictly } from '../../daemon/text-file.ts';
import { describeFinding, someText } from '../../daemon/validate.ts';

export const SECTIONS = ['blocked', 'confirm', 'alert', 'trusted'] as const;
export const TIERS = ['zeroAccess', 'confirmAccess', 'alertAccess', 'readOnly', 'noDelete'] as const;

/** For all of a section's patterns together. The daemon answers nothing else meanwhile. */
const MATCH_LIMIT_MS = 250;

function isRegExp(pattern: string): boolean {
  try {
    return Boolean(new RegExp(pattern, 'i'));
  } catch {
    return false;
  }
}

export const patternText = someText.check(
  z.maxLength(2000),
  z.refine(isRegExp, 'This is not a regular expression'),
);

const entries = z._default(
  z.array(z.object({ pattern: patternText, reason: z._default(z.string(), '') })),
  [],
);
const paths = z._default(z.array(someText), []);

const patternsSchema = z.looseObject({
  version: z.optional(z.string()),
  last_updated: z.optional(z.string()),
  philosophy: z.optional(z.unknown()),
  bash: z.prefault(z.object({ blocked: entries, confirm: entries, alert: entries, trusted: entries }), {}),
  paths: z.prefault(
    z.object({
      zeroAccess: paths,
      confirmAccess: paths,
      alertAccess: paths,
      readOnly: paths,
      noDelete: paths,
    }),
    {},
  ),
});

export type Patterns = z.infer<typeof patternsSchema>;
export type Entry = Patterns['bash']['blocked'][number];

const noPatterns = (): Patterns => patternsSchema.parse({});

/** Throws when the file is corrupt. A mistyped section counts as that, since its patterns would not be obeyed. */
export function parsePatterns(text: string): Patterns {
  if (!/^[^\S\n]*[^\s#-]/m.test(text)) throw new Error('it is empty');

  const parsed = parseConfig(patternsSchema, parseYaml(text, { isAllText: true }));
  const mistakes = [
    ...(parsed.ok ? [] : parsed.problems),
    ...parsed.warnings.filter(({ path }) => path.length === 2),
  ];
  if (!parsed.ok || mistakes.length > 0)
    throw new Error(mistakes.slice(0, 3).map(describeFinding).join(' ').replace(', ignored', ''));
  return parsed.value;
}

export interface PatternsReading {
  patterns: Patterns;
  problem: string | undefined;
}

/** Reads the file on each use. While it is corrupt, the paths of its last good version still hold. */
export class PatternsFile {
  private last: { text: string | undefined; patterns: Patterns } = {
    text: undefined,
    patterns: noPatterns(),
  };

  read(path: string): PatternsReading {
    try {
      // A pattern that was misread would match nothing.
      const text = readTextStrictly(path);
      if (text !== this.last.text)
        this.last = { text, patterns: text === undefined ? noPatterns() : parsePatterns(text) };
      return { patterns: this.last.patterns, problem: undefined };
    } catch (error) {
      const cause = messageOf(error).split('\n', 1)[0];
      return {
        patterns: this.last.patterns,
        problem: `${path} is corrupt, so the agent runs no command. Correct it: ${cause}`,
      };
    }
  }
}

/** The first entry that matches any of the texts. One that takes too long counts as `isSlow`. */
export function firstMatch(list: Entry[], texts: string[]): (Entry & { isSlow: boolean }) | undefined {
  if (list.length === 0) return undefined;

  let trying: Entry | undefined;
  const search = (): Entry | undefined =>
    list.find((entry) => {
      trying = entry;
      const expression = new RegExp(entry.pattern, 'i');
      return texts.some((text) => expression.test(text));
    });
  try {
    // Only a script's timeout can interrupt a regular expression.
    const found: Entry | undefined = runInNewContext('search()', { search }, { timeout: MATCH_LIMIT_MS });
    return found && { ...found, isSlow: false };
  } catch {
    return { pattern: '', reason: '', ...trying, isSlow: true };
  }
}
