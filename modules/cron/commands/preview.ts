import { loadConfig } from '../../../daemon/config/load.ts';
import type { Invocation } from '../../../daemon/lib/command/invocation.ts';
import { formatTime, paint, report } from '../../../daemon/lib/command/terminal.ts';
import { parseRequest } from '../../../daemon/validate.ts';
import { configuredJobs } from '../configured-jobs.ts';
import { previewRequest, previewSchedule } from '../preview.ts';
import type { Preview } from '../responses.ts';

export function preview({
  home,
  json,
  args: [given],
  options,
}: Invocation<{ timezone?: string; from?: string; count: string }>): void {
  const config = loadConfig(home, process.env);
  const job = configuredJobs(config).find(({ name }) => name === given);
  const request = parseRequest(previewRequest, {
    schedule: job?.expression ?? given,
    timezone: options.timezone ?? job?.timezone,
    day_match: job?.runnable?.settings.day_match,
    from: options.from,
    count: options.count,
  });

  report(json, previewSchedule(request, config.timezone, Date.now()), printPreview);
}

function printPreview({ description, timezone: timeZone, runs }: Preview): void {
  console.log(`${description} ${paint('dim', `(${timeZone})`)}`);

  const format = new Intl.DateTimeFormat('en', { timeZone, weekday: 'short', timeZoneName: 'short' });
  for (const run of runs) {
    const parts = format.formatToParts(new Date(run));
    const [weekday, offset] = ['weekday', 'timeZoneName'].map(
      (type) => parts.find((part) => part.type === type)?.value,
    );
    console.log(`  ${weekday} ${formatTime(run, timeZone)} ${offset}`);
  }
}
