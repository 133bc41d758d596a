import dns from 'node:dns';
import { syncBuiltinESMExports } from 'node:module';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { checkHealth } from '../../checks/health.ts';
import { dueProblems } from '../../checks/problem-memory.ts';
import { repeatedly } from '../support/checks.ts';
import { serve } from '../support/server.ts';

/** A resolver like that of macOS, which says ENOTFOUND for every name while it is offline. The names lead to loopback. */
function fakeResolver() {
  const resolver = { known: [] };
  const find = async (name) => {
    if (resolver.known.includes(name)) return { address: '127.0.0.1', family: 4 };
    throw Object.assign(new Error(`getaddrinfo ENOTFOUND ${name}`), { code: 'ENOTFOUND' });
  };
  vi.spyOn(dns.promises, 'lookup').mockImplementation(find);
  const { lookup } = dns;
  vi.spyOn(dns, 'lookup').mockImplementation((name, options, done) =>
    name === '127.0.0.1'
      ? lookup(name, options, done)
      : find(name).then((found) => done(null, [found]), done),
  );
  syncBuiltinESMExports();
  onTestFinished(() => {
    vi.restoreAllMocks();
    syncBuiltinESMExports();
  });
  return resolver;
}

describe('the health check', () => {
  const answer = (_, response) => response.writeHead(200, { connection: 'close' }).end();

  it('tells an offline machine from a name that has expired', async () => {
    const resolver = fakeResolver();
    const url = (await serve(answer)).replace('127.0.0.1', 'shop.test');
    const run = repeatedly('health', checkHealth, { sites: [{ name: 'Shop', url }] });

    await expect(run()).rejects.toMatchObject({ code: 'temporarily_unavailable', message: /offline/ });
    resolver.known = ['example.com', 'shop.test'];
    expect((await run()).lines).toEqual([]);
    resolver.known = ['example.com'];
    expect((await run()).lines).toEqual(['Shop is down: getaddrinfo ENOTFOUND shop.test.']);
  });

  it('goes on watching local sites while it is offline', async () => {
    fakeResolver();
    const local = await serve((_, response) => response.writeHead(500).end());
    const run = repeatedly('health', checkHealth, {
      sites: ['http://shop.test', { name: 'NAS', url: local }],
    });

    expect(await run()).toMatchObject({
      lines: ['NAS is down: HTTP 500.'],
      outages: [expect.stringMatching(/offline/)],
    });
  });
});

it('reports one unreachable source among others once, after an hour', () => {
  let memory = {};
  const sentAtMinutes = [];
  for (let minute = 0; minute <= 2000; minute += 10) {
    const problems = [`Unreachable (${minute})`];
    const chosen = dueProblems({ problems, outages: problems }, memory, minute * 60_000);
    memory = chosen.memory;
    if (chosen.due.length > 0) sentAtMinutes.push(minute);
  }
  expect(sentAtMinutes).toEqual([60]);
});
