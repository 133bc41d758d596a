import { expect, it } from 'vitest';
import { checkGithub } from '../../checks/github.ts';
import { repeatedly } from '../support/checks.ts';
import { TestClock } from '../support/clock.ts';
import { sendJson, serve } from '../support/server.ts';

/** One repository, `o/r`, whose open pull requests are numbered up to `count`. */
async function watch(repos = ['o/r']) {
  const github = { count: 150, statuses: [], failures: [] };
  const api_url = await serve((request, response) => {
    const answer = (status, body, headers) => {
      github.statuses.push(status);
      sendJson(response, status, body, headers);
    };
    const { pathname, searchParams } = new URL(request.url, api_url);
    if (github.failures.length > 0) return answer(...github.failures.shift());
    if (pathname !== '/repos/o/r/pulls' || request.headers.authorization !== 'Bearer t')
      return answer(404, { message: 'Not Found' });

    const [page, size] = [Number(searchParams.get('page') ?? 1), Number(searchParams.get('per_page') ?? 30)];
    const etag = `W/"${github.count}-${page}"`;
    if (request.headers['if-none-match'] === etag) return answer(304);

    const all = Array.from({ length: github.count }, (_, index) => ({
      number: github.count - index,
      title: 'Fix\nit',
      user: { login: 'dev' },
    }));
    searchParams.set('page', page + 1);
    const link = page * size < github.count ? `<${api_url}${pathname}?${searchParams}>; rel="next"` : '';
    answer(200, all.slice((page - 1) * size, page * size), { etag, link });
  });
  const clock = new TestClock();
  return { github, clock, run: repeatedly('github', checkGithub, { repos, api_url, token: 't' }, { clock }) };
}

it('is quiet on its first run, asks with the ETag, and then reports what is new', async () => {
  const { github, run } = await watch();

  expect([(await run()).lines, (await run()).lines]).toEqual([[], []]);
  github.count++;

  expect((await run()).lines).toEqual(['New pull request o/r#151 by dev: Fix it']);
  expect(github.statuses).toEqual([200, 304, 200]);
});

it('reads 20 pages, lists 20 pull requests and counts the others', async () => {
  const { github, run } = await watch();
  await run();
  github.count += 2100;

  const { lines } = await run();

  expect([lines.length, lines.at(-1), github.statuses.length]).toEqual([
    21,
    expect.stringContaining('1980'),
    21,
  ]);
});

it('follows pages, and loses nothing when one fails', async () => {
  const { github, run } = await watch();
  await run();
  github.count += 130;
  github.failures.push([502, {}]);

  const problems = [expect.stringContaining('502')];
  expect(await run()).toEqual({ lines: [], problems, outages: problems });
  expect((await run()).lines.at(-1)).toBe('And 110 more.');
});

it.each([
  [
    403,
    { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': String(Date.parse('2026-06-01T08:02:30Z') / 1000) },
  ],
  [429, { 'retry-after': '120' }],
])('asks nothing until a %i rate limit is over', async (status, headers) => {
  const { github, clock, run } = await watch();
  github.failures.push([status, { message: 'Slow down' }, headers]);

  await run();
  await clock.advance(119_000);
  expect((await run()).problems).toEqual([expect.stringContaining('until 2026-06-01T08:02:30')]);
  await clock.advance(1000);

  expect([(await run()).problems, github.statuses]).toEqual([[], [status, 200]]);
});

it('goes on after a repository that is missing', async () => {
  const { github, run } = await watch(['o/gone', 'https://github.com/o/r']);
  await run();
  github.count++;

  expect(await run()).toEqual({
    lines: [expect.stringContaining('#151')],
    problems: [expect.stringContaining('404 for o/gone')],
    isPartial: true,
  });
});
