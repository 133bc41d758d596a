import { once } from 'node:events';
import { rmSync, symlinkSync } from 'node:fs';
import { expect, it } from 'vitest';
import { runDaemon } from '../../support/command.ts';
import { startPulse } from '../../support/daemon.ts';
import { makeHome, markdown } from '../../support/home.ts';

const BROWSER = { token: null, headers: { accept: 'text/html' } };
const ownBuild = (folder) => `[observability]\ndashboard_dir = "${folder}"\n`;

it('never caches the HTML, caches hashed assets for good, and forbids inline and remote content', async () => {
  const pulse = await startPulse();
  const page = await pulse.get('/life/c/taste', BROWSER);
  const script = await pulse.get(/src="([^"]+)"/.exec(page.text)[1], { token: null });

  expect(page.headers['cache-control']).toBe('no-store');
  expect(page.headers['content-security-policy']).toMatch(/^default-src 'none'; script-src 'self';/);
  expect(page.headers['content-security-policy']).not.toMatch(/unsafe|\*|https?:|data:/);
  expect([script.status, script.headers['cache-control']]).toEqual([
    200,
    expect.stringContaining('immutable'),
  ]);
});

it('keeps /health and unknown routes JSON for scripts', async () => {
  const pulse = await startPulse();

  expect((await pulse.get('/health', { token: null })).body.status).toBe('ok');
  expect((await pulse.get('/health', BROWSER)).text).toContain('<title>Pulse');
  expect((await pulse.get('/healthz', BROWSER)).body.status).toBe('ok');
  expect((await pulse.get('/api/nothing', BROWSER)).body.error.code).toBe('not_found');
  for (const path of ['/nothing', '/assets/gone-12345678.js', '/%E0%A4%A'])
    expect((await pulse.get(path)).status, path).toBe(404);
});

it('serves no page when it is switched off', async () => {
  const pulse = await startPulse({ config: '[dashboard]\nenabled = false\n' });
  expect((await pulse.get('/', BROWSER)).status).toBe(404);
  expect((await pulse.get('/health', BROWSER)).body.status).toBe('ok');
});

it("serves the user's own build from dashboard_dir, and nothing outside it", async () => {
  const files = {
    'site/index.html': 'mine',
    'site/life.html': 'my life',
    'site/.hidden.json': '{}',
    'private.json': '{}',
  };
  const pulse = await startPulse({ config: ownBuild('site'), files });
  symlinkSync(pulse.home.path('private.json'), pulse.home.path('site/link.json'));

  expect((await pulse.get('/', BROWSER)).text).toBe('mine');
  expect((await pulse.get('/life', BROWSER)).text).toBe('my life');
  for (const path of ['/..%2Fprivate.json', '/link.json', '/.hidden.json', '/a%00.json'])
    expect((await pulse.get(path, { token: null })).status, path).toBe(404);
});

it.each([
  ['missing', 'no index.html in dashboard_dir'],
  ['.', 'holds your private files'],
  ['Observability/out', '<title>Pulse'],
])('answers for dashboard_dir = "%s" with "%s"', async (folder, text) => {
  const pulse = await startPulse({ config: ownBuild(folder), files: { 'index.html': 'home' } });
  expect((await pulse.get('/', BROWSER)).text).toContain(text);
});

it('declares only the fonts that the user has supplied', async () => {
  const pulse = await startPulse();
  expect((await pulse.get('/fonts.css')).text).toBe('');

  pulse.home.write('fonts/concourse_t3_bold.woff2', 'glyphs');
  const { text } = await pulse.get('/fonts.css');
  expect(text).toMatch(/^@font-face\{font-family:"concourse-t3".*font-weight:700[^\n]*\n$/);
  expect((await pulse.get(/url\("(.+?)"/.exec(text)[1], { token: null })).text).toBe('glyphs');
});

it('sends a page of a large tree, with counts for all of it', async () => {
  const note = markdown({ category: 'mind', kind: 'narrative' }, 'A thought.');
  const files = Object.fromEntries(
    Array.from({ length: 600 }, (_, index) => [`USER/NOTES/${index}.md`, note]),
  );
  const pulse = await startPulse({ files });

  const life = await pulse.read('/api/dashboard/life');
  expect([life.count, life.categories[0].count, life.categories[0].files.length]).toEqual([600, 600, 8]);
  const { folder } = await pulse.read('/api/dashboard/place?path=notes/');
  expect([folder.name, folder.count, folder.files.length, folder.has_more]).toEqual(['NOTES', 600, 60, true]);
});

it("follows an edit, a removal and a README's publish level", async () => {
  const pulse = await startPulse({
    files: { 'USER/Trips/Oslo.md': '# Oslo', 'USER/Trips/Rome.md': '# Rome' },
  });
  const tiles = async () =>
    (await pulse.read('/api/dashboard/place?path=trips/')).folder.files.map(
      ({ title, publish }) => `${title} ${publish}`,
    );
  expect(await tiles()).toEqual(['Oslo false', 'Rome false']);

  pulse.home.write('USER/Trips/Oslo.md', '# Bergen');
  await expect.poll(tiles).toEqual(['Bergen false', 'Rome false']);
  rmSync(pulse.home.path('USER/Trips/Rome.md'));
  await expect.poll(tiles).toEqual(['Bergen false']);
  pulse.home.write('USER/Trips/README.md', markdown({ publish: 'daemon' }));
  await expect.poll(tiles).toEqual(['Bergen daemon']);
});

it("ends a browser's open connection when it is signed out, and no other", async () => {
  const pulse = await startPulse();
  const { headers } = await pulse.get((await pulse.post('/api/sessions')).body.path, { token: null });
  const browser = await pulse.socket('', { token: null, headers: { cookie: headers['set-cookie'][0] } });
  const script = await pulse.socket();

  await Promise.all([once(browser.ws, 'close'), pulse.call('DELETE', '/api/sessions')]);
  expect((await script.send('dashboard.ping')).ok).toBe(true);
});

it("keeps the sign-in link out of a service manager's log", async () => {
  const { process } = await runDaemon(makeHome());
  expect(process.stdout).toContain('open` signs your browser in');
  expect(process.stdout).not.toContain('/sign-in/');
});
