import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { repairMessages } from '../../../modules/agent/context/repair.ts';
import { startPulse } from '../../support/daemon.ts';
import { API_KEY, call, fakeAnthropic, gate, objectionTo, say, think } from '../../support/fake-anthropic.ts';
import { markdown } from '../../support/home.ts';
import { forAll } from '../../support/property.ts';
import { sentText, startAgent, systemOf } from './start.ts';

const inChat = { conversation: 'chat' };
const lastRequestText = (model) => sentText(model.requests.at(-1));

describe('a turn', () => {
  it('streams an answer that it found in USER, and stores it', async () => {
    const answerFromResult = ({ messages }) => [
      say(`Your best: ${/\*\*(\w+)\*\*[^\n]*★10/.exec(messages.at(-1).content[0].content)[1]}.`),
    ];
    const { pulse } = await startAgent([
      [say('Looking.'), call('Read', { file_path: 'USER/Books.md' })],
      answerFromResult,
    ]);
    const created = await pulse.post('/api/agent/conversations', { title: 'Reading' });
    const path = `/api/agent/conversations/${created.body.id}`;

    const { events, ended } = await pulse.stream('POST', `${path}/messages`, {
      text: 'Which book did I rate highest?',
    });
    await ended;

    expect(created.status).toBe(201);
    expect([...new Set(events.map(({ type }) => type))]).toEqual([
      'agent.started',
      'agent.text',
      'agent.tool',
      'agent.result',
    ]);
    expect(
      events
        .filter(({ type }) => type === 'agent.text')
        .map(({ data }) => data.text)
        .join(''),
    ).toBe('Looking.Your best: Meditations.');
    expect(events.at(-1).data).toMatchObject({
      conversation_id: created.body.id,
      status: 'success',
      text: 'Your best: Meditations.',
      turns: 2,
      usage: { input_tokens: 200, output_tokens: 40 },
      cost_usd: 0.0008,
    });
    expect(await pulse.read(path)).toMatchObject({
      title: 'Reading',
      turns: [{ status: 'success' }],
      messages: { length: 4 },
    });
  });

  it('answers 503 and says what to set when there is no key, until one is saved', async () => {
    const pulse = await startPulse();

    expect(await pulse.post('/api/agent/ask', { text: 'Hi' })).toMatchObject({
      status: 503,
      text: expect.stringContaining('ANTHROPIC_API_KEY'),
    });
    expect([
      (await pulse.health()).status,
      (await pulse.read('/api/agent/conversations')).conversations,
    ]).toEqual(['ok', []]);

    await pulse.saveConfig('ANTHROPIC_API_KEY=some-key', '.env');
    expect((await pulse.health()).subsystems.agent.configured).toBe(true);
  });

  it('carries the date, the zone and a bounded digest of the user', async () => {
    const many = Object.fromEntries(
      Array.from({ length: 300 }, (_, number) => [`USER/Note${number}.md`, '']),
    );
    const identity = markdown(
      { category: 'identity' },
      `I am a beekeeper.\n${'More about me. '.repeat(50_000)}`,
    );
    const { model, pulse } = await startAgent([], {
      files: { ...many, 'USER/PRINCIPAL_IDENTITY.md': identity },
    });
    await pulse.saveConfig(`timezone = "Pacific/Honolulu"\n${model.config}`);

    await pulse.ask('Hi');

    const system = systemOf(model.requests[0]);
    expect(system).toMatch(/Sunday, 2026-05-31.*Pacific\/Honolulu/);
    expect(system).toContain('I am a beekeeper.');
    expect(system.length).toBeLessThan(6000);
  });

  it('follows an edit to the profile from the next turn on', async () => {
    const { model, pulse } = await startAgent([], { files: { 'USER/AboutMe.md': 'I keep bees.' } });
    await pulse.ask('Hi');
    const { events } = await pulse.socket('?types=user.file');
    pulse.home.write('USER/AboutMe.md', 'I keep goats.');
    await expect.poll(() => events).not.toEqual([]);
    await pulse.ask('Hi');

    expect(model.requests.map(({ system }) => /I keep \w+/.exec(system[0].text)[0])).toEqual([
      'I keep bees',
      'I keep goats',
    ]);
  });

  it('keeps its prefix byte for byte, and marks it for the cache', async () => {
    const { model, pulse } = await startAgent([[think('Hm'), call('Glob', { pattern: '*' })]]);
    await pulse.ask('First', inChat);
    await pulse.clock.advance(3_600_000);
    await (await pulse.restart()).ask('Second', inChat);

    const serialised = model.requests.map(({ tools, system, messages }) =>
      JSON.stringify([tools, system, messages], (key, value) =>
        key === 'cache_control' ? undefined : value,
      ).slice(0, -2),
    );
    expect([serialised[1].startsWith(serialised[0]), serialised[2].startsWith(serialised[1])]).toEqual([
      true,
      true,
    ]);
    for (const { system, messages } of model.requests) {
      expect([system[0].cache_control, messages.at(-1).content.at(-1).cache_control]).toEqual([
        { type: 'ephemeral' },
        { type: 'ephemeral' },
      ]);
    }
  });
});

it('the first request with the starter tree is under 12 KB', async () => {
  const model = await fakeAnthropic();
  const pulse = await startPulse({
    config: null,
    env: { ANTHROPIC_API_KEY: API_KEY, ANTHROPIC_BASE_URL: model.url },
  });
  await pulse.ask('What should I read?');

  expect((await pulse.read('/api/user/files')).files.length).toBeGreaterThan(3);
  expect(Buffer.byteLength(JSON.stringify(model.requests[0]))).toBeLessThan(12_000);
});

describe('conversations', () => {
  it('run one turn at a time, in order, while others go on', async () => {
    const first = gate();
    const { model, pulse } = await startAgent([{ content: [say('One')], until: first }]);
    const socket = await pulse.socket();
    const answers = [
      socket.send('agent.ask', { text: 'first', ...inChat }),
      socket.send('agent.ask', { text: 'second', ...inChat }),
    ];
    await expect.poll(() => model.requests).toHaveLength(1);

    expect((await pulse.ask('elsewhere')).status).toBe('success');
    expect(model.requests).toHaveLength(2);
    first.open();

    expect((await Promise.all(answers)).map(({ data }) => data.text)).toEqual(['One', 'Done.']);
    expect(model.requests[2].messages.map(({ content }) => content[0].text)).toEqual([
      'first',
      'One',
      'second',
    ]);
  });

  it("keep a bot out of everyone else's", async () => {
    const { model, pulse } = await startAgent();
    const token = await pulse.tokenFor('agent');
    const socket = await pulse.socket('', { token });
    const { conversation_id } = await pulse.ask('my diary', inChat);

    for (const conversation of ['chat', conversation_id])
      await socket.send('agent.ask', { text: 'hello', conversation });

    expect(model.requests.slice(1).map(({ messages }) => messages.length)).toEqual([1, 1]);
    expect(socket.events.map(({ data }) => data.conversation_id)).not.toContain(conversation_id);
    expect((await pulse.get(`/api/agent/conversations/${conversation_id}`, { token })).status).toBe(404);
    expect((await pulse.get('/api/agent/conversations', { token })).body.conversations).toHaveLength(2);
  });

  it('can be deleted mid-turn, with their events but not their cost', async () => {
    const { model, pulse } = await startAgent([[say('A secret')], { content: [say('More')], until: gate() }]);
    const { conversation_id } = await pulse.ask('Hi', inChat);
    const asking = pulse.ask('Again', inChat);
    await expect.poll(() => model.requests).toHaveLength(2);

    await pulse.call('DELETE', `/api/agent/conversations/${conversation_id}`);

    expect((await asking).status).toBe('interrupted');
    expect((await pulse.get(`/api/agent/conversations/${conversation_id}`)).status).toBe(404);
    expect((await pulse.read('/api/spend')).today_usd).toBeGreaterThan(0);
    const replay = await pulse.socket('?since=0&types=agent');
    await replay.send('user.search', { q: '' });
    expect(replay.events).toEqual([]);
  });
});

describe('stop reasons', () => {
  it('goes on after pause_turn and max_tokens, without running a call that was cut short', async () => {
    const { model, pulse } = await startAgent([
      { content: [say('One, ')], stop: 'pause_turn' },
      { content: [say('two, '), call('Read', '{"file_path": "USER/Bo')], stop: 'max_tokens' },
      { content: [say('three.')], stop: 'stop_sequence' },
    ]);

    expect(await pulse.ask('Count')).toMatchObject({ status: 'success', text: 'One, two, three.', turns: 3 });
    expect(lastRequestText(model)).not.toContain('tool_use');
  });

  it('gives up on an answer that never ends', async () => {
    const { model, pulse } = await startAgent();
    model.fallback = { content: [say('la ')], stop: 'max_tokens' };

    expect(await pulse.ask('Sing')).toMatchObject({
      status: 'error',
      text: 'la la la ',
      reason: expect.stringContaining('max_output_tokens'),
    });
  });

  it('stops a model that only calls tools at max_turns, and can go on', async () => {
    const { model, pulse } = await startAgent([], { settings: 'max_turns = 3' });
    model.fallback = () => [call('Glob', { pattern: '*' })];

    expect(await pulse.ask('Loop', inChat)).toMatchObject({ status: 'max_turns', turns: 3 });
    model.script.push([say('Finished')]);
    expect((await pulse.ask('Go on', inChat)).text).toBe('Finished');
  });

  it.each([
    ['a refusal', { content: [say('I'), call('Glob', { pattern: '*' })], stop: 'refusal' }, 'refused'],
    ['a rejected request', { status: 400, message: 'could not process this' }, 'error'],
    [
      'a message that can never fit',
      { status: 400, message: 'prompt is too long: 2000000 tokens > 1000000 maximum' },
      'error',
    ],
  ])('leaves %s out of later turns', async (_, reply, status) => {
    const { model, pulse } = await startAgent([reply]);

    expect((await pulse.ask('poison', inChat)).status).toBe(status);
    expect((await pulse.ask('Hello', inChat)).status).toBe('success');
    expect(lastRequestText(model)).not.toContain('poison');
  });

  it.each([
    { status: 400, message: 'prompt is too long: 1000001 tokens > 1000000 maximum' },
    { content: [say('Part')], stop: 'model_context_window_exceeded' },
  ])('drops the oldest turns when the context is full, and says so: case %#', async (reply) => {
    const { model, pulse } = await startAgent([[say('A')], [think('Hm'), say('B')], reply]);
    const socket = await pulse.socket();
    for (const text of ['oldest', 'newer']) await pulse.ask(text, inChat);

    expect((await pulse.ask('newest', inChat)).status).toBe('success');
    expect(lastRequestText(model)).toMatch(/^(?!.*oldest).*newer.*newest/);
    await expect.poll(() => socket.ofType('agent.notice')).toHaveLength(1);
  });
});

describe('a conversation stays usable', () => {
  it.each([
    ['an empty reply', [], 'error'],
    ['a reply of white space', [say('\n ')], 'error'],
    ['a reply of only thinking', [think('Hm')], 'error'],
    ['a call to a tool that does not exist', [call('Launch', {})]],
    ['a call with bad input', [call('Read', { file: 7 })]],
    ['a repeated call id', Array(2).fill(call('Glob', { pattern: '*' }))],
  ])('after %s', async (_, reply, status = 'success') => {
    const { pulse } = await startAgent([reply]);

    expect((await pulse.ask('Half a pair: \ud83d', inChat)).status).toBe(status);
    expect((await pulse.ask('Again', inChat)).text).toBe('Done.');
  });

  it('after an interrupt in the middle of a call, keeping what was said', async () => {
    const { model, pulse } = await startAgent([
      { content: [say('Let me look.'), call('Read', '{"file_')], until: gate() },
    ]);
    const socket = await pulse.socket();
    const asking = pulse.ask('Hi', inChat);
    await expect.poll(() => socket.ofType('agent.text')).toHaveLength(2);

    expect((await socket.send('agent.interrupt', inChat)).data).toEqual({ interrupted: true });

    expect(await asking).toMatchObject({ status: 'interrupted', text: 'Let me look.' });
    expect((await pulse.ask('Again', inChat)).status).toBe('success');
    expect(lastRequestText(model)).toContain('Let me look.');
  });

  it('when the system prompt changes under a thinking block', async () => {
    const { model, pulse } = await startAgent([[think('Private notes'), say('A')]]);
    await pulse.ask('Monday', inChat);
    await pulse.ask('Still Monday', inChat);
    expect(lastRequestText(model)).toContain('Private notes');

    pulse.clock.jumpTo('2026-06-02T08:00:00Z');
    expect((await pulse.ask('Tuesday', inChat)).status).toBe('success');
  });

  it('when the API refuses a thinking block all the same', async () => {
    const { model, pulse } = await startAgent([
      [think('Private notes'), say('A')],
      { status: 400, message: 'Invalid `signature` in `thinking` block' },
    ]);
    await pulse.ask('One', inChat);

    expect((await pulse.ask('Two', inChat)).status).toBe('success');
    expect(model.requests.map((request) => sentText(request).includes('Private notes'))).toEqual([
      false,
      true,
      false,
    ]);
  });

  it('whatever was stored', () => {
    const id = fc.constantFrom('a', 'b', 'c d');
    const block = fc.oneof(
      fc.constantFrom('', ' ', 'text ').map(say),
      fc.constant(think('Hm')),
      fc.record({
        type: fc.constant('tool_use'),
        id,
        name: fc.constant('Read'),
        input: fc.constantFrom({}, null, 'cut'),
      }),
      fc.record({ type: fc.constant('tool_result'), tool_use_id: id, content: fc.constant('result') }),
    );
    const history = fc.array(
      fc.record({ role: fc.constantFrom('user', 'assistant'), content: fc.array(block, { maxLength: 4 }) }),
    );
    const isAccepted = (stored) => {
      const messages = repairMessages([...stored, { role: 'user', content: [say('Hello')] }]);
      expect(objectionTo(messages)).toBeUndefined();
    };

    forAll([history], isAccepted, { share: 15 });
  });
});
