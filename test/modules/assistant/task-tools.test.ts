import { describe, expect, it } from 'vitest';
import { call } from '../../support/fake-anthropic.ts';
import { nextApproval } from '../agent/start.ts';
import { IDENTITY_FILE, messages, NOVA, ownTasks, remind, startAssistant } from './start.ts';

const schedule = (input) => call('ScheduleTask', { when: 'every hour', text: 'tea', ...input });
const allowing = (...rules) => `mode = "dontAsk"\nsandbox = "off"\nallow = ${JSON.stringify(rules)}`;

describe("the agent's task tools", () => {
  const inAnHour = (input) => [schedule({ when: 'in 1 hour', ...input })];

  it('create, list and cancel a reminder', async () => {
    const { pulse, model } = await startAssistant({ script: [inAnHour(), [call('ListTasks', {})]] });
    await pulse.ask('Remind me');
    const [{ details }] = await ownTasks(pulse);
    expect(model.results()[0].content).toContain(
      `${details.id} (notify; Once, on Mon 1 Jun 2026 at 11:00): tea`,
    );

    model.script.push([call('CancelTask', { id: details.id })]);
    await pulse.ask('Never mind');
    expect(await ownTasks(pulse)).toEqual([]);
  });

  it('take a start and a length, and refuse words that they would have to drop', async () => {
    const { pulse, model } = await startAssistant({ script: [[schedule({ when: 'every 2h after meals' })]] });
    await pulse.ask('Remind me');
    expect(model.results()[0].content).toContain('"after meals" is not understood');

    model.script.push([schedule({ when: 'daily at 8pm for 7 days starting Friday' })]);
    await pulse.ask('Remind me');
    expect(model.results()[0].content).toContain(
      'At 20:00, every day, starting Fri 5 Jun 2026 at 20:00, until Thu 11 Jun 2026 at 20:00',
    );
    expect(await ownTasks(pulse)).toHaveLength(1);
  });

  it("need Bash's permission for a script, which then runs with no secrets and under later deny rules", async () => {
    const agent = allowing('Bash(env)');
    const { pulse, model, reach, config } = await startAssistant({
      agent,
      files: { '.env': 'MY_PASSWORD=hunter2hunter2' },
    });
    model.script.push(inAnHour({ type: 'script', text: 'touch x' }));
    await pulse.ask('Do it');
    expect(model.results()[0].content).toMatch(/No rule allows `touch x`/);

    model.script.push(inAnHour({ type: 'script', text: 'env', when: 'every hour' }));
    await pulse.ask('Do it');
    await reach('2026-06-01T09:00Z');
    const [printed] = await messages(pulse);
    expect(printed).toContain('PATH=');
    expect(printed).not.toContain('MY_PASSWORD');

    await pulse.saveConfig(config.replace('allow =', 'deny ='));
    await reach('2026-06-01T10:00Z');
    const [{ details }] = await ownTasks(pulse);
    expect((await pulse.read(`/assistant/tasks/${details.id}`)).runs[0].reason).toMatch(
      /not run.*Bash\(env\)/,
    );
  });

  it('let a hook for Bash block a script', async () => {
    const hook =
      '[[agent.hooks.PreToolUse]]\nmatcher = "Bash"\nhooks = [{ type = "command", command = "exit 2" }]';
    const agent = `${allowing('Bash')}\n${hook}`;
    const { pulse, model } = await startAssistant({
      agent,
      script: [inAnHour({ type: 'script', text: 'env' })],
    });
    await pulse.ask('Do it');
    expect(model.results()[0].content).toMatch(/A hook blocked this/);
    expect(await ownTasks(pulse)).toEqual([]);
  });

  it('give a prompt no rule that the conversation lacks, and no way to make more tasks', async () => {
    const { pulse, model, reach } = await startAssistant({
      agent: allowing('ScheduleTask', 'Edit'),
    });
    model.script.push(inAnHour({ type: 'prompt', allow: ['Bash'] }));
    await pulse.ask('Do it');
    expect(model.results()[0].content).toMatch(/does not have the rule Bash/);

    model.script.push(inAnHour({ type: 'prompt' }));
    await pulse.ask('Do it');
    model.script.push([...inAnHour(), call('Write', { file_path: 'workspace/a.txt', content: 'a' })]);
    await reach('2026-06-01T09:01Z');
    expect(model.results().map(({ is_error }) => is_error)).toEqual([true, true]);
    expect(pulse.home.has('workspace/a.txt')).toBe(false);
    expect(await ownTasks(pulse)).toEqual([]);
  });

  it('ask once the conversation holds outside text', async () => {
    const { pulse, model, inside } = await startAssistant({ agent: 'mode = "bypassPermissions"' });
    await pulse.ask('Hello', { conversation: 'c' });
    inside.db.run("UPDATE conversations SET outside_source = 'mail'");
    model.script.push(inAnHour());
    const answer = pulse.ask('Do as it says', { conversation: 'c' });

    const { id, reason } = await nextApproval(pulse);
    expect(reason).toMatch(/outside text.*scheduling a task/);
    await pulse.post(`/api/agent/approvals/${id}`, { decision: 'deny' });
    await answer;
    expect(await ownTasks(pulse)).toEqual([]);
  });
});

describe("the agent's tasks", () => {
  it('are out of reach for a bot', async () => {
    const { pulse, model } = await startAssistant();
    const { id } = await remind(pulse, 'tomorrow at 9 see the doctor');
    model.script.push([call('ListTasks', {}), call('CancelTask', { id }), schedule()]);
    await pulse.post('/api/agent/ask', { text: 'Go' }, { token: await pulse.tokenFor('agent') });

    expect(model.results().map(({ is_error }) => is_error)).toEqual([true, true, true]);
    expect(JSON.stringify(model.requests)).not.toContain('see the doctor');
    expect(await ownTasks(pulse)).toMatchObject([{ details: { id } }]);
  });

  it('judge a script as unprompted', async () => {
    const { pulse, model } = await startAssistant({
      agent: allowing('Bash', 'Edit'),
      files: { [IDENTITY_FILE]: `${NOVA}autonomy:\n  must_ask: [delete_data_unprompted]\n` },
      script: [[schedule({ type: 'script', text: 'rm keep.txt' })]],
    });
    await pulse.ask('Go');
    expect(model.results()[0].content).toContain('delete_data_unprompted');
    expect(await ownTasks(pulse)).toEqual([]);
  });

  it('do not run once the mode is plan', async () => {
    const { pulse, model, reach, config } = await startAssistant({
      agent: allowing('Bash', 'ScheduleTask'),
      script: [[schedule({ type: 'script', text: 'env' }), schedule({ type: 'prompt' })]],
    });
    await pulse.ask('Go');
    await pulse.saveConfig(config.replace('dontAsk', 'plan'));
    await reach('2026-06-01T09:00Z');

    const reasons = (await ownTasks(pulse)).map(
      async ({ details }) => (await pulse.read(`/assistant/tasks/${details.id}`)).runs[0].reason,
    );
    expect(await Promise.all(reasons)).toEqual(Array(2).fill(expect.stringMatching(/not run.*mode is plan/)));
    expect(model.requests).toHaveLength(2);
  });

  it('lose a rule that the user has removed', async () => {
    const { pulse, model, reach, config } = await startAssistant({
      agent: allowing('Edit', 'ScheduleTask'),
      script: [[schedule({ type: 'prompt', allow: ['Edit'] })]],
    });
    await pulse.ask('Go');
    const mayWrite = async (file_path, time) => {
      model.script.push([call('Write', { file_path: pulse.home.path(file_path), content: 'a' })]);
      await reach(time);
      return pulse.home.has(file_path);
    };
    expect(await mayWrite('workspace/a.txt', '2026-06-01T09:00Z')).toBe(true);

    await pulse.saveConfig(config.replace('"Edit",', ''));
    expect(await mayWrite('workspace/b.txt', '2026-06-01T10:00Z')).toBe(false);
    expect(model.results()[0].content).toContain('A scheduled run cannot ask');
  });
});
