import { Client } from '../../../daemon/lib/command/client.ts';
import type { Invocation } from '../../../daemon/lib/command/invocation.ts';
import {
  cell,
  formatDuration,
  formatTime,
  paint,
  paintStatus,
  plain,
  printTable,
  report,
} from '../../../daemon/lib/command/terminal.ts';
import { plural } from '../../../daemon/text.ts';
import type { Run } from '../responses.ts';

function jobPath([name = '']: string[]): string {
  return `/api/jobs/${encodeURIComponent(name)}`;
}

export async function list({ home, json }: Invocation): Promise<void> {
  report(json, await new Client(home).get<'listJobs'>('/api/jobs'), ({ jobs }) => {
    if (jobs.length === 0) return console.log('There are no jobs. Add a [[job]] to PULSE.toml.');

    printTable(
      ['NAME', 'SCHEDULE', 'STATUS', 'NEXT RUN', 'LAST RUN'],
      jobs.map(({ name, schedule, status, next_run_at, last_run }) => [
        cell(name),
        cell(schedule),
        paintStatus(status),
        formatTime(last_run?.retry_at ?? next_run_at),
        last_run ? `${formatTime(last_run.started_at)} ${paintStatus(last_run.status)}` : '-',
      ]),
    );
    const troubled = jobs.filter(({ problem }) => problem);
    if (troubled.length > 0) console.log();
    for (const { name, problem } of troubled)
      console.log(`${paint('bold', cell(name))}: ${cell(problem, 400)}`);
  });
}

export async function run({ home, json, args, options }: Invocation<{ wait?: boolean }>): Promise<void> {
  const client = new Client(home);
  if (options.wait === false) {
    const started = await client.call<'runJob'>('POST', `${jobPath(args)}/run`);
    return report(json, started, ({ run_id }) => console.log(`Started run ${run_id}.`));
  }

  const finished = await client.call<'runJob'>('POST', `${jobPath(args)}/run?wait=true`);
  if (finished.status !== 'ok' && finished.status !== 'quiet') process.exitCode = 1;

  report(json, finished, ({ output, status, reason, dropped_bytes = 0 }) => {
    if (output) console.log(plain(output));
    const notes = [
      `${status} in ${durationOf(finished)}.`,
      reason,
      finished.retry_at && `It is tried again at ${formatTime(finished.retry_at)}.`,
      dropped_bytes > 0 && `${dropped_bytes} more bytes were dropped.`,
    ];
    console.error(
      paint(process.exitCode ? 'red' : 'dim', plain(notes.filter(Boolean).join(' ')), process.stderr),
    );
  });
}

export async function history({ home, json, args, options }: Invocation<{ limit: string }>): Promise<void> {
  report(
    json,
    await new Client(home).get<'listRuns'>(`${jobPath(args)}/runs`, { limit: options.limit }),
    ({ runs }) => {
      if (runs.length === 0) return console.log('It has not run yet.');

      printTable(
        ['TIME', 'TRIGGER', 'STATUS', 'TOOK', 'DETAIL'],
        runs.map((run) => [
          formatTime(run.started_at ?? run.scheduled_at),
          run.trigger,
          paintStatus(run.status),
          durationOf(run),
          run.count > 1
            ? `${run.reason}: ${plural(run.count, 'slot')}, until ${formatTime(run.last_scheduled_at)}`
            : cell(run.reason ?? run.output),
        ]),
      );
    },
  );
}

function durationOf({ started_at, finished_at }: Partial<Run>): string {
  return started_at && finished_at ? formatDuration(Date.parse(finished_at) - Date.parse(started_at)) : '-';
}

function changeState(action: string): (invocation: Invocation) => Promise<void> {
  return async ({ home, json, args }) => {
    report(json, await new Client(home).call<'pauseJob'>('POST', `${jobPath(args)}/${action}`), (job) => {
      const next = job.next_run_at ? ` Its next run is at ${formatTime(job.next_run_at)}.` : '';
      console.log(`${cell(job.name)} is ${paintStatus(job.status)}.${next}`);
    });
  };
}

export const pause = changeState('pause');
export const resume = changeState('resume');
export const reset = changeState('reset');

export async function cancel({ home, json, args }: Invocation): Promise<void> {
  const run = await new Client(home).call<'cancelJob'>('POST', `${jobPath(args)}/cancel`);
  report(json, run, ({ id, status }) => console.log(`Run ${id} ended as ${paintStatus(status)}.`));
}
