import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import { itemLink } from '../navigation.ts';
import { Choice, useLimit } from '../parts/controls.tsx';
import { EventList } from '../parts/event-list.tsx';
import { Loaded, Page, Row, Rows, Section, Status, When } from '../parts/layout.tsx';
import { useData } from '../use-data.ts';

/** Other programs write these logs, so a field may hold anything. */
type LogRecord = Record<string, unknown>;

const KINDS: [string, string][] = [
  ['', 'All'],
  ['job.', 'Jobs'],
  ['agent.', 'Agent'],
  ['user.', 'Files'],
  ['notification.', 'Messages'],
];

export function Activity() {
  const [prefix, setPrefix] = useState('');
  return (
    <Page title="Activity" lede="What Pulse and its agents have been doing.">
      <div class="two-columns">
        <Section title="Events">
          <Choice label="Kind of event" value={prefix} onChange={setPrefix} options={KINDS} />
          <EventList
            prefix={prefix}
            empty={
              <>
                Nothing of this kind has happened lately. <a href="/jobs">Run a job</a> or edit a file, and
                watch it arrive.
              </>
            }
          />
        </Section>
        <div>
          <Log
            title="Agents"
            address="/api/agents"
            eventType="agent.subagent"
            empty={
              <>
                No subagent has run. In <a href="/chat">Chat</a>, ask the agent to hand off part of a task.
              </>
            }
          />
          <Log
            title="Tool failures"
            address="/api/observability/tool-failures"
            eventType="agent.tool"
            empty="No tool has failed, so there is nothing to do. Each failure is listed here with its cause."
          />
        </div>
      </div>
    </Page>
  );
}

function Log({
  title,
  address,
  eventType,
  empty,
}: {
  title: string;
  address: string;
  eventType: string;
  empty: ComponentChildren;
}) {
  const data = useData<'listSubagentEvents' | 'listToolFailures'>(address, eventType);
  const [limit, more] = useLimit(10);
  return (
    <Section title={title}>
      <Loaded data={data}>
        {(records) => (
          <>
            <Rows of={records.slice(0, limit)} empty={empty}>
              {(record) => <LogRow key={JSON.stringify(record)} record={record} />}
            </Rows>
            {more(records.length > limit)}
          </>
        )}
      </Loaded>
    </Section>
  );
}

function LogRow({ record }: { record: LogRecord }) {
  const name = String(record.tool_name ?? record.subagent_type ?? 'unknown');
  return (
    <Row
      title={
        <>
          {record.origin === 'pulse' ? (
            <a href={itemLink('chat', String(record.session_id))}>{name}</a>
          ) : (
            name
          )}{' '}
          <Status
            of={
              record.event === 'subagent_start' ? 'started' : String(record.status ?? record.event ?? 'error')
            }
          />
        </>
      }
      note={
        <>
          {String(record.error ?? record.description ?? record.prompt_preview ?? '').slice(0, 300)} ·{' '}
          <When at={String(record.timestamp)} />
        </>
      }
    />
  );
}
