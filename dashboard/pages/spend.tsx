import { useState } from 'preact/hooks';
import type { Amount } from '../../modules/agent/responses.ts';
import { dayName, dollars } from '../format.ts';
import { Budget } from '../parts/budget.tsx';
import { Columns, Meter } from '../parts/charts.tsx';
import { Choice } from '../parts/controls.tsx';
import { Empty, Loaded, Page, Section } from '../parts/layout.tsx';
import { useData } from '../use-data.ts';

export function Spend() {
  const [days, setDays] = useState(30);
  const history = useData<'getSpendHistory'>(
    `/api/dashboard/spend?days=${days}`,
    'agent.result',
    'job.finished',
  );
  return (
    <Page
      title="Spend"
      lede="What the model calls of Pulse have cost."
      actions={
        <Choice
          label="Period"
          value={days}
          onChange={setDays}
          options={[
            [7, '7 days'],
            [30, '30 days'],
            [90, '90 days'],
          ]}
        />
      }
    >
      <Section title="Against the cap">
        <Budget />
      </Section>
      <Loaded data={history}>
        {({ by_day, by_source, by_model }) =>
          by_source.length === 0 ? (
            <Empty>
              No model was called in this period. <a href="/chat">Ask the agent something</a>, and its cost
              appears here.
            </Empty>
          ) : (
            <>
              <Section
                title="By day"
                aside={`${dollars(by_day.reduce((sum, { usd }) => sum + usd, 0))} in ${by_day.length} days`}
              >
                <Columns
                  title="Spend by day"
                  columns={by_day.map(({ name, usd }) => ({ label: dayName(name), value: usd }))}
                  format={dollars}
                />
              </Section>
              <div class="halves">
                <Shares title="By source" amounts={by_source} />
                <Shares title="By model" amounts={by_model} />
              </div>
            </>
          )
        }
      </Loaded>
    </Page>
  );
}

function Shares({ title, amounts }: { title: string; amounts: Amount[] }) {
  return (
    <Section title={title}>
      {amounts.map(({ name, usd }) => (
        <div key={name} class="share">
          <span>{name}</span>
          <span>{dollars(usd)}</span>
          <Meter label={name} value={usd} of={amounts[0]?.usd ?? 0} />
        </div>
      ))}
    </Section>
  );
}
