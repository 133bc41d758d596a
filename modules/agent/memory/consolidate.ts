import { join } from 'node:path';
import * as z from 'zod/mini';
import { findJson } from '../../../daemon/json.ts';
import { splitFrontmatter } from '../../../daemon/lib/formats/frontmatter.ts';
import { plural } from '../../../daemon/text.ts';
import { decodeText } from '../../../daemon/text-file.ts';
import { localDate } from '../../../daemon/time-zone.ts';
import { check, someText } from '../../../daemon/validate.ts';
import type { JobOutcome, JobRequest } from '../../cron/index.ts';
import { bytesAt, FileChanges, hashOf } from '../file-changes.ts';
import { complete } from '../gateway/complete.ts';
import { Places } from '../permissions/places.ts';
import type { Core } from '../session.ts';
import { formatMemory, listMemories, memoryName, memoryPath } from './files.ts';
import { MEMORY_FOLDER } from './nightly-job.ts';

/** Fewer new or changed memories than this are not worth a call. */
const ENOUGH_NEW = 5;
const INPUT_LENGTH = 80_000;
const BUDGET_USD = 0.25;

const PROMPT = `These are an assistant's saved memories about one person, as JSON. Tidy them.
Merge memories on the same subject into one that keeps every fact which still holds; where two disagree, the newer is right. Remove a memory only if another replaces it or its date has passed. Leave the rest alone.
Reply with only this JSON: {"merge": [{"from": ["Name", "OtherName"], "name": "a few words", "content": "…"}], "remove": ["Name"]}`;

const planSchema = z.object({
  merge: z._default(
    z.array(z.object({ from: z.array(z.string()).check(z.minLength(2)), name: someText, content: someText })),
    [],
  ),
  remove: z._default(z.array(z.string()), []),
});

interface Memory {
  name: string;
  updated: string;
  path: string;
  bytes: Buffer;
}

/** Merges and prunes memories. What it replaces is kept in `MEMORY/.archive/`, and a bad answer changes nothing. */
export async function consolidateMemory(
  core: Core,
  { job, spentUsd = 0, signal }: JobRequest,
): Promise<JobOutcome> {
  const { context, gateway } = core;
  const source = `job:${job.name}`;
  const places = new Places(context.paths, context.env);
  const memories = await readMemories(core, places);
  const isNew = ({ name, bytes }: Memory): boolean =>
    !context.db.get('SELECT 1 FROM consolidated_memories WHERE name = ? AND hash = ?', name, hashOf(bytes));
  if (memories.filter(isNew).length < ENOUGH_NEW || !gateway.isConfigured) return { output: '' };

  const today = localDate(context.clock.now(), context.timezone);
  const shown = memories.map(({ name, updated, bytes }) => ({
    name,
    updated,
    text: splitFrontmatter(decodeText(bytes)).body.trim(),
  }));
  const text = context.secrets.redact(JSON.stringify({ today, memories: shown }));
  const answer = await complete(context, gateway, {
    system: PROMPT,
    text,
    source,
    model: 'haiku',
    budgetUsd: BUDGET_USD,
    signal,
  });
  if (answer.status !== 'success')
    return {
      output: '',
      failure: `${answer.status}: ${answer.reason}`,
      isTransient: answer.is_transient,
      isFinal: !answer.is_transient || spentUsd + answer.cost_usd >= BUDGET_USD,
      costUsd: answer.cost_usd,
    };

  const plan = check(planSchema, findJson(answer.text));
  const retired = plan.ok ? [...plan.value.merge.flatMap(({ from }) => from), ...plan.value.remove] : [];
  const objection = plan.ok
    ? objectionTo(plan.value, retired, memories, places)
    : 'it is not the JSON that was asked for';
  if (!plan.ok || objection)
    return { output: '', failure: `The model's answer changed nothing: ${objection}.`, isFinal: true };

  const changes = new FileChanges(context);
  const leaving = memories.filter(({ name }) => retired.includes(name));
  for (const { name, bytes } of leaving) {
    const archived = join(
      places.user.real,
      MEMORY_FOLDER,
      '.archive',
      `${name}.${today}.${hashOf(bytes)?.slice(0, 6)}.md`,
    );
    await changes.replace(archived, hashOf(bytesAt(archived)), bytes);
  }

  const written = plan.value.merge.map((merged) => ({
    ...merged,
    path: memoryPath(places, merged.name).real,
  }));
  for (const { name, content, path } of written) {
    await changes.replace(
      path,
      hashOf(leaving.find((memory) => memory.path === path)?.bytes),
      formatMemory(name, content, today),
    );
  }
  for (const { path, bytes } of leaving) {
    if (!written.some((merged) => merged.path === path))
      await changes.replace(path, hashOf(bytes), undefined);
  }

  const remaining = await readMemories(core, places);
  context.db.transaction(() => {
    context.db.run('DELETE FROM consolidated_memories');
    for (const { name, bytes } of remaining)
      context.db.run('INSERT OR REPLACE INTO consolidated_memories VALUES (?, ?)', name, hashOf(bytes));
  });
  return {
    output:
      leaving.length === 0
        ? ''
        : `Tidied ${plural(leaving.length, 'memory file')} into ${written.length}. The old ones are in USER/${MEMORY_FOLDER}/.archive/.`,
  };
}

/** The newest that fit in one call. */
async function readMemories({ context }: Core, places: Places): Promise<Memory[]> {
  const memories: Memory[] = [];
  let length = 0;
  for (const entry of await listMemories(context.use('user-index'))) {
    const path = join(places.user.real, entry.path);
    const bytes = entry.problem || entry.path.split('/').length > 2 ? undefined : bytesAt(path);
    if (!bytes || length + bytes.length > INPUT_LENGTH) continue;

    length += bytes.length;
    memories.push({
      name: entry.path.slice(MEMORY_FOLDER.length + 1, -'.md'.length),
      updated: entry.last_updated,
      path,
      bytes,
    });
  }
  return memories;
}

function objectionTo(
  plan: z.infer<typeof planSchema>,
  retired: string[],
  memories: Memory[],
  places: Places,
): string | undefined {
  const named = retired.map((name) => memories.find((memory) => memory.name === name));
  if (named.includes(undefined)) return 'it names a memory that does not exist';
  if (named.some((memory) => memory && hashOf(bytesAt(memory.path)) !== hashOf(memory.bytes)))
    return 'a memory was edited meanwhile';
  if (plan.remove.length > memories.length / 2) return 'it would remove more than half of the memories';

  const paths = plan.merge.map(({ name }) => memoryName(name) && memoryPath(places, name).real);
  const overwrites = (path: string): boolean =>
    bytesAt(path) !== undefined && !named.some((memory) => memory?.path === path);
  if (paths.includes('') || new Set(paths).size < paths.length || paths.some(overwrites))
    return 'a merged memory has no name of its own';
  return undefined;
}
