import { describe, expect, it } from 'vitest';
import { runDaemon } from '../support/command.ts';
import { makeHome } from '../support/home.ts';

describe("users' modules", () => {
  const moduleWith = (fault) => `import { existsSync, writeFileSync } from 'node:fs';
    export default { name: 'mine', migrations: ['CREATE TABLE mine (a)'], start({ router, config, paths, db }) {
      router.get('/api/mine', (c) => c.json({ greeting: config.greeting, rows: db.all('SELECT * FROM mine') }));
      if (existsSync(paths.home + '/failed')) return;
      writeFileSync(paths.home + '/failed', '');
      ${fault};
    } }`;

  it.each([
    ['its start', "throw new Error('boom')"],
    ['a plain timer', "setTimeout(() => { throw new Error('boom') }, 5)"],
    ['a stray rejection', "Promise.reject(new Error('boom'))"],
    [
      'a loop',
      "(async () => { await new Promise((resolve) => setTimeout(resolve, 5)); throw new Error('boom') })()",
    ],
  ])('are charged with a failure in %s, and restarted alone', async (_, fault) => {
    const home = makeHome({
      config: '[[module]]\npath = "./mine.mjs"\ngreeting = "hello"',
      files: { 'mine.mjs': moduleWith(fault) },
    });
    const daemon = await runDaemon(home);

    await expect
      .poll(async () => (await daemon.health()).subsystems)
      .toMatchObject({ mine: { status: 'ok', restarts: 1 }, cron: { restarts: 0 } });
    expect(await daemon.read('/api/mine')).toEqual({ greeting: 'hello', rows: [] });
    expect(home.logLines()).toContainEqual(
      expect.objectContaining({ module: 'mine', err: expect.objectContaining({ message: 'boom' }) }),
    );
  });

  it('are reported when they cannot load, and picked up once they can', async () => {
    const config = ['missing.mjs', 'broken.mjs', 'empty.mjs']
      .map((path) => `[[module]]\npath = "${path}"\n`)
      .join('');
    const home = makeHome({ config, files: { 'broken.mjs': 'export default {', 'empty.mjs': '' } });
    const daemon = await runDaemon(home);
    expect((await daemon.health()).reasons).toEqual(
      [/does not exist/, /^broken.mjs/, /default export/].map((pattern) => expect.stringMatching(pattern)),
    );

    home.write('broken.mjs', "export default { name: 'mended', start() {} }");

    await expect.poll(async () => (await daemon.health()).subsystems.mended?.status).toBe('ok');
  });
});
