import type { JobOverview } from '../../modules/cron/index.ts';
import type { LifeOverview } from '../../modules/dashboard/responses.ts';
import type { WaitingMessages } from '../../modules/notify/responses.ts';
import { request } from '../client.ts';
import { age, count, dateAndTime } from '../format.ts';
import { fileLink, itemLink } from '../navigation.ts';
import { ApprovalCard, useApprovals } from '../parts/approval.tsx';
import { Budget } from '../parts/budget.tsx';
import { Action } from '../parts/controls.tsx';
import { JobControls } from '../parts/job-controls.tsx';
import { useJobTitles } from '../parts/job-titles.ts';
import { Empty, Loaded, Page, Problems, Row, Rows, Section, Status, toneOf, When } from '../parts/layout.tsx';
import { useData } from '../use-data.ts';

const COMING_LISTED = 6;

export function Today() {
  const approvals = useApprovals();
  const jobs = useData<'listJobs'>('/api/jobs', 'job.', 'config.');
  const messages = useData<'listWaitingMessages'>('/api/dashboard/messages', 'notification.');
  const life = useData<'getLifeOverview'>('/api/dashboard/life', 'user.');

  const titleOf = useJobTitles(jobs.value?.jobs);

  const failing = jobs.value?.jobs.filter(({ status }) => toneOf(status) === 'bad') ?? [];
  const waiting =
    approvals.length + failing.length + (messages.value?.count ?? 0) + (life.value?.overdue ?? 0);
  const isKnown = jobs.value && messages.value && life.value;
  const problem = jobs.error ?? messages.error ?? life.error;

  return (
    <Page
      title="Today"
      above={new Date().toLocaleDateString(undefined, { weekday: 'long', day: 'numeric', month: 'long' })}
      lede={
        waiting > 0
          ? `${count(waiting, 'thing')} ${waiting === 1 ? 'needs' : 'need'} you.`
          : isKnown
            ? 'All is quiet.'
            : '…'
      }
    >
      <div class="two-columns">
        <div>
          <Section title="Needs you">
            {problem && problem.code !== 'unreachable' && <p class="problem">{problem.message}</p>}
            {approvals.map((approval) => (
              <ApprovalCard key={approval.id} approval={approval} isLinked />
            ))}
            {messages.value && <Messages {...messages.value} />}
            <Rows of={failing}>
              {(job) => (
                <Row
                  key={job.name}
                  title={
                    <>
                      <a href={itemLink('jobs', job.name)}>{titleOf(job.name)}</a> <Status of={job.status} />
                    </>
                  }
                  note={job.problem}
                >
                  <JobControls job={job} />
                </Row>
              )}
            </Rows>
            {life.value && <Reviews {...life.value} />}
            {isKnown && waiting === 0 && (
              <Empty>
                No approvals, messages, failing jobs or overdue reviews.{' '}
                <a href="/interview">Fill in your files</a>, or <a href="/chat">ask the agent something</a>.
              </Empty>
            )}
          </Section>
          <Section title="Coming up" aside={<a href="/jobs">All jobs</a>}>
            {jobs.value && <Coming jobs={jobs.value.jobs} titleOf={titleOf} />}
          </Section>
        </div>
        <div>
          <Section title="Spend" aside={<a href="/spend">History</a>}>
            <Budget />
          </Section>
          <Section title="Modules">
            <Modules />
          </Section>
        </div>
      </div>
    </Page>
  );
}

function Messages({ messages, count: total }: WaitingMessages) {
  return (
    <>
      <Rows of={messages}>
        {({ id, title, message, created_at, has_failed }) => (
          <Row
            key={id}
            title={
              <>
                {title ?? message} {has_failed && <span class="badge bad">not delivered</span>}
              </>
            }
            note={
              <>
                {title && `${message} · `}
                <When at={created_at} />
              </>
            }
          >
            <Action run={() => request('POST', `/api/notifications/${id}/ack`)}>Acknowledge</Action>
          </Row>
        )}
      </Rows>
      {total > messages.length && (
        <p>
          <a href="/notifications">{count(total - messages.length, 'more message')}</a>
        </p>
      )}
    </>
  );
}

function Reviews({ stalest, overdue }: LifeOverview) {
  return (
    <>
      <Rows of={stalest}>
        {({ path, title, staleness_days }) => (
          <Row
            key={path}
            title={
              <>
                <a href={fileLink(path)}>{title}</a> <span class="badge warn">review due</span>
              </>
            }
            note={`${path} · ${age(staleness_days)}`}
          />
        )}
      </Rows>
      {overdue > stalest.length && (
        <p>
          <a href="/life">{count(overdue - stalest.length, 'more overdue review')}</a>
        </p>
      )}
    </>
  );
}

function Coming({ jobs, titleOf }: { jobs: JobOverview[]; titleOf(name: string): string }) {
  const coming = jobs
    .flatMap(({ name, next_run_at: at }) => (at ? { name, at } : []))
    .sort((a, b) => Date.parse(a.at) - Date.parse(b.at))
    .slice(0, COMING_LISTED);
  return (
    <Rows
      of={coming}
      empty={
        <>
          Nothing is scheduled. Add a <code>[[job]]</code> to PULSE.toml, or{' '}
          <a href="/assistant">set a reminder</a>.
        </>
      }
    >
      {({ name, at }) => (
        <Row key={name} title={<a href={itemLink('jobs', name)}>{titleOf(name)}</a>}>
          <span class="muted">
            {dateAndTime(at)} · <When at={at} />
          </span>
        </Row>
      )}
    </Rows>
  );
}

function Modules() {
  const health = useData<'getHealth'>('/healthz', 'config.', 'job.updated', 'job.finished');
  return (
    <Loaded data={health}>
      {({ subsystems, reasons }) => (
        <>
          <Problems of={reasons} />
          <ul class="modules">
            {Object.entries(subsystems).map(([name, { status, restarts }]) => (
              <li key={name}>
                <span class={`dot ${toneOf(status)}`} /> {name}{' '}
                <span class={status === 'ok' ? 'unseen' : 'muted'}>{status}</span>
                {restarts > 0 && <span class="muted"> ({count(restarts, 'restart')})</span>}
              </li>
            ))}
          </ul>
        </>
      )}
    </Loaded>
  );
}
