import { extname } from 'node:path';
import { lintSource } from '@secretlint/core';
import { secretLintProfiler } from '@secretlint/profiler';
import { rules as presetRules } from '@secretlint/secretlint-rule-preset-recommend';
import type { Secrets } from '../../secrets.ts';

// This file is heavy: import it only when there is something to scan.

// Its profiler cannot be switched off, and keeps every mark for ever.
secretLintProfiler.mark = () => {};

/** With its comment filter, the text under scan could switch the scan off. */
const RULES = presetRules
  .filter(({ meta }) => !meta.id.endsWith('filter-comments'))
  .map((rule) => ({ id: rule.meta.id, rule }));

/** What secretlint's preset misses. */
const OWN_PATTERNS = {
  'a Telegram bot token': /(?<!\d)\d{8,10}:[\w-]{35}(?![\w-])/,
  'an Anthropic key or login': /sk-ant-[a-z]{2,10}\d\d-[\w-]{20}/,
  'an AWS key id': /\b(AKIA|ASIA)(?!\w{9}EXAMPLE)[A-Z2-7]{16}\b/,
  'a registry token': /_authToken ?= ?[\w-]{16}/,
  'a private key': /-----BEGIN [A-Z ]{0,20}PRIVATE KEY/,
};

export interface FoundSecret {
  line: number;
  /** What kind of secret it is. It never holds any of the text. */
  what: string;
}

/** The lines that hold something shaped like a secret, or one from the user's own config. Some rules go by `fileName`. */
export async function findSecrets(text: string, known: Secrets, fileName = 'text'): Promise<FoundSecret[]> {
  const { messages } = await lintSource({
    source: { content: text, filePath: fileName, ext: extname(fileName), contentType: 'text' },
    options: { config: { rules: RULES }, noPhysicFilePath: true },
  });
  const found = new Map<number, string>();
  for (const { loc, ruleId } of messages)
    found.set(loc.start.line, `a secret (${ruleId.replace(/^.*secretlint-rule-/, '')})`);

  for (const [index, line] of text.split('\n').entries()) {
    const own = Object.entries(OWN_PATTERNS).find(([, pattern]) => pattern.test(line))?.[0];
    const what = known.redact(line) === line ? own : 'a secret from your config';
    if (what) found.set(index + 1, what);
  }
  return [...found].sort(([a], [b]) => a - b).map(([line, what]) => ({ line, what }));
}
