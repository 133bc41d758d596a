import * as z from 'zod/mini';
import { MAX_TIMER_MS, MINUTE_MS, SECOND_MS } from '../../daemon/clock.ts';
import { isTable, parseConfig, valueAt } from '../../daemon/config/conform.ts';
import { timeZoneName } from '../../daemon/config/load.ts';
import { messageOf } from '../../daemon/errors.ts';
import { didYouMean } from '../../daemon/text.ts';
import { described, describeFinding, integerBetween, someText } from '../../daemon/validate.ts';
import { DAY_MATCHES, Schedule } from './schedule.ts';

/** The key that each type of job cannot do without. */
const REQUIRED_KEY = { script: 'command', claude: 'prompt', agent: 'prompt' } as const;

export const ALLOW_IS_UNUSED =
  'Its allow list has no effect: the claude command is given no tools. Set type = "agent" to use the list.';

export const cronSchema = z.object({
  cron: z.prefault(
    z.object({
      enabled: z.optional(z.boolean()),
      max_concurrent: described(z._default(integerBetween(1, 1000), 16), 'How many jobs may run at once.'),
    }),
    {},
  ),
  // Each is parsed by itself, so that a bad one spoils no other.
  job: z._default(z.array(z.unknown()), []),
});

export type CronConfig = z.infer<typeof cronSchema>;

const lowerCase = z.string().check(z.trim(), z.toLowerCase());

export const jobSchema = z.object({
  name: described(
    someText.check(z.trim(), z.maxLength(200)),
    "A unique name. The job's history and state are kept under it.",
  ),
  schedule: described(z.string(), 'When it runs, as a cron expression.'),
  until: described(
    z.optional(
      z.union([
        z.string(),
        z.pipe(
          z.date(),
          z.transform((date) => date.toISOString()),
        ),
      ]),
    ),
    'A date or a time after which it no longer runs. A date includes its day.',
  ),
  type: described(z._default(lowerCase, 'script'), '`script`, `claude` or `agent`.'),
  command: described(z.optional(z.string()), 'The shell command of a `script` job.'),
  prompt: described(z.optional(z.string()), 'What a `claude` or `agent` job asks.'),
  model: described(z.optional(z.string()), 'The model of a `claude` or `agent` job.'),
  output: described(
    z._default(z.array(lowerCase), ['log']),
    'The channels that get its output. `[]` sends nothing.',
  ),
  priority: described(
    z.optional(z.enum(['low', 'normal', 'urgent'])),
    'The priority of its output. `urgent` passes quiet hours.',
  ),
  ack_within_ms: described(
    z.optional(integerBetween(1, MAX_TIMER_MS)),
    'Escalates its output unless you acknowledge it within this time.',
  ),
  escalate_to: described(
    z.optional(z.array(lowerCase).check(z.minLength(1))),
    'The channels that it escalates to. Without it, those of `[notifications]`.',
  ),
  enabled: described(z._default(z.boolean(), true), 'A job that is switched off can still be run by hand.'),
  timezone: described(
    z.optional(timeZoneName),
    "The IANA time zone of its schedule. Without it, the config's.",
  ),
  missed: described(
    z._default(z.enum(['run-once', 'skip']), 'run-once'),
    'Whether it runs once after a missed slot.',
  ),
  day_match: described(
    z.optional(z.enum(DAY_MATCHES)),
    'Whether the day of the month and the weekday must both match. Without it, `both`.',
  ),
  timeout_ms: described(
    z.optional(integerBetween(1, MAX_TIMER_MS)),
    'The limit for each attempt. Without it, 60 s for a script and 5 minutes for other types.',
  ),
  retries: described(z._default(integerBetween(0, 20), 0), 'How often a failed run is tried again.'),
  retry_delay_ms: described(
    z._default(integerBetween(0, MAX_TIMER_MS), SECOND_MS),
    'The wait before the first retry. It doubles each time.',
  ),
  env: described(z._default(z.record(z.string(), z.string()), {}), 'Further environment variables.'),
  budget_usd: described(
    z.optional(z.number().check(z.gte(0))),
    'The spending cap for one attempt. Without it, `turn_budget_usd`.',
  ),
  allow: described(
    z._default(z.array(z.string()), []),
    'Permission rules for what the agent may do in this job.',
  ),
});

export type JobSettings = z.infer<typeof jobSchema> & { timeout_ms: number };

/** A `[[job]]` as written. It can run if it has `runnable`; otherwise `problem` says why not. */
export interface Job {
  name: string;
  expression: string;
  timezone: string;
  enabled: boolean;
  runnable?: { settings: JobSettings; schedule: Schedule };
  problem?: string;
  /** An earlier job has this name, and the history under it. */
  isDuplicate?: boolean;
  /** Set when Pulse does itself what this job's missing script was to do. It says how. */
  replacement?: string;
  warnings: string[];
}

/** `otherTypes` are the job types that modules have added to the three that PULSE.toml always knows. */
export function readJobs(tables: unknown[], defaultZone: string, otherTypes: string[] = []): Job[] {
  const types = [...new Set([...Object.keys(REQUIRED_KEY), ...otherTypes])];
  const schedules = new Map<string, Schedule>();
  const names = new Set<string>();

  return tables.map((table, index) => {
    const job = readJob(table, `job-${index + 1}`, defaultZone, types, schedules);
    if (!names.has(job.name)) {
      names.add(job.name);
      return job;
    }

    const problem = `Duplicate name: an earlier job is also called "${job.name}", and only that one runs. Rename this one.`;
    return { ...job, runnable: undefined, problem, isDuplicate: true };
  });
}

function readJob(
  table: unknown,
  fallbackName: string,
  defaultZone: string,
  types: string[],
  schedules: Map<string, Schedule>,
): Job {
  const written = (key: string): string =>
    String((isTable(table) ? valueAt(table, key) : undefined) ?? '').trim();
  const parsed = parseConfig(jobSchema, table);
  const name = written('name') || fallbackName;
  const job: Job = {
    name,
    expression: written('schedule'),
    timezone: written('timezone') || defaultZone,
    enabled: parsed.ok ? parsed.value.enabled : written('enabled').toLowerCase() !== 'false',
    warnings: parsed.warnings.map((warning) => `Job "${name}": ${describeFinding(warning)}`),
  };
  if (!parsed.ok) return { ...job, problem: parsed.problems.map(describeFinding).join(' ') };

  const { type, day_match, timeout_ms = type === 'script' ? MINUTE_MS : 5 * MINUTE_MS } = parsed.value;
  if (!types.includes(type)) {
    return {
      ...job,
      problem: `There is no job type "${type}".${didYouMean(type, types)} Types: ${types.join(', ')}.`,
    };
  }
  const required = Object.entries(REQUIRED_KEY).find(([known]) => known === type)?.[1];
  if (required && !parsed.value[required]?.trim()) {
    return { ...job, problem: `The ${required} is missing. A job of type ${type} needs ${required} = "…".` };
  }

  if (type === 'claude' && parsed.value.allow.length > 0)
    job.warnings.push(`Job "${name}": ${ALLOW_IS_UNUSED}`);
  if (parsed.value.escalate_to && !parsed.value.ack_within_ms)
    job.warnings.push(`Job "${name}" sets escalate_to without ack_within_ms, so it never escalates.`);

  try {
    // A parsed schedule takes 80 kB, so jobs with the same timing share one.
    const key = JSON.stringify([job.expression, job.timezone, day_match, parsed.value.until]);
    const schedule =
      schedules.get(key) ??
      new Schedule(job.expression, job.timezone, day_match ?? 'both', parsed.value.until);
    schedules.set(key, schedule);

    if (schedule.restrictsBothDays && !day_match) {
      job.warnings.push(
        `Job "${name}" sets both the day of the month and the weekday, so it runs only when both match. ` +
          'Set day_match = "either" for crontab\'s rule, or "both" to keep this one.',
      );
    }
    return { ...job, runnable: { settings: { ...parsed.value, timeout_ms }, schedule } };
  } catch (error) {
    return { ...job, problem: messageOf(error) };
  }
}
