import { once } from 'node:events';
import { statSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { startPulseOverSocket } from '../support/daemon.ts';
import { job } from '../support/home.ts';

describe('tokens', () => {
  it("keeps the owner's token and the database from other users", async () => {
    const { home } = await startPulseOverSocket();
    for (const file of [
      'state/token',
      'state/pulse.db',
      'state/pulse.db-wal',
      'state/cache.db',
      '.env',
      'logs/pulse.log',
    ]) {
      expect(statSync(home.path(file)).mode & 0o777, file).toBe(0o600);
    }
  });

  it.each(['x-forwarded-for', 'forwarded', 'x-real-ip'])(
    'asks for a token on health behind a proxy that sends %s',
    async (name) => {
      const pulse = await startPulseOverSocket();
      const headers = { [name]: 'for=example' };

      expect((await pulse.get('/healthz', { token: null, headers })).status).toBe(401);
      expect((await pulse.get('/healthz', { headers })).status).toBe(200);
    },
  );

  it('lets a scoped token do only what its scope says, over REST and WebSocket alike', async () => {
    const pulse = await startPulseOverSocket({ config: job('a', { command: 'true' }) });
    const allowed = async (scope) => {
      const options = { token: await pulse.tokenFor(scope) };
      const socket = await pulse.socket('', options);
      const rest = {
        read: await pulse.get('/api/user/search?q=a', options),
        notify: await pulse.post('/api/notifications', { message: 'a' }, options),
        agent: await pulse.post('/api/agent/ask', { text: 'a' }, options),
        run: await pulse.post('/api/jobs/a/run', undefined, options),
        write: await pulse.call('PUT', '/api/user/files/New.md', { content: '' }, options),
        tokens: await pulse.post('/api/tokens', { name: 'more', scopes: ['read'] }, options),
      };
      const live = {
        read: await socket.send('user.search', { q: 'a' }),
        notify: await socket.send('notify', { message: 'a' }),
        agent: await socket.send('agent.ask', { text: 'a' }),
        run: await socket.send('job.run', { name: 'a' }),
      };
      return [
        Object.keys(rest).filter((name) => rest[name].status !== 403),
        Object.keys(live).filter((name) => live[name].error?.code !== 'forbidden_scope'),
      ];
    };

    for (const scope of ['read', 'notify', 'agent']) expect(await allowed(scope)).toEqual([[scope], [scope]]);
  });

  it('ends the open connections of a revoked token, and stores only its hash', async () => {
    const pulse = await startPulseOverSocket();
    const token = await pulse.tokenFor('read');
    const { ws } = await pulse.socket('', { token });
    const stream = await pulse.stream('GET', '/api/events', undefined, { token });
    const stored = pulse.home.read('state/pulse.db-wal');
    expect([stored.includes('["read"]'), stored.includes(token)]).toEqual([true, false]);

    await Promise.all([pulse.call('DELETE', '/api/tokens/read'), once(ws, 'close'), stream.ended]);

    expect((await pulse.get('/api/jobs', { token })).status).toBe(401);
  });

  it("shows a notify token its own messages and no one else's", async () => {
    const pulse = await startPulseOverSocket();
    const token = await pulse.tokenFor('notify');
    const socket = await pulse.socket('', { token });

    const other = (await pulse.post('/api/notifications', { message: 'private' })).body;
    const own = (await pulse.post('/api/notifications', { message: 'own' }, { token })).body;

    await expect.poll(() => socket.events.length).toBe(2);
    expect(socket.events.map(({ data }) => data.message)).toEqual(['own', 'own']);
    expect((await pulse.get(`/api/notifications/${own.id}`, { token })).status).toBe(200);
    expect((await pulse.get(`/api/notifications/${other.id}`, { token })).status).toBe(404);
  });
});

describe('web pages', () => {
  it.each([
    { host: 'evil.example' },
    { host: 'localhost.evil.example' },
    { origin: 'https://evil.example' },
    { origin: 'http://localhost:1' },
    { origin: 'null' },
  ])('refuses %o, at the upgrade too, even with the token', async (headers) => {
    const pulse = await startPulseOverSocket();

    for (const path of ['/healthz', '/api/jobs', '/']) {
      expect((await pulse.get(path, { headers })).status, path).toBe(403);
    }
    await expect(pulse.socket('', { headers })).rejects.toThrow('403');
  });

  it('accepts its own origin, and the names in allowed_hosts', async () => {
    const pulse = await startPulseOverSocket({ config: 'allowed_hosts = ["Pulse.Example"]' });

    for (const headers of [
      { origin: `http://localhost:${pulse.port}` },
      { host: 'pulse.example', origin: 'https://pulse.example' },
    ]) {
      expect((await pulse.get('/api/jobs', { headers })).status).toBe(200);
    }
  });

  it('refuses a WebSocket without a token', async () => {
    const pulse = await startPulseOverSocket();
    await expect(pulse.socket('', { token: null })).rejects.toThrow('401');
  });

  it('signs a browser in once with a link, and not from a page on another port', async () => {
    const pulse = await startPulseOverSocket();
    const { path } = (await pulse.post('/api/sessions')).body;

    const [setCookie] = (await pulse.get(path, { token: null })).headers['set-cookie'];
    expect(setCookie).toMatch(/HttpOnly; SameSite=Strict/);
    expect((await pulse.get(path, { token: null })).status).toBe(401);

    const cookie = setCookie.split(';')[0];
    const statusWith = async (headers) => (await pulse.get('/api/jobs', { token: null, headers })).status;
    expect(await statusWith({ cookie })).toBe(200);
    expect(await statusWith({ cookie, 'sec-fetch-site': 'same-site' })).toBe(401);

    await pulse.call('DELETE', '/api/sessions');
    expect(await statusWith({ cookie })).toBe(401);
  });

  it('lets a link expire', async () => {
    const pulse = await startPulseOverSocket();
    const { path } = (await pulse.post('/api/sessions')).body;
    await pulse.clock.advance(6 * 60_000);

    expect((await pulse.get(path, { token: null })).status).toBe(401);
  });
});
