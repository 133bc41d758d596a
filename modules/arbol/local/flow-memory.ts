import { DAY_MS } from '../../../daemon/clock.ts';
import { localDate } from '../../../daemon/time-zone.ts';
import type { ArbolContext } from '../config.ts';
import type { Flow } from '../core/flow-format.ts';
import type { Purse } from './services.ts';
import { Values } from './values.ts';

/** What a flow remembers between runs. */
export function memoryOf(context: ArbolContext, { id }: Flow): Values {
  return new Values(context, `flow:${id}`);
}

/** What is left of the flow's budget for today. */
export function purseOf(context: ArbolContext, flow: Flow): Purse {
  const memory = memoryOf(context, flow);
  const key = (): string => `spent:${localDate(context.clock.now(), context.timezone)}`;
  const spent = (): number => memory.get<number>(key()) ?? 0;
  return {
    source: `flow:${flow.id}`,
    advice: `The flow's budget of $${flow.budgetUsd} for today cannot cover more. Its items wait until tomorrow, or raise budgetUsd.`,
    leftUsd: () => flow.budgetUsd - spent(),
    spend: (usd) => memory.set(key(), spent() + usd, 2 * DAY_MS),
  };
}
