import { dollars } from '../format.ts';
import { useData } from '../use-data.ts';
import { Meter } from './charts.tsx';
import { Loaded } from './layout.tsx';

export function Budget() {
  const spend = useData<'getSpend'>('/api/spend', 'agent.result', 'agent.tool', 'job.finished', 'config.');
  return (
    <Loaded data={spend}>
      {({ today_usd: spent, daily_budget_usd: cap }) => (
        <>
          <p>
            <span class="figure">{dollars(spent)}</span> <span class="muted">of {dollars(cap)} today</span>
          </p>
          <Meter
            label="Spend against the cap"
            value={spent}
            of={cap}
            tone={spent >= 0.8 * cap ? 'warn' : 'good'}
          />
          {spent >= cap && (
            <p class="problem">
              The cap is reached, so no model is called until tomorrow. To raise it, set{' '}
              <code>daily_budget_usd</code> in PULSE.toml.
            </p>
          )}
        </>
      )}
    </Loaded>
  );
}
