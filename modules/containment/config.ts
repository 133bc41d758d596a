import * as z from 'zod/mini';
import { described, someText } from '../../daemon/validate.ts';

const strings = z._default(
  z.array(z.string().check(z.trim(), z.minLength(3, 'One under 3 characters would be found everywhere'))),
  [],
);

const allowed = z.object({
  path: someText,
  reason: z
    .string('Say why this file needs the exception')
    .check(z.trim(), z.minLength(1, 'Say why this file needs the exception')),
  secrets: z._default(z.boolean(), false),
});

export const containmentSchema = z.object({
  containment: z.prefault(
    z.object({
      enabled: z.optional(z.boolean()),
      root: described(z.optional(z.string()), 'The folder that is guarded and released.'),
      identity: described(strings, 'Text that identifies you, which must stay inside the zones.'),
      infrastructure_ids: described(
        strings,
        'Ids of your accounts and machines, which must stay inside the zones.',
      ),
      zones: described(
        z._default(z.record(z.string(), z.array(someText)), {}),
        'The private parts of `root`: lists of path patterns, by name.',
      ),
      allowlist: described(
        z._default(z.array(allowed), []),
        'Files outside the zones that may hold private text, each with a `path` and a `reason`.',
      ),
      templates: described(
        z._default(z.record(z.string(), someText), {}),
        'Files that stand in for private ones in a release: from where each goes to where it is, both below `root`.',
      ),
      releases_dir: described(z.optional(z.string()), 'The folder in which releases are built.'),
    }),
    {},
  ),
});

export type ContainmentSettings = z.infer<typeof containmentSchema>['containment'];
export type Allowed = z.infer<typeof allowed>;
