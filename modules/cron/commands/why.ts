import { homePaths } from '../../../daemon/home.ts';
import { Client } from '../../../daemon/lib/command/client.ts';
import type { Invocation } from '../../../daemon/lib/command/invocation.ts';
import { readDatabase } from '../../../daemon/lib/command/read-database.ts';
import { cell, formatDuration, formatTime, plain, report } from '../../../daemon/lib/command/terminal.ts';
import { plural, shellQuote } from '../../../daemon/text.ts';
import { noSuchJob } from '../job-list.ts';
import { COOL_DOWN_MS, FAILURES_TO_TRIP } from '../job-state.ts';
import type { JobOverview, Run } from '../responses.ts';
import type { SkipReason } from '../slots.ts';
import { CronStore, type Trigger } from '../store.ts';
import { currentJobs } from './current-jobs.ts';

const BECAUSE: Record<Trigger, string> = {
  schedule: 'because its time had come',
  'catch-up': 'to catch up on a time that it had missed',
  manual: 'because it was run by hand',
  webhook: 'because a webhook called it',
};

const SKIPPED_BECAUSE: Record<string, string> = {
  'daemon down': 'Pulse was not running',
  'machine asleep': 'the machine was asleep',
  'still running': 'its previous run had not finished',
  tripped: 'it had failed too often',
  paused: 'it was paused',
  'schedule changed': 'its schedule or time zone changed before Pulse could run it',
} satisfies Record<SkipReason, string>;

export async function why({ home, json, args: [name = ''] }: Invocation): Promise<void> {
  const { jobs, isRunning } = await currentJobs(home);
  const job = jobs.find((candidate) => candidate.name === name);
  if (!job)
    throw noSuchJob(
      name,
      jobs.map((other) => other.name),
    );

  const [newest, previous] =
    readDatabase(homePaths(home).database, (db) =>
      new CronStore(db).runs(name, Number.MAX_SAFE_INTEGER, 2),
    ) ?? [];
  // A catch-up is recorded just after the slots that it stands in for.
  const skipped = [newest, newest?.trigger === 'catch-up' ? previous : undefined].find(
    (run) => run?.status === 'skipped',
  );

  const explanation = [
    job.description && `Its schedule: ${job.description.replace(/\.$/, '')} (${job.timezone}).`,
    job.last_run ? explainRun(job.last_run, job, isRunning) : 'It has never run.',
    job.last_run?.retry_at &&
      `That failure may pass, so the run is tried again at ${formatTime(job.last_run.retry_at, job.timezone)}. To stop that: pulse jobs cancel ${shellQuote(name)}`,
    ...(isRunning ? await explainDeliveries(home, job.last_run) : []),
    skipped && explainSkip(skipped, job),
    explainNext(job, isRunning),
  ].flatMap((sentence) => sentence || []);

  const { status, last_run, next_run_at } = job;
  report(json, { name, status, daemon_running: isRunning, last_run, next_run_at, explanation }, () =>
    console.log(plain(explanation.join('\n'))),
  );
}

function explainRun(run: Run, { timezone }: JobOverview, isRunning: boolean): string {
  if (run.status === 'running' && isRunning && !run.started_at) {
    return 'It is due, and waits for its turn: as many jobs are running as max_concurrent under [cron] allows.';
  }

  const reason = cell(run.reason, 400);
  const outcomes: Partial<Record<Run['status'], string>> = {
    running: isRunning ? 'It is still running.' : 'Pulse went down before it finished.',
    ok: 'It succeeded.',
    quiet: run.reason
      ? `No message was sent. ${reason}`
      : 'It succeeded and had nothing to say, so no message was sent.',
    interrupted: `It was interrupted. ${reason}`,
  };
  const failure = `It failed${run.attempts > 1 ? ` in each of ${run.attempts} attempts` : ''}. ${reason}`;
  const started = formatTime(run.started_at ?? run.finished_at ?? run.scheduled_at, timezone);
  return `It last ran at ${started}, ${BECAUSE[run.trigger]}. ${outcomes[run.status] ?? failure}`;
}

/** To the user, a job whose message never came did not run. */
async function explainDeliveries(home: string, run: Run | null): Promise<string[]> {
  if (!run?.notification_id) return [];

  const notification = await new Client(home)
    .get<'getNotification'>(`/api/notifications/${run.notification_id}`)
    .catch(() => undefined);
  return (notification?.deliveries ?? [])
    .filter(({ status }) => status !== 'sent')
    .map(({ channel, status, reason }) =>
      `Its message ${status === 'failed' ? 'could not be' : 'has not yet been'} sent by ${channel}. ${cell(reason, 400)}`.trim(),
    );
}

function explainSkip(
  { count, reason, scheduled_at, last_scheduled_at }: Run,
  { timezone }: JobOverview,
): string {
  const first = formatTime(scheduled_at, timezone);
  const when =
    count > 1
      ? `${plural(count, 'time')} from ${first} to ${formatTime(last_scheduled_at, timezone)}`
      : `at ${first}`;
  return `It was skipped ${when}, because ${SKIPPED_BECAUSE[reason ?? ''] ?? reason}.`;
}

function explainNext(job: JobOverview, isRunning: boolean): string {
  const name = shellQuote(job.name);
  if (job.status === 'disabled') return 'It will not run, because the config has enabled = false for it.';
  if (job.status === 'replaced') return `It will not run. ${job.description}`;
  if (job.status === 'invalid') return `It cannot run until its config is corrected. ${job.problem}`;
  if (job.status === 'paused')
    return `It will not run, because it is paused. To change that: pulse jobs resume ${name}`;
  if (!job.next_run_at) return 'Its schedule has no further time.';

  const next = `${formatTime(job.next_run_at, job.timezone)}, in ${formatDuration(Math.max(0, Date.parse(job.next_run_at) - Date.now()))}`;
  if (!isRunning) {
    const missed =
      job.missed === 'skip'
        ? 'Times that it misses are skipped'
        : 'If it misses a time, it runs once when Pulse starts';
    return `Pulse is not running, so neither will this job: run \`pulse start\`. It is next due at ${next}. ${missed}.`;
  }
  if (job.status !== 'tripped') return `It runs next at ${next}.`;
  return `After ${FAILURES_TO_TRIP} failures in a row it rests for ${formatDuration(COOL_DOWN_MS)}, so it runs next at ${next}. To end that now: pulse jobs reset ${name}`;
}
