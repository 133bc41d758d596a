import { describe, expect, it } from 'vitest';
import { call } from '../../support/fake-anthropic.ts';
import { nextApproval, outputOf, resultsOf, startFree } from './start.ts';

describe('the tools that talk to the user', () => {
  it('are shown to the model only after ToolSearch', async () => {
    const agent = await startFree();
    const shown = () => agent.model.requests.at(-1).tools.map(({ name }) => name);
    await agent.command('Hello');
    expect(shown()).not.toContain('Notify');

    await outputOf(agent, 'ToolSearch', { query: 'phone notification' });
    expect(shown()).toContain('Notify');
  });

  it('keep a to-do list, and notify through the outbox', async () => {
    const agent = await startFree();
    await resultsOf(
      agent,
      call('TodoWrite', { todos: [{ content: 'Pack', status: 'completed' }] }),
      call('Notify', { message: 'Packed' }),
    );

    expect(await agent.command('/tasks')).toBe('[x] Pack');
    expect(await agent.pulse.notifications()).toMatchObject([{ message: 'Packed', source: 'agent' }]);
  });

  it('wait for the answer to a question', async () => {
    const agent = await startFree();
    const output = outputOf(agent, 'AskUserQuestion', { questions: [{ question: 'Tea or coffee?' }] });
    const { id, reason } = await nextApproval(agent.pulse);
    await agent.pulse.post(`/api/agent/approvals/${id}`, { answer: 'Tea' });

    expect([reason, await output]).toEqual(['Tea or coffee?', 'The user answered: Tea']);
  });
});
