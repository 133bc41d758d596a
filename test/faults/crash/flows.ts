import { expect } from 'vitest';
import { flowIndex, pipeline, rss } from '../../support/arbol.ts';
import { serve } from '../../support/server.ts';
import { deliver, webhook } from '../../support/webhook.ts';
import { eventually, isAcknowledged, linesIn, missingFrom, repeatsIn } from './evidence.ts';

const MOST_UNDELIVERED = 8;
const FEED_LENGTH = 30;

/** One flow from a feed to a file, and one from a webhook to a webhook. */
export async function flowLoad(home) {
  const published = [];
  const acknowledged = [];
  const posts = [];
  let made = 0;

  const feed = await serve((_, response) => response.end(rss(...published.slice(-FEED_LENGTH).reverse())));
  const target = await serve(({ headers }, response, body) => {
    posts.push({ title: JSON.parse(body).title, key: headers['idempotency-key'] });
    response.end();
  });
  // Not TypeScript, which every life would spend most of its time compiling.
  const step = `import { appendFileSync } from 'node:fs';
    export default { async execute({ title }) {
      appendFileSync(${JSON.stringify(home.path('steps'))}, title + '\\n');
      return { title };
    } };`;
  const files = {
    'USER/ACTIONS/A_STEP/action.json': JSON.stringify({ name: 'A_STEP' }),
    'USER/ACTIONS/A_STEP/action.mjs': step,
    ...pipeline('P_MAIN', 'A_STEP'),
    ...flowIndex(
      { source: { type: 'rss', url: feed }, schedule: { cron: '* * * * * *' }, firstRunItems: FEED_LENGTH },
      { id: 'relay', source: { type: 'webhook' }, destination: { type: 'webhook', url: target } },
    ),
  };
  const inFile = () => linesIn(home, 'out.jsonl').map((line) => JSON.parse(line).title);
  const posted = () => posts.map(({ title }) => title);

  return {
    config: webhook('in', 'flow-relay'),
    // The feed's flow is the slower to get going.
    progress: () => linesIn(home, 'steps').filter((title) => title.startsWith('story')).length,
    burst: 4,

    async act(pulse) {
      // Not sooner, since the first start makes the starter files only where there is no USER/.
      for (const [path, content] of Object.entries(files)) if (!home.has(path)) home.write(path, content);
      if (published.length - linesIn(home, 'out.jsonl').length < MOST_UNDELIVERED)
        published.push(`story-${published.length}`);
      if (missingFrom(posted(), acknowledged.slice(-FEED_LENGTH)).length >= MOST_UNDELIVERED) return;

      const title = `payload-${made++}`;
      if (isAcknowledged(await deliver(pulse, 'in', { title }))) acknowledged.push(title);
    },

    afterKill() {
      expect(inFile(), 'The lines of the file').toEqual(published.slice(0, inFile().length));
    },

    async verify(_, kills) {
      expect(Math.min(published.length, acknowledged.length)).toBeGreaterThan(0);
      await eventually(inFile, 'The lines of the file').toEqual(published);
      await eventually(() => missingFrom(posted(), acknowledged), 'Lost payloads').toEqual([]);

      const keyed = new Set(posts.map(({ title, key }) => `${title} ${key}`));
      expect(keyed.size, 'A repeated POST has the key of the first').toBe(new Set(posted()).size);
      // Each of the two flows has one step under way at a time.
      const stepsAgain = repeatsIn(linesIn(home, 'steps')).length;
      expect(stepsAgain).toBeLessThanOrEqual(2 * kills);
      expect(repeatsIn(posted()).length).toBeLessThanOrEqual(kills);
      return {
        'feed items': published.length,
        payloads: acknowledged.length,
        'steps run again': stepsAgain,
        'POSTs repeated': repeatsIn(posted()).length,
      };
    },
  };
}
