import * as z from 'zod/mini';
import { unusedKey } from '../../daemon/config/conform.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { described } from '../../daemon/validate.ts';

const switchable = z.prefault(z.object({ enabled: z._default(z.boolean(), true) }), {});

export const observabilitySchema = z.object({
  observability: z.prefault(
    z.object({
      enabled: z.optional(z.boolean()),
      dashboard_dir: described(z.optional(z.string()), 'A folder with a dashboard of your own.'),
      dashboard_path: described(z.optional(z.string()), 'Another name for `dashboard_dir`.'),
      server: unusedKey,
    }),
    {},
  ),
  performance: switchable,
  telos: switchable,
});

export type ObservabilityContext = ModuleContext<z.infer<typeof observabilitySchema>>;
