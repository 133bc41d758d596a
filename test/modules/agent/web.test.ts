import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { isPublicAddress, vettedAddresses } from '../../../daemon/lib/net/addresses.ts';
import { fetchPage } from '../../../daemon/lib/net/fetch-page.ts';
import { call, say } from '../../support/fake-anthropic.ts';
import { serve } from '../../support/server.ts';
import { outputOf, startAgent } from './start.ts';

// Nothing here connects anywhere but to its own server: other addresses are only classified.

/** `/to/URL` redirects there. */
async function site(pages = {}) {
  const visits = [];
  const url = await serve((request, response) => {
    visits.push(request.url);
    if (request.url.startsWith('/to/'))
      return response.writeHead(302, { location: request.url.slice(4) }).end();
    const [headers, body] = pages[request.url] ?? [{}, 'plain'];
    if (body) response.writeHead(200, headers).end(body);
  });
  return { url, port: new URL(url).port, visits };
}

describe('addresses', () => {
  it('count as public only when they are', () => {
    const others =
      '0.0.0.0 10.1.2.3 100.64.0.1 127.0.0.2 169.254.1.1 172.31.0.1 192.168.1.1 255.255.255.255 :: ::1 ::ffff:127.0.0.1 fd00::1 fe80::1 2002:7f00:1:: 64:ff9b::7f00:1 nonsense';
    expect(others.split(' ').filter(isPublicAddress)).toEqual([]);
    expect(['172.32.0.1', '2600::1'].every(isPublicAddress)).toBe(true);
  });

  it('are refused when any one of a name is private', async () => {
    await expect(
      vettedAddresses(new URL('http://mixed.test'), [], async () => ['172.32.0.1', '127.0.0.1']),
    ).rejects.toThrow('private or loopback');
  });

  it('are checked after resolution and on every redirect, and not resolved again', async () => {
    const { port, visits } = await site();
    const lookups = [];
    const resolve = async (name) => lookups.push(name) && ['127.0.0.1'];
    const fetch = (url) =>
      fetchPage({
        url: new URL(url),
        allowPrivateHosts: ['listed.test'],
        resolve,
        mayFollow: () => true,
        signal: new AbortController().signal,
      });

    expect(String((await fetch(`http://listed.test:${port}/`)).body)).toBe('plain');
    expect(lookups).toEqual(['listed.test']);
    for (const host of ['other.test', '127.0.0.1', '2130706433', '0x7f.1']) {
      await expect(fetch(`http://${host}:${port}/inner`)).rejects.toThrow('allow_private_hosts');
      await expect(fetch(`http://listed.test:${port}/to/http://${host}:${port}/inner`)).rejects.toThrow(
        'allow_private_hosts',
      );
    }
    expect(visits).not.toContain('/inner');
  });
});

describe('WebFetch', () => {
  const settings = 'allow = ["WebFetch(domain:127.0.0.1)"]\nallow_private_hosts = ["127.0.0.1"]';

  it('refuses loopback by default, in any mode', async () => {
    const { url, visits } = await site();
    const agent = await startAgent([], { settings: 'mode = "bypassPermissions"' });

    expect(await outputOf(agent, 'WebFetch', { url })).toContain('allow_private_hosts');
    expect(visits).toEqual([]);
  });

  it('gives a page as text in its own encoding, with its links and without its scripts', async () => {
    const html = '<h1>Café</h1><script>evil()</script><p>See <a href="/menu">the menu</a>.</p>';
    const { url } = await site({
      '/': [
        { 'content-type': 'text/html; charset=latin1', 'content-encoding': 'gzip' },
        gzipSync(Buffer.from(html, 'latin1')),
      ],
    });
    const output = await outputOf(await startAgent([], { settings }), 'WebFetch', { url });

    expect(output).toContain('Café');
    expect(output).toContain(`${url}/menu`);
    expect(output).not.toContain('evil');
  });

  it('stops at the size limit after decompression, and at the deadline', async () => {
    const { url, visits } = await site({
      '/bomb': [{ 'content-encoding': 'gzip' }, gzipSync(Buffer.alloc(11 << 20))],
      '/stall': [],
    });
    const agent = await startAgent([], { settings });
    expect(await outputOf(agent, 'WebFetch', { url: `${url}/bomb` })).toContain('10 MiB limit');

    const stalled = outputOf(agent, 'WebFetch', { url: `${url}/stall` });
    await expect.poll(() => visits).toContain('/stall');
    await agent.pulse.clock.advance(30_000);
    expect(await stalled).toContain('within 30 s');
  });
});

it("WebSearch uses the provider's search, pays for it, and marks the conversation", async () => {
  const found = [
    { type: 'web_search_result', title: 'Tides', url: 'https://tides.example/today', encrypted_content: 'x' },
  ];
  const search = {
    content: [
      { type: 'web_search_tool_result', tool_use_id: 'srvtoolu_1', content: found },
      say('High at noon.'),
    ],
    usage: { server_tool_use: { web_search_requests: 2 } },
  };
  const { pulse, model } = await startAgent([[call('WebSearch', { query: 'tides' })], search], {
    settings: 'allow = ["WebSearch"]',
  });
  const { conversation_id, cost_usd } = await pulse.ask('Go');

  expect(model.requests[1].tools).toMatchObject([{ name: 'web_search', max_uses: 3 }]);
  expect(model.results()[0].content).toContain('High at noon.\n\n- Tides: https://tides.example/today');
  expect(cost_usd).toBeGreaterThan(0.02);
  expect((await pulse.read(`/api/agent/conversations/${conversation_id}`)).outside_source).toBe(
    'tides.example',
  );
});
