import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { PulseError } from '../../daemon/errors.ts';
import type { ResponseOf } from '../../daemon/http/operations.ts';
import { bytesReply, type Reply } from '../../daemon/http/replies.ts';
import { readFileBytes, readTextFile } from '../../daemon/text-file.ts';
import { localDate } from '../../daemon/time-zone.ts';
import type { Assistant } from './assistant.ts';
import { opinionsPath, readDiary, readGrowth, readOpinions } from './growth/records.ts';
import type { Identity } from './identity/identity.ts';

// What the GET routes answer, in the shapes that the original's dashboard expects.

export interface View {
  assistant: Assistant;
  identity: Identity;
  startedAtMs: number;
  limit: number;
  cursor: number;
}

const AVATAR_TYPES = { png: 'image/png', jpg: 'image/jpeg', jpeg: 'image/jpeg', webp: 'image/webp' };

export function health({ assistant, identity }: View): ResponseOf<'getAssistantHealth'> {
  const { clock, timezone, config } = assistant.context;
  const today = localDate(clock.now(), timezone);
  const { opinions: held, problem } = readOpinions(identity);
  const problems = [assistant.heartbeatPause, ...assistant.identityProblems(), problem].flatMap(
    (text) => text || [],
  );
  const lastBeat = assistant.state.get('last_heartbeat');

  return {
    status: problems.length > 0 ? 'degraded' : 'ok',
    primary_da: identity.slug,
    identity_loaded: identity.source !== 'none',
    scheduled_tasks: assistant.tasks.store.activeCount(),
    last_heartbeat: lastBeat?.at ?? null,
    diary_entries_today: readDiary(identity).filter(({ date }) => date === today).length,
    opinions_count: held.length,
    heartbeat: assistant.heartbeatPause ? 'paused' : config.da.heartbeat ? 'on' : 'off',
    last_heartbeat_result: lastBeat ?? null,
    problems,
  };
}

export function identity({ assistant, identity: who, startedAtMs }: View): ResponseOf<'getIdentity'> {
  return {
    ...who.core,
    slug: who.slug,
    has_avatar: findAvatar(who) !== undefined,
    principal: who.relationship.principal,
    uptime_ms: assistant.context.clock.now() - startedAtMs,
  };
}

export function personality({ identity: who }: View): ResponseOf<'getPersonality'> {
  const { description, traits, anchors, preferences, companion, relationship, autonomy, writing, voice } =
    who;
  return {
    base_description: description,
    traits,
    anchors,
    preferences,
    companion: companion ?? null,
    relationship,
    autonomy,
    writing,
    voice: voice ? { provider: voice.provider } : null,
  };
}

export async function registry({ assistant }: View): Promise<ResponseOf<'listAssistants'>> {
  const { primary, workers } = await assistant.roster();
  const assistants = [primary, ...workers].map(({ slug, core, isWorker }) => ({
    slug,
    name: core.name,
    role: isWorker ? 'worker' : 'primary',
  }));
  return { primary: primary.slug, assistants };
}

export function avatar({ identity: who }: View): Reply {
  const found = findAvatar(who);
  if (!found)
    throw new PulseError('not_found', `There is no picture. Save one as USER/DA/${who.slug}/avatar.png.`);

  const { bytes } = readFileBytes(found.path, { followLink: false });
  const headers = {
    'content-type': found.type,
    'x-content-type-options': 'nosniff',
    'cache-control': 'no-store',
  };
  return bytesReply(200, bytes, headers);
}

export function diary(view: View): ResponseOf<'listDiaryEntries'> {
  const { rows, next_cursor } = newestFirst(readDiary(view.identity), view);
  return { entries: rows, next_cursor };
}

export function growth(view: View): ResponseOf<'listGrowthEvents'> {
  const { rows, next_cursor } = newestFirst(readGrowth(view.identity), view);
  return { events: rows, next_cursor };
}

export function opinions({ identity: who }: View): ResponseOf<'listOpinions'> {
  const { opinions: held, problem = null } = readOpinions(who);
  return { raw: readTextFile(opinionsPath(who)) ?? '', opinions: held, problem };
}

function newestFirst<Row>(all: Row[], { limit, cursor }: View): { rows: Row[]; next_cursor: string | null } {
  const end = cursor + limit;
  return { rows: all.toReversed().slice(cursor, end), next_cursor: end < all.length ? String(end) : null };
}

function findAvatar({ folder }: Identity): { path: string; type: string } | undefined {
  return Object.entries(AVATAR_TYPES)
    .map(([extension, type]) => ({ path: join(folder, `avatar.${extension}`), type }))
    .find(({ path }) => existsSync(path));
}
