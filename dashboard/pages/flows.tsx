import { useState } from 'preact/hooks';
import type { FlowOverview, ItemSummary, StoredStep } from '../../modules/arbol/index.ts';
import { request } from '../client.ts';
import { dollars, duration } from '../format.ts';
import { Action } from '../parts/controls.tsx';
import { Empty, Loaded, Page, Problems, Row, Rows, Section, Status, When } from '../parts/layout.tsx';
import { PagedRows } from '../parts/paged-rows.tsx';
import { useData } from '../use-data.ts';

const EVENTS = ['arbol.', 'job.'];

export function Flows() {
  const data = useData<'getArbol'>('/api/arbol', ...EVENTS);
  return (
    <Page title="Flows" lede="What each flow read, and what every step made of it.">
      <Loaded data={data}>
        {({ flows, pipelines, actions, problems }) => (
          <>
            <Problems of={problems} />
            {flows.length === 0 && (
              <Empty>
                There are no flows. Start one with <code>pulse arbol new flow NAME --url FEED</code>.
              </Empty>
            )}
            {flows.map((flow) => (
              <Flow key={flow.id} flow={flow} />
            ))}
            <Section title="Pipelines">
              <Rows of={pipelines}>
                {({ name, actions, problem }) => (
                  <Row key={name} title={name} note={problem ?? actions?.join(' → ')} />
                )}
              </Rows>
            </Section>
            <Section title="Actions">
              <Rows of={actions}>
                {({ name, description, problem }) => (
                  <Row key={name} title={name} note={problem ?? description} />
                )}
              </Rows>
            </Section>
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Flow({ flow }: { flow: FlowOverview }) {
  const { id, name, pipeline, job, problem, items, today_usd, budget_usd, failing_feeds } = flow;
  const path = `/api/arbol/flows/${encodeURIComponent(id)}`;
  const counts = Object.entries(items).flatMap(([status, count]) =>
    count > 0 ? [`${count} ${status.replace('_', ' ')}`] : [],
  );
  const retry = async (): Promise<void> => {
    await request('POST', `${path}/retry`);
    await request('POST', `${path}/trigger`);
  };

  return (
    <Section title={name} aside={`${dollars(today_usd)} of ${dollars(budget_usd)} today`}>
      <ul class="rows">
        <Row
          title={
            <>
              {pipeline} {job && <Status of={job.status} />}
            </>
          }
          note={
            <>
              {counts.join(' · ') || 'No items'}
              {job?.next_run_at && (
                <>
                  {' '}
                  · next <When at={job.next_run_at} />
                </>
              )}
            </>
          }
        >
          {items.set_aside > 0 && <Action run={retry}>Retry those set aside</Action>}
          <Action label={`Run now: ${name}`} run={() => request('POST', `${path}/trigger`)}>
            Run now
          </Action>
        </Row>
      </ul>
      <Problems of={[problem, ...failing_feeds.map((feed) => feed.problem)]} />
      <PagedRows<'listFlowItems'> path={`${path}/items`} field="items" step={10} events={EVENTS}>
        {(item) => <Item key={item.id} item={item} />}
      </PagedRows>
    </Section>
  );
}

function Item({ item: { id, title, status, reason, updated_at } }: { item: ItemSummary }) {
  const [isOpen, setOpen] = useState(false);
  const data = useData<'listItemSteps'>(isOpen ? `/api/arbol/items/${id}/steps` : undefined, ...EVENTS);
  return (
    <li class="row">
      <div>
        <details onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
          <summary>{title || `Item ${id}`}</summary>
          {isOpen && (
            <Loaded data={data}>
              {({ steps }) =>
                steps.length === 0 ? (
                  <p class="muted">No steps are on record.</p>
                ) : (
                  steps.map((step, index) => <Step key={index} step={step} />)
                )
              }
            </Loaded>
          )}
        </details>
        <div class="muted">
          <Status of={status} /> <When at={updated_at} />
          {reason && ` · ${reason}`}
        </div>
      </div>
    </li>
  );
}

function Step({ step }: { step: StoredStep }) {
  return (
    <div>
      <p>
        <strong>
          {step.step}. {step.action}
        </strong>{' '}
        <span class="muted">
          {step.iteration > 0 && `round ${step.iteration + 1} · `}
          {duration(step.duration_ms)} · {dollars(step.cost_usd)}
        </span>
      </p>
      <p class="label">Input</p>
      <pre class="keep-lines">{JSON.stringify(step.input, null, 2)}</pre>
      <p class="label">{step.success ? 'Output' : 'Error'}</p>
      <pre class="keep-lines">{step.success ? JSON.stringify(step.output, null, 2) : step.error}</pre>
    </div>
  );
}
