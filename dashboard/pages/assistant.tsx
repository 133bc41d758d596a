import { useEffect, useState } from 'preact/hooks';
import { request } from '../client.ts';
import { capitalised, count, dateAndTime, dayName } from '../format.ts';
import { Action, LineForm } from '../parts/controls.tsx';
import { taskIdOf } from '../parts/job-titles.ts';
import { Loaded, Page, Problems, Row, Rows, Section, Status } from '../parts/layout.tsx';
import { PagedRows } from '../parts/paged-rows.tsx';
import { act, useData } from '../use-data.ts';

/** The assistant's work is done by jobs and by the agent, and is kept in files. */
const CHANGES = ['job.', 'user.', 'agent.result', 'config.'];

export function Assistant() {
  const identity = useData<'getIdentity'>('/assistant/identity', ...CHANGES);
  const health = useData<'getAssistantHealth'>('/assistant/health', ...CHANGES).value;
  return (
    <Page
      title={identity.value?.name ?? 'Assistant'}
      above="Your assistant"
      lede={
        health?.identity_loaded === false ? (
          <>
            To give it a name and a character, run <code>pulse assistant interview</code>.
          </>
        ) : (
          identity.value?.role.replace(/^primary$/, '')
        )
      }
    >
      <Problems of={health?.problems ?? []} />
      <Loaded data={identity}>
        {() => (
          <div class="two-columns">
            <div>
              <Tasks />
              <Diary />
              <Opinions />
            </div>
            <Traits />
          </div>
        )}
      </Loaded>
    </Page>
  );
}

function Tasks() {
  const data = useData<'listTasks'>('/assistant/tasks', ...CHANGES);
  return (
    <Section title="Tasks" aside={<a href="/jobs">All jobs</a>}>
      <LineForm
        label="New reminder"
        placeholder="Tomorrow at 9, call the dentist"
        button="Remind me"
        submit={(text) => request('POST', '/assistant/reminders', { text })}
      />
      <Loaded data={data}>
        {({ tasks, problems }) => (
          <>
            <Problems of={problems} />
            <Rows
              of={tasks.filter(({ source }) => source === 'da')}
              empty="Nothing is planned. Write a reminder above, with when and what."
            >
              {({ name, schedule, schedule_description, next_run_at, status, details }) => (
                <Row
                  key={taskIdOf(details)}
                  title={
                    <>
                      {name} {status !== 'active' && <Status of={status} />}
                    </>
                  }
                  note={
                    next_run_at ? `Next: ${dateAndTime(next_run_at)}` : (schedule_description ?? schedule)
                  }
                >
                  <Action
                    label={`Cancel ${name}`}
                    run={() => request('DELETE', `/assistant/tasks/${encodeURIComponent(taskIdOf(details))}`)}
                  >
                    Cancel
                  </Action>
                </Row>
              )}
            </Rows>
          </>
        )}
      </Loaded>
    </Section>
  );
}

function Diary() {
  return (
    <Section title="Diary">
      <PagedRows<'listDiaryEntries'>
        path="/assistant/diary"
        field="entries"
        step={5}
        events={CHANGES}
        empty={
          <>
            There is no entry yet. Set <code>growth = true</code> under <code>[da]</code>, and one is written
            after each day that you <a href="/chat">chat</a>.
          </>
        }
      >
        {({ date, mood, interaction_count, topics, notable_moments, learning }) => (
          <li key={date}>
            <div class="muted">
              {[dayName(date), mood, count(interaction_count, 'exchange'), ...topics].join(' · ')}
            </div>
            <div class="prose">{[...notable_moments, learning].filter(Boolean).join(' ')}</div>
          </li>
        )}
      </PagedRows>
    </Section>
  );
}

function Opinions() {
  const data = useData<'listOpinions'>('/assistant/opinions', ...CHANGES);
  return (
    <Section title="Opinions">
      <Loaded data={data}>
        {({ opinions }) => (
          <Rows of={opinions} empty="It holds no opinion yet. They form from its diary, so keep chatting.">
            {({ topic, belief, confidence }) => (
              <Row key={topic} title={topic} note={belief}>
                <span class="muted">{Math.round(100 * confidence)}% sure</span>
              </Row>
            )}
          </Rows>
        )}
      </Loaded>
    </Section>
  );
}

function Traits() {
  const data = useData<'getPersonality'>('/assistant/personality', ...CHANGES);
  return (
    <Section title="Traits">
      <Loaded data={data}>
        {({ traits }) =>
          Object.entries(traits).map(([name, value]) => <Trait key={name} name={name} value={value} />)
        }
      </Loaded>
    </Section>
  );
}

function Trait({ name, value }: { name: string; value: number }) {
  const [shown, setShown] = useState(value);
  useEffect(() => setShown(value), [value]);
  const save = (wanted: number) =>
    request('PATCH', '/assistant/personality/traits', { [name]: wanted }).catch((error) => {
      setShown(value);
      throw error;
    });
  return (
    <label class="trait">
      {capitalised(name)}
      <input
        type="range"
        min={0}
        max={100}
        value={shown}
        onInput={({ currentTarget }) => setShown(currentTarget.valueAsNumber)}
        onChange={({ currentTarget: { valueAsNumber } }) => act(() => save(valueAsNumber))}
      />
      <span aria-hidden="true">{shown}</span>
    </label>
  );
}
