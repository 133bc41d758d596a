import type { ComponentChildren } from 'preact';
import type { PulseEvent } from '../../daemon/events.ts';
import { Status, When } from './layout.tsx';
import { PagedRows } from './paged-rows.tsx';
import { subjectOf } from './tool-input.tsx';

function describe({
  tool,
  input,
  job,
  name,
  path,
  title,
  message,
  problem,
  text,
}: PulseEvent['data']): string {
  return String(
    tool ? `${tool} ${subjectOf(input)}` : (job ?? name ?? path ?? title ?? message ?? problem ?? text ?? ''),
  );
}

/** The stored events whose type starts with `prefix`, newest first. */
export function EventList({
  prefix,
  status,
  empty,
}: {
  prefix: string;
  status?: string;
  empty: ComponentChildren;
}) {
  return (
    <PagedRows<'listStoredEvents'>
      path="/api/dashboard/events"
      query={{ prefix, ...(status && { status }) }}
      field="events"
      step={40}
      events={[prefix]}
      empty={empty}
    >
      {({ seq, at, type, data: facts }) => (
        <li key={seq}>
          <details class="event">
            <summary>
              {!status && <code>{type}</code>}
              <span class="clipped">{describe(facts)}</span>
              {typeof facts.status === 'string' && <Status of={facts.status} />}
              <When at={at} />
            </summary>
            <pre>{JSON.stringify(facts, null, 2)}</pre>
          </details>
          {status && <p class="muted">{String(facts.reason ?? '')}</p>}
        </li>
      )}
    </PagedRows>
  );
}
