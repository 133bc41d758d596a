import { useState } from 'preact/hooks';
import type { JobOverview } from '../../modules/cron/index.ts';
import type { Timeline } from '../../modules/cron/responses.ts';
import { dateAndTime } from '../format.ts';
import { itemLink } from '../navigation.ts';
import { Choice, useLimit } from '../parts/controls.tsx';
import { JobControls } from '../parts/job-controls.tsx';
import { useJobTitles } from '../parts/job-titles.ts';
import { Empty, Loaded, Page, Status, toneOf, When } from '../parts/layout.tsx';
import { useData } from '../use-data.ts';

/** A slot with several runs shows the last of these that it has. */
const GRAVITY = ['quiet', 'ok', 'skipped', 'running', 'interrupted', 'timeout', 'error'];

const EXAMPLE = '[[job]]\nname = "hello"\nschedule = "0 9 * * *"\ncommand = "echo Good morning"';

export function Jobs() {
  const [hours, setHours] = useState(24);
  const [limit, more] = useLimit(100);
  const data = useData<'listJobs'>('/api/jobs', 'job.', 'config.');
  const timeline = useData<'getTimeline'>(`/api/dashboard/timeline?hours=${hours}`, 'job.').value;
  const titleOf = useJobTitles(data.value?.jobs);

  return (
    <Page
      title="Jobs"
      lede="Every run, and every slot that was skipped."
      actions={
        <Choice
          label="Period"
          value={hours}
          onChange={setHours}
          options={[
            [24, 'Day'],
            [168, 'Week'],
            [720, 'Month'],
          ]}
        />
      }
    >
      <Loaded data={data}>
        {({ jobs }) =>
          jobs.length === 0 ? (
            <>
              <Empty>There are no jobs. Add this to PULSE.toml, and it appears here when you save.</Empty>
              <pre>{EXAMPLE}</pre>
            </>
          ) : (
            <>
              <p class="axis">
                <span>{timeline && dateAndTime(timeline.from)}</span>
                <span>now</span>
              </p>
              <ul class="rows">
                {jobs.slice(0, limit).map((job, index) => (
                  <JobRow
                    key={`${job.name}:${index}`}
                    job={job}
                    title={titleOf(job.name)}
                    timeline={timeline}
                  />
                ))}
              </ul>
              <p class="legend muted">
                <span class="dot good" /> ran <span class="dot bad" /> failed <span class="dot warn" /> cut
                off <span class="dot hollow" /> skipped
              </p>
              {more(jobs.length > limit)}
            </>
          )
        }
      </Loaded>
    </Page>
  );
}

function JobRow({
  job,
  title,
  timeline,
}: {
  job: JobOverview;
  title: string;
  timeline: Timeline | undefined;
}) {
  const { name, status, description, schedule, next_run_at, problem } = job;
  return (
    <li>
      <div class="row">
        <div>
          <div class="row-title">
            <a href={itemLink('jobs', name)}>{title}</a> <Status of={status} />
          </div>
          <div class="muted">
            {(description ?? schedule).replace(/\.?$/, '.')}{' '}
            {next_run_at && (
              <>
                Next <When at={next_run_at} />.
              </>
            )}{' '}
            {problem}
          </div>
        </div>
        <div class="toolbar">
          <JobControls job={job} />
        </div>
      </div>
      {timeline && <Track timeline={timeline} job={name} />}
    </li>
  );
}

function Track({ timeline: { marks, slots, slot_ms, from }, job }: { timeline: Timeline; job: string }) {
  const own = marks
    .filter((mark) => mark.job === job)
    .sort((a, b) => GRAVITY.indexOf(a.status) - GRAVITY.indexOf(b.status));
  const describe = (some: typeof own): string =>
    GRAVITY.flatMap((status) => {
      const total = some.reduce((sum, mark) => sum + (mark.status === status ? mark.count : 0), 0);
      return total > 0 ? `${total} ${status}` : [];
    }).join(', ');

  return (
    <div class="track" role="img" aria-label={`Runs of ${job}: ${describe(own) || 'none in this period'}`}>
      {own.map(({ slot, status }) => (
        <span
          key={`${slot}:${status}`}
          class={status === 'quiet' ? 'good' : toneOf(status)}
          style={{ left: `${(100 * Math.min(slot, slots - 1)) / slots}%`, width: `${80 / slots}%` }}
          title={`${dateAndTime(Date.parse(from) + slot * slot_ms)}: ${describe(own.filter((mark) => mark.slot === slot))}`}
        />
      ))}
    </div>
  );
}
