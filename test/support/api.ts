import { once } from 'node:events';
import { request } from 'node:http';
import { setImmediate } from 'node:timers/promises';
import { expect, onTestFinished } from 'vitest';
import WebSocket from 'ws';

function payloadOf(body) {
  return body === undefined || typeof body === 'string' || Buffer.isBuffer(body)
    ? body
    : JSON.stringify(body);
}

/**
 * A client of a daemon under test. Options: `token` (null for none), `headers`, `host`. Given `fetchInProcess`, it
 * opens a socket only for a stream or for another `host`.
 */
export function apiClient(port, ownerToken, fetchInProcess) {
  const headersFor = ({ token = ownerToken, headers = {} }) => ({
    ...(token && { authorization: `Bearer ${token}` }),
    ...headers,
  });

  const open = (method, path, body, options = {}) =>
    new Promise((resolve, reject) => {
      const target = {
        host: options.host ?? '127.0.0.1',
        port,
        method,
        path,
        headers: headersFor(options),
        agent: false,
      };
      request(target, resolve).on('error', reject).end(payloadOf(body));
    });

  const overSocket = async (method, path, body, options) => {
    const response = await open(method, path, body, options);
    const text = Buffer.concat(await response.toArray()).toString();
    return { status: response.statusCode, headers: response.headers, text };
  };

  const inProcess = async (method, path, body, options) => {
    // A real request lets the daemon's other work go on, and so a loop of these must.
    await setImmediate();
    const init = { method, headers: headersFor(options), body: payloadOf(body) };
    const response = await fetchInProcess(new Request(`http://127.0.0.1:${port}${path}`, init));
    const cookies = response.headers.getSetCookie();
    return {
      status: response.status,
      headers: {
        ...Object.fromEntries(response.headers),
        ...(cookies.length > 0 && { 'set-cookie': cookies }),
      },
      text: await response.text(),
    };
  };

  const call = async (method, path, body, options = {}) => {
    const send = fetchInProcess && !options.host ? inProcess : overSocket;
    const answer = await send(method, path, body, options);
    const isJson = answer.headers['content-type']?.includes('json');
    return { ...answer, body: isJson && answer.status !== 204 ? JSON.parse(answer.text) : undefined };
  };

  const client = {
    port,
    token: ownerToken,
    call,
    get: (path, options) => call('GET', path, undefined, options),
    post: (path, body, options) => call('POST', path, body, options),

    /** The body of a GET that must succeed. */
    async read(path) {
      const { status, body, text } = await client.get(path);
      expect(status, text).toBe(200);
      return body;
    },
    health: () => client.read('/healthz'),
    job: (name) => client.read(`/api/jobs/${name}`),
    runs: async (name) => (await client.read(`/api/jobs/${name}/runs`)).runs,
    runJob: async (name) => (await client.post(`/api/jobs/${name}/run?wait=true`)).body,
    notifications: async () => (await client.read('/api/notifications')).notifications,
    ask: async (text, more) => (await client.post('/api/agent/ask', { text, ...more })).body,
    tokenFor: async (...scopes) =>
      (await client.post('/api/tokens', { name: scopes.join('-'), scopes })).body.token,

    /** Collects a server-sent stream into `events` as it arrives. */
    async stream(method, path, body, options = {}) {
      const response = await open(method, path, body, {
        ...options,
        headers: { accept: 'text/event-stream', ...options.headers },
      });
      const stream = { response, events: [], ended: new Promise((resolve) => response.on('close', resolve)) };
      let pending = '';
      response.setEncoding('utf8').on('error', () => {});
      response.on('data', (text) => {
        const lines = (pending + text).split('\n');
        pending = lines.pop();
        stream.events.push(
          ...lines.filter((line) => line.startsWith('data: ')).map((line) => JSON.parse(line.slice(6))),
        );
      });
      onTestFinished(() => void response.destroy());
      return stream;
    },

    /** Collects events into `events`. `send` resolves to the reply to a command. */
    async socket(query = '', options = {}) {
      const ws = new WebSocket(`ws://127.0.0.1:${port}/ws${query}`, { headers: headersFor(options) });
      const events = [];
      const replies = new Map();
      ws.on('message', (bytes) => {
        const message = JSON.parse(bytes);
        if ('ok' in message) replies.get(message.id)?.(message);
        else events.push(message);
      });
      onTestFinished(() => ws.terminate());
      await once(ws, 'open');

      return {
        ws,
        events,
        ofType: (type) => events.filter((event) => event.type === type).map((event) => event.data),
        send(type, data) {
          const id = replies.size + 1;
          ws.send(JSON.stringify({ id, type, data }));
          return new Promise((resolve) => replies.set(id, resolve));
        },
      };
    },
  };
  return client;
}
