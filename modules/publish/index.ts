import * as z from 'zod/mini';
import { MINUTE_MS } from '../../daemon/clock.ts';
import { PulseError } from '../../daemon/errors.ts';
import { defineModule } from '../../daemon/modules/contract.ts';
import { described } from '../../daemon/validate.ts';
import type { Edition } from './edition.ts';
import type { Preview } from './responses.ts';

export const publishSchema = z.object({
  publish: z.prefault(
    z.object({
      enabled: z.optional(z.boolean()),
      public_feed: described(
        z._default(z.boolean(), false),
        'Whether `GET /public/feed` serves the `public` entries, with no token.',
      ),
      dir: described(z._default(z.string(), 'site'), 'The folder that `pulse publish` writes the site to.'),
      title: described(z._default(z.string(), 'Daemon'), "The site's heading."),
    }),
    {},
  ),
});

export default defineModule({
  name: 'publish',
  schema: publishSchema,
  needs: ['user-index'],

  start(context): void {
    const prepare = async (): Promise<Edition> => {
      const index = context.need('user-index');
      return (await import('./edition.ts')).prepareEdition(await index.publishedFiles(), context.secrets);
    };

    context.api.route({
      id: 'previewPublishing',
      method: 'GET',
      path: '/api/publish/preview',
      summary: 'Exactly what `pulse publish` would write, and the files that it refuses',
      scopes: ['read'],
      async handle(): Promise<Preview> {
        const heldBack = await context.need('user-index').heldBack();
        return { ...(await prepare()), held_back: heldBack.map(({ path, reason }) => ({ path, reason })) };
      },
    });

    // Anyone may ask for the feed, so asking must not make Pulse read the files again.
    let kept: Promise<Edition> | undefined;
    const forget = (): void => {
      kept = undefined;
    };
    context.events.on('user.*', forget);
    context.api.route({
      id: 'getPublicFeed',
      method: 'GET',
      path: '/public/feed',
      summary: 'The entries marked public, when public_feed is on',
      open: 'anyone',
      async handle() {
        if (!context.config.publish.public_feed)
          throw new PulseError('not_found', 'There is no public feed here.');
        if (!kept) context.clock.after(MINUTE_MS, forget);
        kept ??= prepare();
        return { entries: (await kept).entries.filter(({ publish }) => publish === 'public') };
      },
    });
  },
});
