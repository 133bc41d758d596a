import { mkdirSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { applyBackup } from '../../cli/backup/apply.ts';
import { createBackup } from '../../cli/backup/create.ts';
import { withoutSecrets } from '../../cli/backup/redact.ts';
import { unpackAndVerify } from '../../cli/backup/verify.ts';
import { loadConfig } from '../../daemon/config/load.ts';
import { makeHome, scratchFolder } from '../support/home.ts';

async function backUp(home, file = '../b.tgz', secrets = false) {
  const { manifest, leftOut } = await createBackup(loadConfig(home.dir, home.env), home.path(file), secrets);
  return { files: manifest.files, names: manifest.files.map(({ path }) => path).sort(), leftOut };
}

it('leaves out and lists the copies of secrets, and keeps what only sounds like one', async () => {
  const secret = [
    '.env~',
    '.envrc',
    'prod.env',
    '.env.swp',
    'PULSE.toml.bak',
    'PULSE.toml~',
    '.PULSE.toml.swp',
    'workspace/.git-credentials',
    'credentials.json',
    'tls.key',
    'tls.key.old',
  ];
  const home = makeHome({
    files: {
      ...Object.fromEntries(secret.map((name) => [name, 'hush'])),
      'USER/Career/Credentials.md': 'My degrees',
      'USER/talk.key': 'PK\x03\x04slides',
    },
  });
  await backUp(home, 'full', true);

  const { names, leftOut } = await backUp(home);

  expect(names).toEqual(['USER/Career/Credentials.md', 'USER/talk.key', 'home/PULSE.toml']);
  expect(new Set(leftOut)).toEqual(
    new Set([
      ...secret.map((name) => ({ path: home.path(name), reason: 'secret' })),
      { path: home.path('full'), reason: 'earlier backup' },
    ]),
  );
});

it('lists the folders beside a USER folder that is outside the home', async () => {
  const files = { '../USER/a.md': '', '../MEMORY/b.md': '', '../DOCUMENTATION/c.md': '' };
  const home = makeHome({ name: 'PAI/PULSE', files });

  expect((await backUp(home)).leftOut).toEqual(
    ['../MEMORY', '../DOCUMENTATION'].map((name) => ({ path: home.path(name), reason: 'outside the home' })),
  );
  expect(await backUp(makeHome({ files: { 'MEMORY/b.md': '' } }))).toMatchObject({
    names: ['home/MEMORY/b.md', 'home/PULSE.toml'],
    leftOut: [],
  });
});

it("keeps the time of each file's last change through a restore", async () => {
  const [from, to] = [makeHome({ files: { 'USER/Old.md': 'Old' } }), makeHome()];
  const changedAt = new Date('2020-02-02T12:00:00Z');
  utimesSync(from.path('USER/Old.md'), changedAt, changedAt);
  await backUp(from);

  const staging = scratchFolder();
  await applyBackup(
    loadConfig(to.dir, to.env).paths,
    staging,
    await unpackAndVerify(from.path('../b.tgz'), staging),
  );

  expect(statSync(to.path('USER/Old.md')).mtime).toEqual(changedAt);
});

// macOS allows no such name.
it.runIf(process.platform === 'linux').each([false, true])(
  'lists names that are not UTF-8 (secrets: %s)',
  async (secrets) => {
    const home = makeHome();
    const latin1 = (name) => Buffer.concat([Buffer.from(`${home.dir}/`), Buffer.from(name, 'latin1')]);
    writeFileSync(latin1('café.md'), 'diary');
    mkdirSync(latin1('thé'));

    expect(new Set((await backUp(home, '../b.tgz', secrets)).leftOut)).toEqual(
      new Set(
        ['caf\uFFFD.md', 'th\uFFFD'].map((name) => ({ path: home.path(name), reason: 'name is not UTF-8' })),
      ),
    );
  },
);

it('marks out a secret that only the overlay holds', async () => {
  const overlay = 'USER/CONFIG/PULSE.user.toml';
  const home = makeHome({ files: { [overlay]: '[telegram]\nbot_token = "1:hush"' } });

  expect(withoutSecrets(home.path(overlay), loadConfig(home.dir, home.env))).toBe(
    '[telegram]\nbot_token = "[redacted]"',
  );
  expect((await backUp(home)).files).toContainEqual(
    expect.objectContaining({ path: overlay, redacted: true }),
  );
});
