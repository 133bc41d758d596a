import { dollars } from '../format.ts';
import { useData } from '../use-data.ts';
import { Meter } from './charts.tsx';
import { Loaded } from './layout.tsx';

export function Budget() {
  const spend = useData<'getSpend'>('/api/spend', 'agent.result', 'agent.tool', 'job.finished', 'config.');
  return (
    <Loaded data={spend}>
      {({
        today_usd: spent,
        daily_budget_usd: cap,
        month_usd,
        monthly_budget_usd,
        month_forecast_usd,
        cache_share,
      }) => (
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
          {month_usd > 0 && (
            <p class="muted">
              This month: {dollars(month_usd)}
              {monthly_budget_usd !== null && ` of ${dollars(monthly_budget_usd)}`}, heading for{' '}
              {dollars(month_forecast_usd)}.
              {cache_share !== null &&
                ` ${Math.round(100 * cache_share)}% of today's input came from the cache.`}
            </p>
          )}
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
