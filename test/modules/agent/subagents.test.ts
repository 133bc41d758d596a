import { describe, expect, it } from 'vitest';
import { call, gate, say } from '../../support/fake-anthropic.ts';
import { markdown } from '../../support/home.ts';
import { sentText, startAgent, systemOf } from './start.ts';

describe('subagents', () => {
  const delegate = (prompt, more) => call('Agent', { prompt, description: prompt, ...more });
  const statuses = ({ children }) => children.map((child) => [child.status, ...statuses(child)]);

  it('run side by side, show in the live tree, and are paid for by their parent', async () => {
    const until = gate();
    const held = (text) => ({ content: [say(text)], until });
    const { pulse, model } = await startAgent([
      [delegate('One'), delegate('Two')],
      held('Found.'),
      held('Found.'),
    ]);
    const { id } = (await pulse.post('/api/agent/conversations', {})).body;
    const turn = pulse.post(`/api/agent/conversations/${id}/messages`, { text: 'Go' });

    await expect.poll(() => model.requests).toHaveLength(3);
    expect(statuses(await pulse.read(`/api/agent/conversations/${id}/tree`))).toEqual([
      ['running'],
      ['running'],
    ]);
    until.open();
    const { usage, cost_usd } = (await turn).body;

    expect(model.results().map(({ content }) => content)).toEqual(['Found.', 'Found.']);
    expect(usage.output_tokens).toBe(4 * 20);
    expect((await pulse.read('/api/spend')).today_usd).toBeCloseTo(cost_usd, 6);
  });

  it('go only so deep, and all end on an interrupt', async () => {
    const { pulse, model } = await startAgent([
      [delegate('One')],
      [delegate('Two')],
      { content: [say('…')], until: gate() },
    ]);
    const { id } = (await pulse.post('/api/agent/conversations', {})).body;
    const turn = pulse.post(`/api/agent/conversations/${id}/messages`, { text: 'Go' });
    await expect.poll(() => model.requests).toHaveLength(3);
    await pulse.post(`/api/agent/conversations/${id}/interrupt`);

    expect(model.requests.map(({ tools }) => tools.some(({ name }) => name === 'Agent'))).toEqual([
      true,
      true,
      false,
    ]);
    expect((await turn).body.status).toBe('interrupted');
    expect(statuses(await pulse.read(`/api/agent/conversations/${id}/tree`))).toEqual([
      ['interrupted', ['interrupted']],
    ]);
  });

  it("stop at their parent's cap", async () => {
    const { pulse, model } = await startAgent([[delegate('Spend')]], { settings: 'turn_budget_usd = 0.2' });
    model.fallback = ({ max_tokens }) => ({
      content: [call('Glob', { pattern: '*' })],
      usage: { output_tokens: Math.min(3000, max_tokens) },
    });
    const { status, cost_usd } = await pulse.ask('Go');

    expect(status).toBe('budget');
    expect(cost_usd).toBeLessThanOrEqual(0.2);
  });

  it('follow their definition, which can narrow their rights but not widen them', async () => {
    const definition = markdown(
      {
        name: 'scribe',
        description: 'Writes',
        tools: 'Read, Write',
        model: 'haiku',
        permissionMode: 'bypassPermissions',
      },
      'You write notes.',
    );
    const attempts = [
      call('Write', { file_path: 'a.txt', content: 'x' }),
      call('Bash', { command: 'echo a' }),
    ];
    const { pulse, model } = await startAgent([[delegate('Write', { subagent_type: 'scribe' })], attempts], {
      settings: 'mode = "dontAsk"\nallow = ["Bash"]',
      files: { 'agents/scribe.md': definition },
    });
    await pulse.ask('Go');

    const own = model.requests[2];
    expect([own.model, systemOf(own), own.tools.map(({ name }) => name)]).toEqual([
      expect.stringContaining('haiku'),
      expect.stringContaining('You write notes.'),
      ['Read', 'Write'],
    ]);
    expect(sentText(own).match(/Permission denied/g)).toHaveLength(2);
  });
});
