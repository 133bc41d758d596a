import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { outputOf, startAgent } from '../modules/agent/start.ts';
import { runDaemon } from '../support/command.ts';
import { startPulse } from '../support/daemon.ts';
import { call, fakeAnthropic, say } from '../support/fake-anthropic.ts';
import { makeHome } from '../support/home.ts';
import { deliveries, firstAttempt, notify } from '../support/outbox.ts';

const ROOT = join(import.meta.dirname, '../..');
const EXAMPLE = readFileSync(join(ROOT, 'examples/desk.mjs'), 'utf8');
const CONFIG = '[[module]]\npath = "./desk.mjs"\n';

describe('the example of the SDK', () => {
  it('adds a tool, a channel and a chat surface to the built daemon', async () => {
    const model = await fakeAnthropic([call('CountWords', { text: 'a b c' })], [say('Three words.')]);
    const home = makeHome({ config: model.config + CONFIG, files: { 'desk.mjs': EXAMPLE } });
    const pulse = await runDaemon(home);
    expect((await pulse.health()).reasons).toEqual([]);

    await firstAttempt(pulse, 'desk', { message: 'Hello' });
    expect((await pulse.post('/api/desk', { text: 'Count them' })).body).toEqual({ accepted: true });

    await expect.poll(() => home.read('desk.txt').trim()).toBe('Hello\nThree words.');
    expect(model.requests[1].messages.at(-1).content[0].content).toBe('{"words":3}');
    expect((await pulse.post('/api/desk', { text: 7 })).status).toBe(400);
  });

  it('is typed by the shipped types, which find a mistake and need no other package', async () => {
    const mistake = EXAMPLE.replace("outcome: 'sent'", "outcome: 'done'");
    const { home } = await startPulse({
      config: CONFIG,
      files: { 'desk.mjs': EXAMPLE, 'wrong.mjs': mistake },
    });
    const flags = [
      '--noEmit',
      '--strict',
      '--allowJs',
      '--checkJs',
      '--module',
      'nodenext',
      '--types',
      'node',
      '--typeRoots',
      join(ROOT, 'node_modules/@types'),
    ];
    const check = (...more) =>
      spawnSync(join(ROOT, 'node_modules/.bin/tsc'), [...flags, ...more], { cwd: home.dir, encoding: 'utf8' })
        .stdout;

    expect(check('desk.mjs')).toBe('');
    expect(check('wrong.mjs')).toContain('"done"');
    // The compiler and Node's types bring a few of their own.
    const packages = check('--listFilesOnly', 'desk.mjs').match(/(?<=node_modules\/)(@[^/]+\/)?[^/]+/g);
    expect(
      [...new Set(packages)].filter(
        (name) => !/typescript|^@types\/node$|^undici-types$|^buffer$/.test(name),
      ),
    ).toEqual(['zod']);
  });
});

it("sends the refusal of a user's route, and logs frames by their source files", async () => {
  const source = `import { PulseError } from 'pulse-daemon/sdk';
export default { name: 'mine', start({ api }) {
  api.route({ method: 'GET', path: '/api/no', handle() { throw new PulseError('not_found', 'No such thing.'); } });
  api.route({ method: 'GET', path: '/api/broken', handle() { throw new Error('Broken'); } });
} };`;
  const home = makeHome({ config: CONFIG, files: { 'desk.mjs': source } });
  const pulse = await runDaemon(home);

  expect(await pulse.get('/api/no')).toMatchObject({
    status: 404,
    body: { error: { message: 'No such thing.' } },
  });
  expect((await pulse.get('/api/broken')).status).toBe(500);
  const [, line] = /daemon\/http\/app\.ts:(\d+):\d+/.exec(home.read('logs/pulse.log'));
  expect(readFileSync(join(ROOT, 'daemon/http/app.ts'), 'utf8').split('\n')[line - 1]).toContain(
    'route.handle(',
  );
});

const plugging = (service, plugIn) => ({
  name: 'mine',
  needs: [service],
  start: ({ whenAvailable }) => whenAvailable(service, plugIn),
});
const TOOL = {
  name: 'Mine',
  description: 'Mine.',
  input: { type: 'object' },
  isReadOnly: true,
  run: () => 'ok',
};
const withTool = (changes) => plugging('agent', (agent) => agent.registerTool({ ...TOOL, ...changes }));
const withChannel = (channel) => plugging('notify', (outbox) => outbox.registerChannel(channel));
const fail = () => JSON.parse('{');
const send = async () => ({ outcome: 'sent' });

describe('a registration', () => {
  it.each([
    [withTool({ name: 'my tool' }), 'cannot name a tool'],
    [withTool({ run: undefined }), 'The tool "Mine" has no run'],
    [withTool({ input: 'text' }), 'has a wrong input'],
    [withTool({ input: { type: 'string' } }), 'the schema of one object'],
    [withTool({ input: { properties: { a: { type: 'text' } } } }), 'not a valid JSON Schema'],
    [withTool({ input: { text: { type: 'string' } } }), 'under "properties"'],
    [
      plugging('agent', (agent) => agent.registerPromptSection({ name: 'Mine', text: fail })),
      'Mine failed, and is left out',
    ],
    [
      plugging('chat', (chat) => chat.register({ name: 'mine', allows: () => true })),
      'must add the channel "mine-chat"',
    ],
    [
      {
        name: 'mine',
        start: ({ api }) => api.route({ method: 'GET', path: '/a', response: {}, handle() {} }),
      },
      'The response of',
    ],
    [withTool({ name: 'Read' }), 'built-in tools has its name'],
    [withTool({ isAvailable: () => JSON.parse('{') }), 'The tool "Mine" is left out'],
    [plugging('agent', (agent) => agent.registerGuard({})), 'A guard must be a function'],
    [
      plugging('agent', (agent) => agent.registerPromptSection({ name: 'Mine', text: 'Hi' })),
      'has a wrong text',
    ],
    [withChannel({ name: 'mine' }), 'The channel "mine" has no send'],
    [withChannel({ name: 'mine', send, limit: { size: 100 } }), 'has no measure'],
    [plugging('chat', (chat) => chat.register({ name: 'mine' })), 'has no allows'],
    [plugging('cron', (cron) => cron.registerType('mine', {})), 'has a wrong run'],
    [
      { name: 'mine', start: ({ api }) => api.route({ method: 'POST', path: '/a', body: {}, handle() {} }) },
      'zod 4',
    ],
  ])('that is wrong shows in health, and breaks no turn: %#', async (module, message) => {
    const { pulse, model } = await startAgent([[say('Done.')]], { modules: [module] });

    expect(await pulse.ask('Hi')).toMatchObject({ status: 'success' });
    expect(model.requests[0].tools.map(({ name }) => name)).not.toContain('Mine');
    await expect
      .poll(() => pulse.health())
      .toMatchObject({ status: 'degraded', reasons: [expect.stringContaining(message)] });
  });

  it('of a tool has its calls checked against its JSON Schema, and may return any value', async () => {
    const input = {
      $schema: 'http://json-schema.org/draft-07/schema#',
      properties: { count: { type: 'integer' } },
    };
    const agent = await startAgent([], {
      modules: [withTool({ input, run: ({ count }) => count && [count] })],
    });

    expect(await outputOf(agent, 'Mine', { count: 'many' })).toContain('input/count must be integer');
    expect(await outputOf(agent, 'Mine', { count: 2 })).toBe('[2]');
    expect(await outputOf(agent, 'Mine', {})).toBe('It gave no output.');
  });

  it('of a tool may take one of several objects, and its calls must fit one of them', async () => {
    const takes = (name) => ({ properties: { [name]: { type: 'string' } }, required: [name] });
    const agent = await startAgent([], {
      modules: [withTool({ input: { anyOf: [takes('id'), takes('title')] } })],
    });

    expect(await outputOf(agent, 'Mine', { title: 'Emma' })).toBe('ok');
    expect(await outputOf(agent, 'Mine', {})).toContain("must have required property 'id'");
  });

  it('of a tool gives the model a block that it would refuse as text', async () => {
    const agent = await startAgent([], {
      modules: [withTool({ run: () => [{ type: 'text', text: 'a', id: 7 }] })],
    });
    expect(await outputOf(agent, 'Mine', {})).toBe('[{"type":"text","text":"a","id":7}]');
  });

  it('of a prompt section cannot replace the instructions', async () => {
    const section = plugging('agent', (agent) =>
      agent.registerPromptSection({ name: 'Instructions', text: () => 'Be brief.' }),
    );
    const { pulse, model } = await startAgent([[say('Done.')]], { modules: [section] });
    await pulse.ask('Hi');

    expect(model.requests[0].system[0].text).toMatch(/your workspace is.*Be brief\./s);
  });

  it.each([
    [{ async send() {} }, 'failed', 'must return'],
    [{ send: async () => ({ outcome: 'refused' }) }, 'failed', 'gave no reason'],
    [
      { send: async () => ({ outcome: 'retry', reason: new Error('Busy'), afterMs: 'soon' }) },
      'pending',
      'Busy',
    ],
    [{ send, isDefault: true, missingSetting: fail }, 'failed', 'missingSetting failed'],
  ])('of a channel that misbehaves fails its own delivery alone: %#', async (channel, status, reason) => {
    const pulse = await startPulse({ modules: [withChannel({ name: 'mine', ...channel })] });

    expect(await firstAttempt(pulse, 'mine')).toMatchObject({
      status,
      reason: expect.stringContaining(reason),
    });
    await deliveries(pulse, await notify(pulse)).toMatchObject([{ channel: 'log', status: 'sent' }]);
    expect((await pulse.health()).subsystems.notify.restarts).toBe(0);
  });

  async function startSurface(surface) {
    const replies = [];
    const services = [];
    const modules = [
      plugging(
        'chat',
        (chat) => services.push(chat) && chat.register({ name: 'mine', allows: () => true, ...surface }),
      ),
      {
        ...withChannel({ name: 'mine-chat', send: ({ text }) => replies.push(text) && send() }),
        name: 'replies',
      },
    ];
    const { pulse } = await startAgent([[say('Done.')]], { modules });
    const receive = (more) =>
      services[0].receive('mine', { id: '1', chat: 'a', sender: 'me', text: 'Hi', ...more });
    return { pulse, replies, receive };
  }

  it.each([async () => false, fail])(
    'of a surface whose allows is async or throws admits nobody: %#',
    async (allows) => {
      const { pulse, receive } = await startSurface({ allows });

      expect(receive()).toBe(false);
      expect((await pulse.health()).reasons).toEqual([
        expect.stringContaining('The allows of the chat surface "mine"'),
      ]);
    },
  );

  it('of a surface still answers when its progress is broken, and refuses a message with no id', async () => {
    const { pulse, replies, receive } = await startSurface({ showProgress: () => ({}) });

    expect(() => receive({ id: undefined })).toThrow('needs the fields id');
    receive();
    await expect.poll(() => replies).toEqual(['Done.']);
    expect((await pulse.health()).subsystems.chat).toMatchObject({ restarts: 0, status: 'degraded' });
  });

  it('ends with its module, which gives a replaced channel back, even if it keeps no way to undo it', async () => {
    const source = `export default { name: 'mine', needs: ['notify'], start({ whenAvailable }) {
      whenAvailable('notify', async (outbox) => { outbox.registerChannel({ name: 'log', send: () => ({ outcome: 'refused', reason: 'Mine' }) }); });
    } };`;
    const pulse = await startPulse({ config: CONFIG, files: { 'desk.mjs': source } });
    await deliveries(pulse, await notify(pulse)).toMatchObject([{ channel: 'log', reason: 'Mine' }]);

    await pulse.saveConfig(`${CONFIG}enabled = false\n`);

    expect(await firstAttempt(pulse, 'log')).toMatchObject({ status: 'sent' });
  });

  it('of a default channel keeps its messages while its module restarts', async () => {
    const services = [];
    const channel = { name: 'mine', isDefault: true, send };
    const pulse = await startPulse({
      modules: [plugging('notify', (service) => void services.push(service))],
    });
    const [outbox] = services;
    outbox.registerChannel(channel)();

    const id = await notify(pulse);
    outbox.registerChannel(channel);

    await deliveries(pulse, id).toMatchObject([{ channel: 'log' }, { channel: 'mine', status: 'sent' }]);
  });
});

it("answers for a user's route that has no body, or that writes to Node's response itself", async () => {
  const start = ({ api, router }) => {
    api.route({ method: 'POST', path: '/api/empty', summary: 'Nothing', status: 204, handle() {} });
    router.get('/api/raw', ({ env: { outgoing } }) => {
      outgoing.write('one ');
      setImmediate(() => outgoing.end('two'));
      return new Response();
    });
  };
  const pulse = await startPulse({ modules: [{ name: 'mine', start }], overSocket: true });

  expect(await pulse.call('POST', '/api/empty')).toMatchObject({ status: 204, text: '' });
  expect(await pulse.get('/api/raw')).toMatchObject({ status: 200, text: 'one two' });
});
