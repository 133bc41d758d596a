import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { MINUTE_MS } from '../../daemon/clock.ts';
import { isTable, type Table } from '../../daemon/config/conform.ts';
import type { PulseEvent } from '../../daemon/events.ts';
import { resolveUserPath } from '../../daemon/home.ts';
import type { ResponseOf } from '../../daemon/http/operations.ts';
import { tailRecords } from '../../daemon/lib/files/json-lines.ts';
import { splitFrontmatter } from '../../daemon/lib/formats/frontmatter.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { findEvents } from '../../daemon/storage/event-history.ts';
import { readTextFile } from '../../daemon/text-file.ts';
import { readTable, tailLog, timeOf } from './records.ts';

const LISTED = 100;

/** A session that has not been touched for this long was abandoned. */
const ACTIVE_MS = 10 * MINUTE_MS;

const LADDER_STAGES = ['Sources', 'Ideas', 'Hypotheses', 'Experiments', 'Algorithms', 'Results'];

function newestFirst(records: Table[], count = Number.POSITIVE_INFINITY): Table[] {
  return records.sort((a, b) => timeOf(b.timestamp) - timeOf(a.timestamp)).slice(0, count);
}

/** Our own agent's stored events, newest first. */
function ownEvents(
  { db }: ModuleContext,
  type: string,
  statuses: string[] | null,
  count: number,
): PulseEvent[] {
  return findEvents(db, { type, statuses, limit: count });
}

async function toolRecords(
  context: ModuleContext,
  log: string,
  event: string,
  statuses: string[],
  count: number,
): Promise<Table[]> {
  const own = ownEvents(context, 'agent.tool', statuses, count).map(({ at, data }) => ({
    timestamp: at,
    event,
    origin: 'pulse',
    session_id: data.conversation_id,
    tool_name: data.tool,
    status: data.status,
    error: data.reason,
  }));
  return newestFirst([...own, ...(await tailLog(context, log, count))], count);
}

export function toolFailures(context: ModuleContext, count = LISTED): Promise<Table[]> {
  return toolRecords(context, 'tool-failures', 'tool_failure', ['error', 'denied'], count);
}

/** The calls that succeeded. */
export function toolActivity(context: ModuleContext, count = LISTED): Promise<Table[]> {
  return toolRecords(context, 'tool-activity', 'tool_use', ['ok'], count);
}

export async function agents(context: ModuleContext, count = LISTED): Promise<Table[]> {
  const own = ownEvents(context, 'agent.subagent', null, count).map(({ at, data }) => ({
    timestamp: at,
    event: data.status === 'running' ? 'subagent_start' : 'subagent_stop',
    origin: 'pulse',
    session_id: data.conversation_id,
    subagent_id: data.id,
    subagent_type: data.agent_type,
    description: data.title,
    status: data.status,
  }));
  return newestFirst([...own, ...(await tailLog(context, 'subagent-events', count))], count);
}

export function voiceEvents({ paths }: ModuleContext, count = LISTED): Promise<Table[]> {
  return tailRecords(join(paths.root, 'MEMORY/VOICE/voice-events.jsonl'), count);
}

export async function recentEvents(context: ModuleContext): Promise<ResponseOf<'listRecentEvents'>> {
  const bySource = {
    voice: await voiceEvents(context, 50),
    'tool-failure': await toolFailures(context, 50),
    subagent: await agents(context, 50),
    'tool-activity': await toolActivity(context),
  };
  const events = Object.entries(bySource).flatMap(([source, records]) =>
    records.map((record) => ({ ...record, source, type: record.event ?? record.type ?? source })),
  );
  return { events: newestFirst(events, 200) };
}

export function algorithm({ paths, clock }: ModuleContext): {
  algorithms: Table[];
  active: boolean;
  pulseStrip?: unknown[];
} {
  const state = readTable(paths.root, 'MEMORY/STATE/work.json');
  const sessions = Object.entries(isTable(state?.sessions) ? state.sessions : {}).flatMap(
    ([slug, session]) => {
      if (!isTable(session)) return [];

      const currentPhase = String(session.phase ?? 'idle').toUpperCase();
      const phaseStartedAt = timeOf(session.updatedAt ?? session.started);
      return {
        ...session,
        sessionId: slug,
        taskDescription: session.task ?? session.sessionName ?? slug,
        currentPhase,
        phaseStartedAt,
        algorithmStartedAt: timeOf(session.started),
        criteria: Array.isArray(session.criteria) ? session.criteria : [],
        ratings: Array.isArray(session.ratings) ? session.ratings : [],
        active: currentPhase !== 'COMPLETE' && clock.now() - phaseStartedAt < ACTIVE_MS,
      };
    },
  );
  sessions.sort((a, b) => b.phaseStartedAt - a.phaseStartedAt);
  return {
    algorithms: sessions,
    active: sessions.some(({ active }) => active),
    ...(state && { pulseStrip: sessions.flatMap(({ ratings }) => ratings) }),
  };
}

export function novelty({ paths }: ModuleContext): ResponseOf<'getNovelty'> {
  return readTable(paths.root, 'MEMORY/STATE/novelty-state.json') ?? { runs: [] };
}

export function ladder({ paths, env }: ModuleContext): ResponseOf<'getLadder'> {
  const root = resolveUserPath(paths.home, '~/Projects/Ladder', env);
  if (!existsSync(root)) return null;

  const entriesOf = (folder: string): NonNullable<ResponseOf<'getLadder'>>[string] =>
    (existsSync(folder) ? readdirSync(folder, { withFileTypes: true }) : [])
      .filter(
        (entry) => entry.isFile() && entry.name.endsWith('.md') && !/^(README|TEMPLATE)/i.test(entry.name),
      )
      .map(({ name }) => {
        const { fields = {} } = splitFrontmatter(readTextFile(join(folder, name)) ?? '');
        const { id = name.slice(0, -3), title = id, status = 'unknown', created = '' } = fields;
        return { id, title, status, created };
      });
  return Object.fromEntries(
    LADDER_STAGES.map((stage) => [stage.toLowerCase(), entriesOf(join(root, stage))]),
  );
}
