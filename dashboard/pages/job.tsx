import { useState } from 'preact/hooks';
import type { Run } from '../../modules/cron/index.ts';
import { count, dateAndTime, duration } from '../format.ts';
import { itemLink } from '../navigation.ts';
import { Columns } from '../parts/charts.tsx';
import { useLimit } from '../parts/controls.tsx';
import { JobControls } from '../parts/job-controls.tsx';
import { useJobTitles } from '../parts/job-titles.ts';
import { Loaded, Page, Rows, Section, Status, toneOf, When } from '../parts/layout.tsx';
import { useData } from '../use-data.ts';

function tookMs({ started_at, finished_at }: Run): number | undefined {
  return started_at && finished_at ? Date.parse(finished_at) - Date.parse(started_at) : undefined;
}

function timeOf({ started_at, scheduled_at }: Run): string {
  const at = started_at ?? scheduled_at;
  return at ? dateAndTime(at) : 'Waiting';
}

export function Job({ name }: { name: string }) {
  const address = `/api${itemLink('jobs', name)}`;
  const [limit, more] = useLimit(30, 1000);
  const job = useData<'getJob'>(address, 'job.', 'config.').value;
  const history = useData<'listRuns'>(`${address}/runs?limit=${limit}`, 'job.');
  const titleOf = useJobTitles([{ name }]);
  const columns = (history.value?.runs ?? []).toReversed().flatMap((run) => {
    const value = tookMs(run);
    return value === undefined || run.status === 'skipped'
      ? []
      : { label: timeOf(run), value, tone: toneOf(run.status === 'quiet' ? 'ok' : run.status) };
  });

  return (
    <Page
      title={titleOf(name)}
      above={<a href="/jobs">Jobs</a>}
      lede={
        job && (
          <>
            <Status of={job.status} /> {job.description} <code>{job.schedule}</code>{' '}
            {job.next_run_at && (
              <>
                Next <When at={job.next_run_at} />.
              </>
            )}
          </>
        )
      }
      actions={job && <JobControls job={job} />}
    >
      {job?.problem && <p class="problem">{job.problem}</p>}
      {columns.length > 1 && (
        <Section title="Duration">
          <Columns title="Duration of each run" columns={columns} format={duration} />
        </Section>
      )}
      <Section title="Runs">
        <Loaded data={history}>
          {({ runs, next_cursor }) => (
            <>
              <Rows of={runs} empty="It has not run yet. Press Run to try it now.">
                {(run) => <RunRow key={run.id} run={run} isLatest={run === runs[0]} />}
              </Rows>
              {more(next_cursor)}
            </>
          )}
        </Loaded>
      </Section>
    </Page>
  );
}

function RunRow({ run, isLatest }: { run: Run; isLatest: boolean }) {
  // An output may be 1 MiB, so it is put in the page only while it is open.
  const [isOpen, setOpen] = useState(isLatest);
  const { status, trigger, reason, output, stderr, exit_code, dropped_bytes, attempts } = run;
  const ms = tookMs(run);
  const facts = [
    `Trigger: ${trigger}`,
    run.count > 1 && count(run.count, 'slot'),
    attempts > 1 && count(attempts, 'attempt'),
    exit_code !== null && `exit code ${exit_code}`,
    dropped_bytes > 0 && `${count(dropped_bytes, 'more byte')} of output not kept`,
    !output && 'no output',
  ];
  return (
    <li>
      <details open={isOpen} onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
        <summary>
          <span>{timeOf(run)}</span>
          <Status of={status} />
          <span class="clipped muted">{reason}</span>
          <span class="muted">{ms !== undefined && status !== 'skipped' && duration(ms)}</span>
        </summary>
        {isOpen && (
          <>
            <p class="muted">{facts.filter(Boolean).join(' · ')}</p>
            {reason && <p>{reason}</p>}
            {output && <pre>{output}</pre>}
            {stderr && <pre class="problem">{stderr}</pre>}
          </>
        )}
      </details>
    </li>
  );
}
