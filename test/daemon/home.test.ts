import { chmodSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { startPulse } from '../support/daemon.ts';
import { makeHome } from '../support/home.ts';

const indexedPaths = async (pulse) => (await pulse.read('/api/user/files')).files.map(({ path }) => path);

describe('the first start', () => {
  it("closes a checkout's state/ to other users", async () => {
    const home = makeHome({ files: { 'state/README.md': 'Runtime data.' } });
    chmodSync(home.path('state'), 0o755);

    await startPulse({ home });

    expect(statSync(home.path('state')).mode & 0o777).toBe(0o700);
  });

  it('creates a healthy home that publishes nothing', async () => {
    const pulse = await startPulse({ config: null });

    expect(await indexedPaths(pulse)).toContain('Books.md');
    expect(await pulse.read('/api/user-index?filter=publish')).toEqual([]);
    expect(await pulse.health()).toMatchObject({
      status: 'ok',
      service: 'pulse',
      port: pulse.port,
      subsystems: { config: { warnings: [] } },
    });
  });

  it('neither overwrites a file nor brings a deleted one back', async () => {
    const first = await startPulse({ config: null });
    const { home, token } = first;
    home.write('USER/Books.md', 'mine');
    rmSync(home.path('USER/Beliefs.md'));

    const second = await first.restart();

    expect([home.read('USER/Books.md'), home.has('USER/Beliefs.md'), second.token]).toEqual([
      'mine',
      false,
      token,
    ]);
  });

  it('uses the USER folder beside a home named Pulse', async () => {
    const pulse = await startPulse({ name: 'Pulse', files: { '../USER/Beside.md': '' } });
    expect(await indexedPaths(pulse)).toEqual(['Beside.md']);
  });

  it('follows user_dir', async () => {
    const home = makeHome({ config: 'user_dir = "~/notes"', files: { '../notes/Moved.md': '' } });
    const pulse = await startPulse({ home });

    expect(await pulse.read('/api/user-index')).toMatchObject({
      user_dir: join(home.root, 'notes'),
      files: [{ path: 'Moved.md' }],
    });
  });
});
