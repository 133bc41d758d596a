import * as z from 'zod/mini';
import { DAY_MS, isoTime } from '../../../daemon/clock.ts';
import { messageOf } from '../../../daemon/errors.ts';
import { plural, truncate } from '../../../daemon/text.ts';
import { localDate } from '../../../daemon/time-zone.ts';
import { isTransient, TransientError } from '../../../daemon/transient.ts';
import type { Schema } from '../../../daemon/validate.ts';
import type { Exchange } from '../../agent/index.ts';
import type { JobOutcome, JobRequest } from '../../cron/index.ts';
import { judge } from '../ask-model.ts';
import type { Assistant } from '../assistant.ts';
import { type Identity, mayInitiate } from '../identity/identity.ts';
import { slotOf } from '../jobs.ts';
import { readRatings } from '../ratings.ts';
import type { DiaryEntry } from '../responses.ts';
import type { GrowthMarks } from '../state.ts';
import { BACKGROUND_OWNER, isStrangers } from '../tasks/task.ts';
import { drifted, saveTraits } from './drift.ts';
import { evidenceSchema, MAX_OPINIONS, reviseOpinions } from './opinion-rules.ts';
import { saveRevisions } from './opinions-file.ts';
import { DIARY_PROMPT, DRIFT_PROMPT, OPINIONS_PROMPT } from './prompts.ts';
import { addToDiary, readDiary, requireOpinions } from './records.ts';

const MAX_EXCHANGES = 2000;
const SHOWN_EXCHANGES = 40;
const SHOWN_ENTRIES = 31;
const WEEK_MS = 7 * DAY_MS;
const DRIFT_EVERY_MS = 31 * DAY_MS;

const diarySchema = z.object({
  topics: z.array(z.string()),
  mood: z.enum(['positive', 'neutral', 'frustrated']),
  notable_moments: z.array(z.string()),
  learning: z.nullish(z.string()),
});
const driftSchema = z.object({ changes: z.record(z.string(), z.number()) });

/** One assistant's part in one run. */
interface Turn {
  assistant: Assistant;
  identity: Identity;
  request: JobRequest;
  nowMs: number;
  marks: GrowthMarks;
  mark(change: GrowthMarks): void;
}

type Step = (turn: Turn) => Promise<string[]>;

export function diaryJob(assistant: Assistant, request: JobRequest): Promise<JobOutcome> {
  return forEachAssistant(assistant, request, [writeDiary]);
}

export function growthJob(assistant: Assistant, request: JobRequest): Promise<JobOutcome> {
  return forEachAssistant(assistant, request, [weighOpinions, driftTraits]);
}

async function forEachAssistant(
  assistant: Assistant,
  request: JobRequest,
  steps: Step[],
): Promise<JobOutcome> {
  const { state, context } = assistant;
  const { primary, workers, problems } = await assistant.roster();
  if (problems.length > 0) return { output: '', failure: problems.join(' ') };

  const [lines, failures]: [string[], string[]] = [[], []];
  let isAllTransient = true;
  for (const identity of [primary, ...workers]) {
    const { slug } = identity;
    const marks = { ...state.get('growth_marks')?.[slug] };
    const mark = (change: GrowthMarks): void =>
      state.set('growth_marks', { ...state.get('growth_marks'), [slug]: Object.assign(marks, change) });

    for (const step of steps) {
      try {
        const turn = { assistant, identity, request, nowMs: context.clock.now(), marks, mark };
        lines.push(...(await step(turn)).map((line) => `${slug}: ${line}`));
      } catch (error) {
        failures.push(`${slug}: ${messageOf(error)}`);
        isAllTransient &&= isTransient(error);
      }
    }
  }
  // Each step marks what it has done, so a run that is tried again does only the rest.
  return { output: lines.join('\n'), failure: failures.join(' ') || undefined, isTransient: isAllTransient };
}

/** Throws when there is no usable answer, before anything has been changed. */
async function ask<Value>(
  { assistant, identity, request }: Turn,
  system: string,
  input: object,
  schema: Schema<Value>,
): Promise<Value> {
  const { value, reason, is_transient } = await judge(assistant, identity, schema, {
    source: 'assistant:growth',
    model: assistant.context.config.da.growth_model,
    signal: request.signal,
    system,
    text: JSON.stringify(input),
  });
  if (value === undefined) throw is_transient ? new TransientError(reason) : new Error(reason);
  return value;
}

/** Covers all since the last entry, so that what is said late at night or before a failed run is not left out. */
async function writeDiary(turn: Turn): Promise<string[]> {
  const { assistant, identity, nowMs } = turn;
  const { timezone, paths, secrets, need } = assistant.context;
  const slotMs = slotOf(assistant, turn.request) ?? nowMs;
  const fromMs = Math.max(turn.marks.diaryUntilMs ?? slotMs - DAY_MS, slotMs - WEEK_MS);

  const exchanges = need('agent')
    .exchangesBetween(fromMs, nowMs + 1, MAX_EXCHANGES)
    .filter(
      ({ owner, answer }) =>
        answer &&
        (identity.isWorker ? owner === BACKGROUND_OWNER + identity.slug : !/^(job|assistant):/.test(owner)),
    );
  const last = exchanges.at(-1);
  if (!last) {
    turn.mark({ diaryUntilMs: fromMs });
    return [];
  }

  const shown = readable(assistant, exchanges).slice(-SHOWN_EXCHANGES);
  const { topics, mood, notable_moments, learning } =
    shown.length > 0
      ? await ask(turn, DIARY_PROMPT, shown, diarySchema)
      : { topics: [], mood: 'neutral', notable_moments: [], learning: null };

  const tidy = (texts: string[], count: number): string[] =>
    texts.slice(0, count).map((text) => secrets.redact(truncate(text, 300)));
  const ratings = identity.isWorker ? [] : await readRatings(paths.root, fromMs, nowMs);
  const total = ratings.reduce((sum, { rating }) => sum + rating, 0);
  const entry: DiaryEntry = {
    date: localDate(Math.max(slotMs, last.started_at), timezone),
    timestamp: isoTime(nowMs),
    interaction_count: exchanges.length,
    topics: tidy(topics, 5),
    mood,
    avg_rating: ratings.length > 0 ? Math.round((10 * total) / ratings.length) / 10 : null,
    notable_moments: tidy(notable_moments, 3),
    learning: (learning && mayInitiate(identity, 'log_learning') && tidy([learning], 1)[0]) || null,
  };
  await assistant.inTurn('files', () => addToDiary(identity, entry));
  turn.mark({ diaryUntilMs: nowMs + 1 });
  return [`wrote the diary for ${entry.date}, from ${plural(exchanges.length, 'exchange')}`];
}

/**
 * What the diary holds ends up in the system prompt, so only the user's own words may reach it. Once a conversation
 * has outside text, any answer in it may repeat that text.
 */
function readable({ context }: Assistant, exchanges: Exchange[]): { user: string; you?: string }[] {
  const typed = new Set(context.use('chat')?.typedTurns(Math.min(...exchanges.map(({ id }) => id))));
  return exchanges.flatMap(({ id, owner, outside_source, question, answer }) => {
    if (isStrangers(owner)) return [];
    const user = truncate(question, 400);
    if (outside_source === null) return [{ user, you: truncate(answer, 300) }];
    return typed.has(id) ? [{ user }] : [];
  });
}

async function weighOpinions(turn: Turn): Promise<string[]> {
  const { assistant, identity, nowMs } = turn;
  if (!mayInitiate(identity, 'log_learning'))
    return ['opinions are left alone, since can_initiate lacks log_learning'];

  const diary = diarySince(identity, turn.marks.opinionsUntilMs ?? nowMs - DRIFT_EVERY_MS);
  const opinions = requireOpinions(identity)
    .slice(0, MAX_OPINIONS)
    .map(({ topic, belief }) => ({ topic, belief: truncate(belief, 300) }));
  const evidence =
    diary.length > 0
      ? await ask(turn, OPINIONS_PROMPT, { opinions, diary }, evidenceSchema)
      : { confirmed: [], contradicted: [], new: [] };

  // They are read again, since the user may have edited them during the call.
  const today = localDate(nowMs, assistant.context.timezone);
  const changes = await assistant.inTurn('files', () =>
    saveRevisions(identity, reviseOpinions(requireOpinions(identity), evidence, today), nowMs),
  );
  turn.mark({ opinionsUntilMs: nowMs });
  return changes.map(({ details }) => details);
}

async function driftTraits(turn: Turn): Promise<string[]> {
  const { assistant, identity, nowMs } = turn;
  const { driftAtMs } = turn.marks;
  // The first month is for getting to know the user.
  if (driftAtMs === undefined) turn.mark({ driftAtMs: nowMs });
  if (driftAtMs === undefined || nowMs - driftAtMs < DRIFT_EVERY_MS) return [];

  const diary = diarySince(identity, driftAtMs);
  if (diary.length === 0) return [];
  const { changes: proposed } = await ask(
    turn,
    DRIFT_PROMPT,
    { traits: identity.traits, never_changes: identity.anchors, diary },
    driftSchema,
  );

  // Marked first: a crash may cost a month's drift, but cannot double it.
  turn.mark({ driftAtMs: nowMs });
  const changes = await assistant.inTurn('files', async () => {
    const current = await assistant.identity(identity.slug);
    return saveTraits(assistant, current, drifted(current, proposed), { cause: 'monthly drift' });
  });
  return changes.map(({ details }) => details);
}

function diarySince(identity: Identity, sinceMs: number): object[] {
  return readDiary(identity)
    .filter(({ timestamp, date, topics, notable_moments, learning }) => {
      const hasContent = topics.length + notable_moments.length > 0 || learning;
      return hasContent && Date.parse(timestamp ?? date) > sinceMs;
    })
    .slice(-SHOWN_ENTRIES)
    .map(({ date, topics, mood, avg_rating, notable_moments, learning }) => ({
      date,
      topics,
      mood,
      avg_rating,
      notable_moments,
      learning,
    }));
}
