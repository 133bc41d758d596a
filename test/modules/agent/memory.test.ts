import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { call, say } from '../../support/fake-anthropic.ts';
import { outputOf, resultsOf, startAgent, startChat, systemOf } from './start.ts';

describe('memory', () => {
  const remember = (name, content = `About ${name}.`) => call('Remember', { name, content });
  const NAMES = ['tea', 'green tea', 'dog', 'car', 'bike'];

  it('is a private Markdown file, listed in later prompts until it is forgotten', async () => {
    const chat = await startChat();
    await resultsOf(chat, remember('../coffee order', 'Flat white.'));
    expect(chat.pulse.home.read('USER/MEMORY/CoffeeOrder.md')).toMatch(/publish: false.*Flat white\./s);
    await chat.pulse.ask('Hello');
    expect(systemOf(chat.model.requests.at(-1))).toContain('CoffeeOrder: Flat white.');

    await outputOf(chat, 'Forget', { name: 'coffee order' });
    expect((await chat.send('/memory')).text).toContain('Nothing is remembered');
    await chat.send('/undo');
    expect((await chat.send('/memory')).text).toContain('Flat white.');
  });

  it('has a bounded index', async () => {
    const files = Object.fromEntries(
      Array.from({ length: 200 }, (_, n) => [`USER/MEMORY/Fact${n}.md`, `# Fact\n\n${'word '.repeat(50)}`]),
    );
    const chat = await startChat([], { files });
    await chat.send('Hello');

    expect(chat.model.requests[0].system[1].text).toMatch(/and 1\d\d older ones/);
    expect(chat.model.requests[0].system[1].text.length).toBeLessThan(3600);
  });

  it('is consolidated at night, only when enough is new, and what is replaced is kept', async () => {
    const chat = await startChat();
    const { pulse, model } = chat;
    const night = async (day) => {
      const calls = model.requests.length;
      pulse.clock.jumpTo(`2026-06-0${day}T03:29:58Z`);
      await pulse.clock.advance(10_000);
      await expect
        .poll(async () => (await pulse.runs('pulse-memory'))[0])
        .toMatchObject({ finished_at: expect.stringContaining(`06-0${day}`) });
      return [(await pulse.runs('pulse-memory'))[0].status, model.requests.length - calls];
    };
    expect((await pulse.read('/api/jobs')).jobs).toEqual([]);

    await resultsOf(chat, ...NAMES.slice(1).map((name) => remember(name)));
    expect(await night(2)).toEqual(['quiet', 0]);
    await resultsOf(chat, remember('tea'));
    model.script.push([say('{"remove": ["Tea", "Dog", "Car", "Bike"]}')]);
    expect(await night(3)).toEqual(['error', 1]);
    expect(readdirSync(pulse.home.path('USER/MEMORY'))).toHaveLength(5);

    model.script.push([
      say(
        '{"merge": [{"from": ["Tea", "GreenTea"], "name": "tea", "content": "Likes green tea."}], "remove": ["Car"]}',
      ),
    ]);
    expect(await night(4)).toEqual(['ok', 1]);
    expect(readdirSync(pulse.home.path('USER/MEMORY'))).toEqual(['.archive', 'Bike.md', 'Dog.md', 'Tea.md']);
    expect(pulse.home.read('USER/MEMORY/Tea.md')).toContain('Likes green tea.');
    expect(readdirSync(pulse.home.path('USER/MEMORY/.archive'))).toHaveLength(3);
    expect(await night(5)).toEqual(['quiet', 0]);
  });

  it('finds past conversations, and a bot only its own', async () => {
    const agent = await startAgent([[say('Try Lisbon.')]]);
    await agent.pulse.ask('Where to travel?');
    expect(await outputOf(agent, 'ConversationSearch', { query: 'lisbon' })).toContain('Try Lisbon.');

    agent.model.script.push([call('ConversationSearch', { query: 'lisbon' })]);
    await agent.pulse.post('/api/agent/ask', { text: 'Go' }, { token: await agent.pulse.tokenFor('agent') });
    expect(agent.model.results()[0].content).toBe('No conversation has those words.');
  });
});
