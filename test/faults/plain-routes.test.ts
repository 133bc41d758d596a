import { HTTPException } from 'hono/http-exception';
import { expect, it } from 'vitest';
import { startPulseOverSocket } from '../support/daemon.ts';
import { operationsOf } from '../support/openapi.ts';

const statusesOf = async (pulse, paths, options) =>
  Promise.all(paths.map(async (path) => (await pulse.get(path, options)).status));

const neighbour = {
  name: 'neighbour',
  start: ({ router }) => void router.get('/api/neighbour', (c) => c.text('Here')),
};

it("keeps a module's middleware on `*` out of everyone else's way, whether it runs or not", async () => {
  let fail;
  const start = ({ router, background }) => {
    fail = () => background(() => Promise.reject(new Error('boom')));
    router.use('*', async (c, next) => {
      await next();
      c.header('x-mine', 'yes');
    });
    router.use('/api/own-answer', async (c, _next) => c.text('From middleware'));
    router.get('/api/mine', (c) => c.text('Mine'));
  };
  const pulse = await startPulseOverSocket({ modules: [{ name: 'mine', start }, neighbour] });
  const paths = ['/', '/api/none', '/api/mine', '/api/neighbour', '/api/own-answer'];

  expect(await statusesOf(pulse, paths)).toEqual([200, 404, 200, 200, 200]);
  expect(await statusesOf(pulse, paths, { token: null })).toEqual([200, 404, 401, 401, 404]);
  expect((await pulse.get('/api/mine')).headers['x-mine']).toBe('yes');
  expect((await pulse.get('/api/neighbour')).headers['x-mine']).toBeUndefined();
  expect((await pulse.post('/api/none', { a: 1 })).body.error.code).toBe('not_found');

  fail();
  await expect.poll(() => statusesOf(pulse, paths)).toEqual([200, 404, 503, 200, 404]);
  expect((await pulse.get('/', { token: null })).status).toBe(200);
});

it('charges a path that cannot be compiled to its module, and keeps the routes of the others', async () => {
  const start = ({ router }) => void router.get('/api/mine/:id{[0-9}', (c) => c.text('Never'));
  const pulse = await startPulseOverSocket({ modules: [{ name: 'mine', start }, neighbour] });

  expect(await statusesOf(pulse, ['/api/neighbour', '/api/telegram/users'])).toEqual([200, 503]);
  expect((await pulse.health()).reasons).toEqual([expect.stringMatching(/^mine: .*\[0-9/)]);
  expect(await statusesOf(pulse, ['/api/neighbour', '/api/telegram/users'])).toEqual([200, 503]);
});

it("gives Hono's own refusals their status, and anything else that is thrown the usual error", async () => {
  const start = ({ router }) => {
    router.post('/api/echo', async (c) => c.json(await c.req.json()));
    router.get('/api/gone', () => Promise.reject(new HTTPException(410, { message: 'Gone' })));
    router.get('/api/text', () => Promise.reject('not an Error'));
  };
  const pulse = await startPulseOverSocket({ modules: [{ name: 'mine', start }] });

  expect((await pulse.post('/api/echo', '{"a":')).body.error.code).toBe('invalid_json');
  expect(await pulse.get('/api/gone')).toMatchObject({ status: 410, text: 'Gone' });
  expect((await pulse.get('/api/text')).body.error.code).toBe('internal_error');
  expect(pulse.home.read('logs/pulse.log')).toContain('not an Error');
  expect((await pulse.health()).status).toBe('ok');
});

it("lets no plain route take the place of one of Pulse's, in the router or in the document", async () => {
  const start = ({ router }) => {
    router.use((_, next) => next());
    router.get('/api/jobs', (c) => c.text('Mine'));
    router.all('/api/any', (c) => c.text(c.req.method));
  };
  const pulse = await startPulseOverSocket({ modules: [{ name: 'mine', start }] });

  expect(await pulse.read('/api/jobs')).toMatchObject({ jobs: [] });
  expect((await pulse.call('PATCH', '/api/any')).text).toBe('PATCH');
  const plain = operationsOf(await pulse.read('/openapi.json')).filter(({ summary }) =>
    /plain route/.test(summary),
  );
  expect(plain.map(({ name, scopes }) => `${name} ${scopes}`)).toEqual(
    ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'].map((method) => `${method} /api/any owner`),
  );
});
