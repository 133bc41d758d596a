import * as z from 'zod/mini';
import { defineModule } from '../../daemon/modules/contract.ts';
import { parseRequest } from '../../daemon/validate.ts';
import { dimensionsSchema, FROM_VERIFICATION_LEVEL } from './dimensions.ts';

const PATH = '/api/life/tier';
const MAX_FILES_RATED = 20_000;

export default defineModule({
  name: 'tier',
  schema: z.object({ tier: z.optional(z.object({ enabled: z.optional(z.boolean()) })) }),
  needs: ['user-index'],

  start({ api, clock, paths, need }): void {
    api.route({
      id: 'computeTier',
      method: 'POST',
      path: PATH,
      summary: 'Compute a tier block. verification_level can stand in for identity_verification',
      scopes: ['read'],
      body: z.strictObject({
        dimensions: z.partial(dimensionsSchema, { identity_verification: true }),
        verification_level: z.optional(z.enum([...FROM_VERIFICATION_LEVEL.keys()])),
      }),
      async handle({ body: { dimensions, verification_level = '' } }) {
        const whole = {
          identity_verification: FROM_VERIFICATION_LEVEL.get(verification_level),
          ...dimensions,
        };
        return (await import('./block.ts')).computeTier(parseRequest(dimensionsSchema, whole), clock.now());
      },
    });

    api.route({
      id: 'verifyTier',
      method: 'POST',
      path: `${PATH}/verify`,
      summary: 'Recompute a tier block, and say what is wrong with it',
      scopes: ['read'],
      body: z.unknown(),
      handle: async ({ body }) => (await import('./block.ts')).verifyTier(body),
    });

    api.route({
      id: 'getTier',
      method: 'GET',
      path: PATH,
      summary: 'The tier of the USER folder, and what would raise each dimension',
      scopes: ['read'],
      async handle() {
        const entries = await need('user-index').list({}, MAX_FILES_RATED);
        const [{ computeTier }, { rateTree }] = await Promise.all([
          import('./block.ts'),
          import('./evidence.ts'),
        ]);
        const { dimensions, reasons } = await rateTree(paths.user, entries);
        return { tier: computeTier(dimensions, clock.now()), reasons };
      },
    });
  },
});
