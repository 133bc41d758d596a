import { expect, it } from 'vitest';
import { startPulse } from '../support/daemon.ts';
import { damage } from '../support/damage.ts';
import { unwell } from '../support/health.ts';

it('tells the request that meets a damaged cache that the index is built again, and leaves the database alone', async () => {
  const search = (pulse) => pulse.get('/api/user/search?q=tides');
  const before = await startPulse({ files: { 'USER/Sea.md': 'Tides' } });
  await search(before);
  await before.stop();
  // Only a search reads this table.
  damage(before.home.path('state/cache.db'), 'search_idx');
  const pulse = await before.restart();

  expect(await search(pulse)).toMatchObject({
    status: 503,
    body: { error: { code: 'module_unavailable', message: expect.stringMatching(/cache\.db.*built again/) } },
  });

  await expect.poll(() => pulse.clock.advance(500).then(() => unwell(pulse))).toEqual({});
  expect((await search(pulse)).body.results).toMatchObject([{ path: 'Sea.md' }]);
  expect(pulse.home.has('state/damaged')).toBe(false);
});
