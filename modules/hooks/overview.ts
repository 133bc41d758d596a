import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { isTable, type Table } from '../../daemon/config/conform.ts';
import { resolveUserPath } from '../../daemon/home.ts';
import type { ResponseOf } from '../../daemon/http/operations.ts';
import { parseRecord } from '../../daemon/lib/files/json-lines.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { readTextFile } from '../../daemon/text-file.ts';
import { latestEvents } from './event-log.ts';
import { rulesPath } from './files.ts';
import type { PatternsReading } from './patterns.ts';

const EVENT_COUNT = 100;

/** The answer of `GET /api/security`, in the original's shape. */
export function securityOverview(
  context: ModuleContext,
  { patterns, problem }: PatternsReading,
): ResponseOf<'getSecurity'> {
  const events: Table[] = [
    ...latestEvents(context, EVENT_COUNT).map((event) => ({ ...event })),
    ...originalEvents(context.paths.root),
  ]
    .sort((a, b) => (String(a.timestamp) < String(b.timestamp) ? 1 : -1))
    .slice(0, EVENT_COUNT);
  const eventCounts = new Map<string, number>();
  for (const { event_type, eventType } of events) {
    const type = String(event_type ?? eventType ?? 'unknown');
    eventCounts.set(type, (eventCounts.get(type) ?? 0) + 1);
  }

  return {
    version: patterns.version ?? null,
    lastUpdated: patterns.last_updated ?? null,
    philosophy: patterns.philosophy ?? null,
    blocked: patterns.bash.blocked,
    confirm: patterns.bash.confirm,
    alerts: patterns.bash.alert,
    trusted: patterns.bash.trusted,
    pathTiers: patterns.paths,
    events,
    eventCounts: Object.fromEntries(eventCounts),
    hooks: installedHooks(context),
    securityRules: readTextFile(rulesPath(context.paths)) ?? '',
    // Pulse marks outside text instead of guessing which of it is hostile.
    injectionPatterns: [],
    promptGuardPatterns: [],
    problem: problem ?? null,
  };
}

/** The JSON objects in a file, whole or one on each line. What cannot be read is passed over. */
function readRecords(path: string): Table[] {
  try {
    const text = readTextFile(path) ?? '';
    const whole = parseRecord(text);
    return whole ? [whole] : text.split('\n').slice(-EVENT_COUNT).map(parseRecord).filter(isTable);
  } catch {
    return [];
  }
}

/** What the original's own hooks have logged in MEMORY/SECURITY/YYYY/MM, in their latest two months. */
function originalEvents(root: string): Table[] {
  const below = (folder: string, name: RegExp): string[] =>
    (existsSync(folder) ? readdirSync(folder) : [])
      .filter((entry) => name.test(entry))
      .sort()
      .map((entry) => join(folder, entry));

  return below(join(root, 'MEMORY/SECURITY'), /^\d{4}$/)
    .flatMap((year) => below(year, /^\d\d$/))
    .slice(-2)
    .flatMap((month) => below(month, /\.jsonl?$/))
    .slice(-10 * EVENT_COUNT)
    .flatMap(readRecords);
}

function installedHooks({ paths, env, secrets }: ModuleContext): ResponseOf<'getSecurity'>['hooks'] {
  const [settings] = readRecords(resolveUserPath(paths.home, '~/.claude/settings.json', env));
  const tables = (list: unknown): Table[] => (Array.isArray(list) ? list.filter(isTable) : []);

  return Object.entries(isTable(settings?.hooks) ? settings.hooks : {}).flatMap(([event, groups]) =>
    tables(groups).flatMap(({ matcher = '', hooks }) =>
      tables(hooks).map(({ type, command, url }) => ({
        event,
        matcher,
        type,
        command: secrets.redact(String(command ?? url)),
      })),
    ),
  );
}
