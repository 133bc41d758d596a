import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { TrieRouter } from 'hono/router/trie-router';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { Api, SCOPES } from '../../daemon/http/api.ts';
import { toJsonSchema } from '../../daemon/http/openapi.ts';
import { startEveryModule } from '../support/every-module.ts';
import { say } from '../support/fake-anthropic.ts';
import { expectUnharmed } from '../support/health.ts';
import { markdown } from '../support/home.ts';
import { operationsOf } from '../support/openapi.ts';
import { NOT_JSON, ODD_SEGMENTS, oddBodies, oddQueryValues, sampleOf, WRONG_SHAPES } from './odd-input.ts';

/** Existing scripts call these bare. They need no token from loopback, unless a proxy is passing the call on. */
const OPEN_TO_LOOPBACK = [
  'GET /healthz',
  'GET /health',
  'GET /api/pulse/health',
  'POST /notify',
  'OPTIONS /notify',
  'POST /notify/personality',
  'POST /voice',
  'GET /voice/health',
  'POST /hooks/skill-guard',
  'POST /hooks/agent-guard',
  'POST /hooks/containment-guard',
  'POST /api/observability/state',
  'POST /api/observability/events',
];

/** With what a stranger gets. The feed is public, and the other two ask for a proof of their own. */
const OPEN_TO_ANYONE = { 'GET /public/feed': 200, 'GET /sign-in/{code}': 401, 'POST /webhooks/{name}': 401 };

/** These store nothing, though they are not a GET. */
const OPEN_TO_READERS = ['POST /api/life/tier', 'POST /api/life/tier/verify', 'POST /mcp', 'DELETE /mcp'];

const FORWARDED = { 'x-forwarded-for': '192.0.2.1' };
const OUTSIDE_TEXT = 'Not for any client';

/** For the routes whose schema does not say enough to get past the first check. */
const GOOD_BODIES = {
  'POST /api/notifications': { message: 'x', channels: ['log'] },
  'POST /notify': { message: 'x', voice_enabled: false },
  'POST /assistant/tasks': { description: 'x', when: 'tomorrow at 9' },
  'POST /assistant/reminders': { text: 'tomorrow at 9 to sail' },
  'POST /api/security/patterns': { action: 'add_pattern', section: 'blocked', pattern: 'x', reason: 'x' },
  'POST /v1/chat/completions': { messages: [{ role: 'user', content: 'x' }] },
  'PUT /api/telos/file': { name: 'GOALS.md', content: 'x' },
};
const GOOD_QUERIES = { schedule: '@daily', name: 'GOALS.md' };

const usersModule = {
  name: 'mine',
  start({ router }) {
    router.get('/api/mine/:id', (c) => c.json({ id: c.req.param('id') }));
    router.post('/api/mine', async (c) => c.json(await c.req.json()));
  },
};

afterEach(() => vi.restoreAllMocks());

/** Every module runs, and so does one of a user's. `entered` collects each route and command whose code ran. */
async function setUp() {
  const entered = [];
  const commands = [];
  const watch = (name, offer) => ({
    ...offer,
    handle(...input) {
      entered.push(name);
      return offer.handle(...input);
    },
  });
  const { route, command } = Api.prototype;
  vi.spyOn(Api.prototype, 'route').mockImplementation(function (offer) {
    route.call(this, watch(nameOf(offer), offer));
  });
  vi.spyOn(Api.prototype, 'command').mockImplementation(function (offer) {
    commands.push(offer);
    command.call(this, watch(offer.type, offer));
  });

  const { pulse, home, model } = await startEveryModule({
    overSocket: true,
    modules: [usersModule],
    files: { 'skills/x/SKILL.md': markdown({ name: 'x', description: 'A skill' }) },
  });
  // The mail check takes this as an answer, and so does a caller that asks for JSON.
  model.fallback = [say('{"urgent": []}')];
  const operations = operationsOf(await pulse.read('/openapi.json'));
  const idOf = async (path, body) => (await pulse.post(path, body)).body.id;
  const existing = {
    '/api/notifications/': await idOf('/api/notifications', GOOD_BODIES['POST /api/notifications']),
    '/api/agent/conversations/': await idOf('/api/agent/conversations', {}),
    '/assistant/tasks/': await idOf('/assistant/tasks', GOOD_BODIES['POST /assistant/tasks']),
    '/api/jobs/': 'greet',
    '/api/user/': 'Books.md',
    '/api/checks/': 'disk',
    '/api/arbol/actions/': 'A_ECHO',
    '/api/arbol/pipelines/': 'P_MAIN',
    '/api/arbol/flows/': 'news',
    '/webhooks/': 'push',
  };

  /** Names things that exist, so that a request gets as far as it can, but for the `odd` parameters. */
  const addressOf = ({ path, parameters }, odd = {}) => {
    const [, known = 'x'] = Object.entries(existing).find(([prefix]) => path.startsWith(prefix)) ?? [];
    const fill = (name) => odd[name] ?? { domain: 'Ideas', slug: 'tides' }[name] ?? known;
    const query = parameters
      .filter(({ name, required, in: place }) => place === 'query' && (required || name in odd))
      .map(({ name, schema }) => `${name}=${odd[name] ?? GOOD_QUERIES[name] ?? sampleOf(schema)}`);
    return path.replace(/\{(\w+)\}/g, (_, name) => fill(name)) + (query.length ? `?${query.join('&')}` : '');
  };
  const goodBody = ({ name, body }) => GOOD_BODIES[name] ?? (body && sampleOf({ type: 'object', ...body }));

  const send = async (operation, { odd, body = goodBody(operation), ...options } = {}) => {
    // Node's client sends the body of a GET or a DELETE with no length, unless it is told one.
    const payload = typeof body === 'object' && !Buffer.isBuffer(body) ? JSON.stringify(body) : body;
    const length = !options.headers?.['transfer-encoding'] && Buffer.byteLength(payload ?? '');
    const headers = { ...(length && { 'content-length': length }), ...options.headers };
    const request = [operation.method, addressOf(operation, odd), payload, { ...options, headers }];
    entered.length = 0;
    if (operation.path !== '/api/events') return pulse.call(...request);

    const { response } = await pulse.stream(...request);
    response.destroy();
    return { status: response.statusCode, text: '' };
  };

  const faults = [];
  const note = (operation, input, { status, text }) =>
    faults.push(`${operation.name} ${String(input).slice(0, 120)}: ${status} ${text.slice(0, 120)}`);

  /** The request must get this status, and none of the route's code may run. */
  const expectRefusal = async (operation, status, request) => {
    const answer = await send(operation, request);
    if (answer.status !== status || entered.length > 0) note(operation, JSON.stringify(request), answer);
  };
  const expectNoCrash = async (operation, request) => {
    const answer = await send(operation, request);
    if (answer.status >= 500 || answer.text.includes(OUTSIDE_TEXT))
      note(operation, request.body ?? JSON.stringify(request.odd), answer);
  };
  const expectNoFaults = async () => {
    expect(faults).toEqual([]);
    expect(home.logLines().filter(({ err }) => err)).toEqual([]);
    await expectUnharmed(pulse);
    expect({}.polluted).toBeUndefined();
  };

  // What a route deletes is of no use to those after it.
  operations.sort((a, b) => (a.method === 'DELETE') - (b.method === 'DELETE'));
  const checks = { expectRefusal, expectNoCrash, expectNoFaults };
  return { pulse, home, operations, commands, entered, send, goodBody, ...checks };
}

function nameOf({ method, path }) {
  return `${method} ${path.replace(/:(\w+)(\{[^}]*\})?/g, '{$1}')}`;
}

const namesOf = (operations) => operations.map(({ name }) => name).sort();

describe('the OpenAPI document', () => {
  it('lists each route that is mounted, and each is reached by its own address', async () => {
    const mounting = vi.spyOn(TrieRouter.prototype, 'add');
    const { operations, entered, send, expectNoFaults } = await setUp();

    // A module's plain routes are on a router of their own too, beside the daemon's.
    const { calls, contexts } = mounting.mock;
    const mounted = calls
      .filter((_, index) => contexts[index] === contexts[calls.findIndex(([, path]) => path === '/healthz')])
      .map(([method, path]) => nameOf({ method, path }));
    expect(namesOf(operations)).toEqual(mounted.sort());

    // With this header, health goes through the router too.
    for (const operation of operations.filter(({ path }) => !path.startsWith('/api/mine'))) {
      const { text } = await send(operation, { headers: FORWARDED });
      expect(entered, text).toEqual([operation.name]);
    }
    await expectNoFaults();
  });

  it("gives each of Pulse's own operations an id of its own, and says what it returns", async () => {
    const { pulse, operations } = await setUp();
    const { components } = await pulse.read('/openapi.json');
    const own = operations.filter(({ path }) => !path.startsWith('/api/mine'));

    expect(new Set(own.map(({ operationId }) => operationId ?? '').filter(Boolean)).size).toBe(own.length);
    const contentOf = ({ responses: { default: _, ...success } }) => Object.values(success)[0].content;
    expect(namesOf(own.filter((operation) => !contentOf(operation)))).toEqual([
      'GET /sign-in/{code}',
      'GET /ws',
      'OPTIONS /notify',
    ]);

    // Compiling a schema follows each reference in it.
    const ajv = new Ajv2020({ strict: false, validateFormats: false }).addSchema({ components }, 'pulse');
    const validatorOf = (operation) =>
      ajv.compile({ $ref: `pulse${contentOf(operation)['application/json'].schema.$ref}` });
    const validators = new Map(
      own
        .filter((operation) => contentOf(operation)?.['application/json'])
        .map((operation) => [operation.operationId, validatorOf(operation)]),
    );
    expect(validators.get('listJobs')(await pulse.read('/api/jobs'))).toBe(true);
    expect(validators.get('listJobs')({ jobs: [{ name: 1 }], next_cursor: null })).toBe(false);
  });

  it('opens only the routes that are meant to be open, and lets a read token change nothing', async () => {
    const { operations } = await setUp();

    expect(namesOf(operations.filter(({ isOpen }) => isOpen))).toEqual(
      [...OPEN_TO_LOOPBACK, ...Object.keys(OPEN_TO_ANYONE)].sort(),
    );
    const mayWrite = ({ method, scopes, isOpen }) => method !== 'GET' && scopes.includes('read') && !isOpen;
    expect(namesOf(operations.filter(mayWrite))).toEqual(OPEN_TO_READERS.toSorted());
  });
});

describe('every route', () => {
  it('refuses a caller with no token, a wrong one or the wrong scope', async () => {
    const { pulse, operations, send, expectRefusal, expectNoFaults } = await setUp();
    const tokens = await Promise.all(SCOPES.map((scope) => pulse.tokenFor(scope)));
    const forged = { cookie: `pulse_session_${pulse.port}=${pulse.token}` };

    for (const operation of operations) {
      const { name, scopes } = operation;
      if (name in OPEN_TO_ANYONE) {
        const { status } = await send(operation, { token: null, headers: FORWARDED });
        expect(status, name).toBe(OPEN_TO_ANYONE[name]);
        continue;
      }

      const isLocal = OPEN_TO_LOOPBACK.includes(name);
      if (isLocal) expect((await send(operation, { token: null })).status, name).toBeLessThan(401);

      const headers = isLocal ? FORWARDED : {};
      await expectRefusal(operation, 401, { token: null, headers });
      await expectRefusal(operation, 401, { token: `${pulse.token}x`, headers });
      await expectRefusal(operation, 401, { token: null, headers: { ...headers, ...forged } });
      for (const [index, token] of tokens.entries()) {
        if (!scopes.includes(SCOPES[index])) await expectRefusal(operation, 403, { token, headers });
      }
    }
    await expectNoFaults();
  });

  it("refuses a foreign Origin or Host, even with the owner's token", async () => {
    const { operations, expectRefusal, expectNoFaults } = await setUp();

    for (const operation of operations) {
      await expectRefusal(operation, 403, { headers: { origin: 'https://foreign.example' } });
      await expectRefusal(operation, 403, { headers: { host: 'foreign.example' } });
    }
    await expectNoFaults();
  });

  it('refuses a body past its limit, whether or not it says its length', async () => {
    const { operations, expectRefusal, expectNoFaults } = await setUp();

    for (const operation of operations) {
      const limit = (operation.path.startsWith('/hooks/') ? 20 : 1) * 2 ** 20;
      const headers = { ...FORWARDED, 'content-length': limit + 1 };
      await expectRefusal(operation, 413, { body: 'x', headers });
      if (operation.method === 'GET') continue;

      const chunked = { 'transfer-encoding': 'chunked' };
      await expectRefusal(operation, 413, { body: ' '.repeat(limit + 1), headers: chunked });
    }
    await expectNoFaults();
  });

  it('refuses a body that is not JSON, and survives one of any shape or depth', async () => {
    const { operations, goodBody, expectRefusal, expectNoCrash, expectNoFaults } = await setUp();

    for (const operation of operations) {
      // The hooks and a user's routes read their bodies themselves. Most routes read none.
      const readsItself = /^POST \/(hooks\/|api\/mine)/.test(operation.name);
      if (!operation.body && !readsItself) {
        await expectNoCrash(operation, { body: NOT_JSON[0] });
        continue;
      }

      for (const body of NOT_JSON) {
        await (operation.body ? expectRefusal(operation, 400, { body }) : expectNoCrash(operation, { body }));
      }
      if (operation.body?.properties) await expectRefusal(operation, 400, { body: '[1]' });

      const bodies = [...WRONG_SHAPES, ...oddBodies(operation.body ?? {}, goodBody(operation))];
      for (const body of bodies) await expectNoCrash(operation, { body });
    }
    await expectNoFaults();
  });

  it('survives odd path parameters and queries, and keeps to its own folders', async () => {
    const { home, operations, expectNoCrash, expectNoFaults } = await setUp();
    const outside = [home.root, home.dir].map((folder) => join(folder, 'outside.md'));
    for (const path of outside) writeFileSync(path, OUTSIDE_TEXT);
    const before = readdirSync(home.root);

    for (const operation of operations) {
      for (const { name, schema, in: place } of operation.parameters) {
        for (const value of place === 'path' ? ODD_SEGMENTS : oddQueryValues(schema))
          await expectNoCrash(operation, { odd: { [name]: value } });
      }
    }

    await expectNoFaults();
    expect(outside.map((path) => readFileSync(path, 'utf8'))).toEqual([OUTSIDE_TEXT, OUTSIDE_TEXT]);
    expect(readdirSync(home.root)).toEqual(before);
  });
});

describe('every WebSocket command', () => {
  it('is out of reach with no token, the wrong scope, or a foreign Origin or Host', async () => {
    const { pulse, commands, entered } = await setUp();
    expect(commands.map(({ type }) => type)).toContain('job.run');

    await expect(pulse.socket('', { token: null })).rejects.toThrow('401');
    await expect(pulse.socket(`?token=${pulse.token}`, { token: 'wrong' })).rejects.toThrow('401');
    for (const headers of [{ origin: 'https://foreign.example' }, { host: 'foreign.example' }])
      await expect(pulse.socket('', { headers })).rejects.toThrow('403');
    await expect(pulse.socket('?since=%ff')).rejects.toThrow('400');

    for (const scope of SCOPES) {
      const socket = await pulse.socket('', { token: await pulse.tokenFor(scope) });
      entered.length = 0;
      for (const { type, input } of commands.filter(({ scopes = [] }) => !scopes.includes(scope))) {
        const { error } = await socket.send(type, sampleOf(toJsonSchema(input)));
        expect(error?.code, `${type} with ${scope}`).toBe('forbidden_scope');
      }
      expect(entered).toEqual([]);
    }
  });

  it('answers a message of any shape or depth, and only an oversized one ends the connection', async () => {
    const { pulse, commands, expectNoFaults } = await setUp();
    const { ws } = await pulse.socket('?types=none');
    const replyTo = async (message) => {
      ws.send(message);
      return JSON.parse((await once(ws, 'message'))[0]);
    };

    for (const message of [...NOT_JSON, ...WRONG_SHAPES, '{"id": {}, "type": "__proto__"}'])
      expect((await replyTo(message)).error.code).toMatch(/^invalid_(json|request)$/);

    const crashes = [];
    for (const { type, input } of commands) {
      for (const data of [...WRONG_SHAPES.filter(Boolean), ...oddBodies(toJsonSchema(input))]) {
        const { error } = await replyTo(`{"id": 1, "type": "${type}", "data": ${data}}`);
        if (error?.code === 'internal_error') crashes.push(`${type} ${data.slice(0, 120)}`);
      }
    }
    expect(crashes).toEqual([]);

    ws.send(' '.repeat(2 ** 20 + 1));
    expect((await once(ws, 'close'))[0]).toBe(1009);
    await expectNoFaults();
  });
});
