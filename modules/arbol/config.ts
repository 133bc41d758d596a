import { join } from 'node:path';
import * as z from 'zod/mini';
import { MAX_TIMER_MS, MINUTE_MS } from '../../daemon/clock.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { described, integerBetween, serviceUrl } from '../../daemon/validate.ts';

export const arbolSchema = z.object({
  arbol: z.prefault(
    z.object({
      enabled: z.optional(z.boolean()),
      action_timeout_ms: described(
        z._default(integerBetween(1, MAX_TIMER_MS), 2 * MINUTE_MS),
        'The time limit for one call of an action.',
      ),
      action_memory_mb: described(
        z._default(integerBetween(192, 65_536), 512),
        'The memory limit for one call of an action.',
      ),
      run_budget_usd: described(
        z._default(z.number().check(z.gte(0)), 1),
        'The spending cap for an action or a pipeline that is run outside a flow.',
      ),
      fast_model: described(z._default(z.string(), 'haiku'), 'The model of the `fast` tier.'),
      standard_model: described(z._default(z.string(), 'sonnet'), 'The model of the `standard` tier.'),
      smart_model: described(z._default(z.string(), 'opus'), 'The model of the `smart` tier.'),
      allow_private_hosts: described(
        z._default(z.array(z.string()), []),
        'Hosts on a private network that actions may fetch from.',
      ),
      email_recipients: described(
        z._default(z.array(z.string()), []),
        'The addresses that actions may send mail to.',
      ),
      reader_url: described(z.optional(serviceUrl), 'A reader service to try when a feed cannot be fetched.'),
      proxy_url: described(z.optional(serviceUrl), 'A proxy to try after that.'),
      /** `{worker}` stands for a Worker's name. */
      workers_url: described(z.optional(z.string()), 'The address of your deployed Workers.'),
    }),
    {},
  ),
});

export type ArbolConfig = z.infer<typeof arbolSchema>;
export type ArbolContext = ModuleContext<ArbolConfig>;

export function flowIndexPath(user: string): string {
  return join(user, 'FLOWS', 'flow-index.json');
}
