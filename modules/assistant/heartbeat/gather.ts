import { join } from 'node:path';
import { DAY_MS, HOUR_MS } from '../../../daemon/clock.ts';
import { isTable } from '../../../daemon/config/conform.ts';
import { messageOf } from '../../../daemon/errors.ts';
import { parseJsonText } from '../../../daemon/json.ts';
import { describeTime } from '../../../daemon/lib/time/wall-time.ts';
import { readTextFile } from '../../../daemon/text-file.ts';
import { readAgenda } from '../agenda.ts';
import type { Assistant } from '../assistant.ts';
import { asText, dig } from '../data-files.ts';
import { readRatings } from '../ratings.ts';
import { HEARTBEAT_JOB } from '../routine-jobs.ts';
import { listTasks } from '../tasks/listing.ts';
import { jobNameOf } from '../tasks/task.ts';

export const HEARTBEAT_AUTHOR = 'heartbeat';

const AHEAD_MS = 2 * HOUR_MS;
const MAX_PER_SOURCE = 200;
const SEARCHED_RUNS = 100;

/** One thing that is the case. Its key changes only when it becomes news again, never with the mere time. */
export interface Fact {
  key: string;
  text: string;
  /** It is shown beside news, and is never news itself. */
  isBackground?: boolean;
}

/** Layer one of the heartbeat. It calls no model, and a source that fails spoils no other. */
export async function gather(
  assistant: Assistant,
  signal: AbortSignal,
): Promise<{ facts: Fact[]; problems: string[] }> {
  const { context } = assistant;
  const nowMs = context.clock.now();
  const at = (time: string): string => describeTime(Date.parse(time), context.timezone);
  const problems: string[] = [];

  const sources: Record<string, () => Fact[] | Promise<Fact[]>> = {
    async 'The agenda'() {
      const agenda = await readAgenda(
        assistant,
        { fromMs: nowMs, toMs: nowMs + AHEAD_MS, withMail: true },
        signal,
      );
      problems.push(...agenda.problems);
      return [
        ...agenda.events.map(({ uid, title, start }) => ({
          key: `event ${uid} ${start}`,
          text: `Calendar, ${start ? at(start) : 'all day'}: ${title}`,
        })),
        ...agenda.mail.map(({ id, from, subject }) => ({
          key: `mail ${id}`,
          text: `Unread mail from ${from}: ${subject}`,
        })),
      ];
    },

    'The tasks': () =>
      listTasks(assistant).tasks.flatMap(({ name, status, next_run_at, details }): Fact[] => {
        if (['failing', 'tripped', 'invalid'].includes(status) && name !== HEARTBEAT_JOB) {
          const job = 'action' in details ? jobNameOf(details) : name;
          const key = `failing ${job} since ${lastSuccessOf(assistant, job)}`;
          return [{ key, text: `The job "${name}" is ${status}.` }];
        }
        if (!('action' in details) || !next_run_at || Date.parse(next_run_at) > nowMs + AHEAD_MS) return [];

        // A daily reminder is part of an idle day, and the heartbeat's own are no news to it.
        const isBackground = details.schedule.type === 'recurring' || details.created_by === HEARTBEAT_AUTHOR;
        return [
          {
            key: `task ${details.id}`,
            text: `Already scheduled for ${at(next_run_at)}: ${name}`,
            isBackground,
          },
        ];
      }),

    'MEMORY/STATE/work.json': () => activeWork(context.paths.root),

    'The USER index': async () =>
      ((await context.use('user-index')?.list({ overdue: true }, MAX_PER_SOURCE)) ?? []).map(
        ({ path, last_updated }) => ({
          key: `review ${path} ${last_updated}`,
          text: `USER/${path} is overdue for review.`,
        }),
      ),

    'The ratings': async () =>
      (await readRatings(context.paths.root, nowMs - DAY_MS, nowMs)).map(({ time, rating, comment }) => ({
        key: `rating ${time}`,
        text: `The user rated an answer ${rating} out of 10. ${comment}`,
      })),
  };

  const facts: Fact[] = [];
  for (const [name, read] of Object.entries(sources)) {
    try {
      facts.push(...(await read()).slice(0, MAX_PER_SOURCE));
    } catch (error) {
      problems.push(
        `${name} could not be read: ${error instanceof SyntaxError ? 'it is not valid JSON.' : messageOf(error)}`,
      );
    }
  }
  return { facts, problems };
}

/** The id of a job's last good run, which tells one streak of failures from the next. */
function lastSuccessOf(assistant: Assistant, job: string): number | undefined {
  const runs = assistant.context.need('cron').listRuns(job, SEARCHED_RUNS);
  return runs.find(({ status }) => status === 'ok' || status === 'quiet')?.id;
}

/** The sessions that the original's hooks record. */
function activeWork(root: string): Fact[] {
  const sessions = dig(
    parseJsonText(readTextFile(join(root, 'MEMORY/STATE/work.json'))?.trim() || '{}'),
    'sessions',
  );
  return Object.entries(isTable(sessions) ? sessions : {}).flatMap(([slug, session]) => {
    const phase = asText(dig(session, 'phase')).toLowerCase();
    const text = `Work in progress${phase && ` (${phase})`}: ${asText(dig(session, 'task')) || slug}`;
    return /^(complete|done)/.test(phase) ? [] : [{ key: `work ${slug} ${phase}`, text }];
  });
}
