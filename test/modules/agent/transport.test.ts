import { once } from 'node:events';
import { IncomingMessage } from 'node:http';
import { connect, createServer } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { expect, it, onTestFinished, vi } from 'vitest';
import { neverConnected } from '../../../modules/agent/gateway/failures.ts';
import { fetchModel } from '../../../modules/agent/gateway/transport.ts';
import { makeCertificate } from '../../support/certificate.ts';
import { runDaemon } from '../../support/command.ts';
import { startPulse } from '../../support/daemon.ts';
import { API_KEY, fakeAnthropic } from '../../support/fake-anthropic.ts';
import { makeHome } from '../../support/home.ts';
import { serve } from '../../support/server.ts';
import { describeWithPackage } from '../../support/system-package.ts';
import { askThroughRetries } from './start.ts';

const PROVIDERS = ['anthropic', 'openai'];

const configFor = (url, provider = 'anthropic') =>
  `[agent]\nprovider = "${provider}"\nmodel = "any"\nbase_url = "${url}"\napi_key = "${API_KEY}"\n`;
const post = (url) => fetchModel(url, { method: 'POST', headers: new Headers(), body: '{}' });

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return `https://127.0.0.1:${server.address().port}`;
}

it.each(PROVIDERS)('does not take the %s key to where a redirect points', async (provider) => {
  const elsewhere = await fakeAnthropic();
  const url = await serve((_, response) =>
    response.writeHead(307, { location: `${elsewhere.url}/v1/messages` }).end(),
  );
  const pulse = await startPulse({ config: configFor(url, provider) });

  expect(await pulse.ask('Hi')).toMatchObject({
    status: 'error',
    reason: expect.stringMatching(/307.*base_url/),
    cost_usd: 0,
  });
  expect(elsewhere.requests).toEqual([]);
});

it.each([204, 999])('ends the turn with an error when the answer is a bare %i', async (status) => {
  const url = await serve((_, response) => response.writeHead(status, { 'set-cookie': ['a', 'b'] }).end());
  expect((await askThroughRetries(await startPulse({ config: configFor(url) }))).status).toBe('error');
});

it.each(
  PROVIDERS.flatMap((provider) => [
    [provider, 'before'],
    [provider, 'after'],
  ]),
)('hangs up on %s at an interrupt %s the answer has begun', async (provider, when) => {
  let closing;
  const url = await serve((_, response) => {
    closing = once(response, 'close');
    if (when === 'after') response.writeHead(200, { 'content-type': 'text/event-stream' }).write(': hm\n\n');
  });
  const pulse = await startPulse({ config: configFor(url, provider) });
  const asking = pulse.ask('Hi', { conversation: 'chat' });
  await expect.poll(() => closing !== undefined).toBe(true);

  await pulse.post('/api/agent/conversations/chat/interrupt');

  await closing;
  expect((await asking).status).toBe('interrupted');
});

it('asks for an answer that is not compressed, and keeps its connection for the next call', async () => {
  const seen = [];
  const url = await serve(({ headers, socket }, response) => {
    seen.push([headers['accept-encoding'], socket.remotePort]);
    response.writeHead(400).end('No');
  });

  for (const _ of [1, 2]) expect(await (await post(url)).text()).toBe('No');

  expect(seen).toEqual(Array(2).fill(['identity', seen[0][1]]));
});

it('takes a new connection when the server has closed the kept one', async () => {
  const sockets = [];
  const url = await serve(({ socket }, response) => {
    sockets.push(socket);
    response.writeHead(400).end('No');
  });
  await (await post(url)).text();

  sockets[0].destroy();

  expect(await (await post(url)).text()).toBe('No');
  expect(sockets).toHaveLength(2);
});

it.each([
  ['a new connection', 0, 0],
  ['a kept one that it had held for a second', 1, 1000],
])('does not send again what the server drops on %s', async (_, answered, heldMs) => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => void vi.useRealTimers());
  let count = 0;
  const url = await serve((_, response) => {
    if (count++ < answered) return response.writeHead(400).end('No');
    vi.advanceTimersByTime(heldMs);
    response.destroy();
  });
  if (answered) await (await post(url)).text();

  await expect(post(url)).rejects.toMatchObject({ code: 'ECONNRESET' });
  expect(count).toBe(answered + 1);
});

it('hangs up on an answer that stalls for 5 minutes', async () => {
  const limiting = vi.spyOn(IncomingMessage.prototype, 'setTimeout');
  onTestFinished(() => limiting.mockRestore());
  const response = await post(await serve((_, response) => response.write(': hm\n\n')));
  const { socket } = limiting.mock.contexts[0];
  expect(socket.timeout).toBe(300_000);

  socket.setTimeout(1);

  await expect(response.text()).rejects.toThrow('nothing came for 300 s');
});

it('gives up on a handshake that never ends, and knows that no work was done', async () => {
  const url = await listen(createServer((socket) => socket.resume()));
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  const failing = post(url).catch((error) => error);
  vi.advanceTimersByTime(10_000);
  vi.useRealTimers();

  expect((await failing).message).toBe('no connection within 10 s');
  expect(neverConnected(await failing)).toBe(true);
});

describeWithPackage('over TLS', { debianPackage: 'openssl', program: 'openssl' }, (openssl) => {
  async function secureModel() {
    const model = await fakeAnthropic();
    const { key, cert, env } = makeCertificate(openssl);
    const relay = createTlsServer({ key, cert }, (socket) => {
      const onward = connect(new URL(model.url).port, '127.0.0.1');
      for (const end of [socket, onward]) end.on('error', () => {});
      socket.pipe(onward).pipe(socket);
    });
    return { model, env, config: configFor(await listen(relay)) };
  }

  it('the built daemon gets its answers', async () => {
    const { config, env } = await secureModel();
    const daemon = await runDaemon(makeHome({ config, env }));

    for (const text of ['Hi', 'Grüße, 字'])
      expect(await daemon.ask(text)).toMatchObject({ status: 'success', text: 'Done.' });
  });

  it('nothing goes to a server whose certificate is not trusted, and nothing is charged', async () => {
    const { model, config } = await secureModel();
    const { reason, cost_usd } = await askThroughRetries(await startPulse({ config }));

    expect(reason).toContain('self-signed certificate');
    expect([cost_usd, model.requests]).toEqual([0, []]);
  });
});
