import { describe, expect, it } from 'vitest';
import { job } from '../../support/home.ts';
import { bash, note } from './fates.ts';
import { answerAll, nextApproval, resultsOf, startAgent } from './start.ts';

describe('approvals', () => {
  it('reach every client, and the first answer wins', async () => {
    const { pulse } = await startAgent([[note()]]);
    const sockets = [await pulse.socket(), await pulse.socket()];
    const turn = pulse.ask('Go');
    const { id, ...approval } = await nextApproval(pulse);

    expect(approval).toMatchObject({
      tool: 'Write',
      input: { file_path: 'note.txt' },
      reason: expect.stringContaining('note.txt'),
    });
    for (const { ofType } of sockets)
      await expect.poll(() => ofType('agent.approval')).toMatchObject([{ id }]);
    expect(await sockets[0].send('agent.approve', { id, decision: 'allow' })).toMatchObject({ ok: true });
    expect((await pulse.post(`/api/agent/approvals/${id}`, { decision: 'deny' })).body.error.code).toBe(
      'already_decided',
    );
    await turn;
    expect(pulse.home.read('workspace/note.txt')).toBe('hello');
  });

  it('deny on silence', async () => {
    const { pulse, model } = await startAgent([[note()]], { settings: 'approval_timeout_ms = 7000' });
    const turn = pulse.ask('Go');
    await nextApproval(pulse);
    await pulse.clock.advance(7000);
    await turn;

    expect(model.results()[0].content).toContain('Nobody approved it in time');
    expect(pulse.home.has('workspace/note.txt')).toBe(false);
  });

  it('cannot be given by the bot that asks', async () => {
    const { pulse } = await startAgent([[note()]]);
    const token = await pulse.tokenFor('agent');
    const turn = pulse.post('/api/agent/ask', { text: 'Go' }, { token });
    const path = `/api/agent/approvals/${(await nextApproval(pulse)).id}`;

    expect((await pulse.post(path, { decision: 'allow' }, { token })).status).toBe(403);
    expect((await pulse.post(path, { decision: 'deny' }, { token })).status).toBe(200);
    await turn;
    expect(pulse.home.has('workspace/note.txt')).toBe(false);
  });

  it('save the narrowest rule on "always", and none for a shell or an interpreter', async () => {
    const agent = await startAgent();
    const asked = await answerAll(agent.pulse, 'always');
    const commands = [
      'echo one',
      'echo one',
      'echo two',
      'sh run.sh',
      'python3 -c 1',
      'echo $HOME',
      'echo "*"',
    ];
    await resultsOf(agent, ...commands.map(bash));

    expect(asked.map(({ rules }) => rules)).toEqual([['Bash(echo one)'], ['Bash(echo two)'], [], [], [], []]);
    const pulse = await agent.pulse.restart();
    expect((await pulse.ask('/permissions')).text).toContain('Bash(echo one), Bash(echo two)');
    expect((await pulse.ask('/permissions remove Bash(echo one)')).text).toContain('Removed');
  });

  it("are not waited for by a scheduled run, which has its job's allow list alone", async () => {
    const nightly = job('nightly', { type: 'agent', prompt: 'Go', allow: ['Bash(echo job)'] });
    const { pulse, model } = await startAgent([[bash('echo job'), bash('echo other'), note()]], {
      settings: `mode = "bypassPermissions"\nallow = ["Bash", "Edit"]\n${nightly}`,
    });

    expect((await pulse.runJob('nightly')).status).toBe('ok');
    expect(model.results().map(({ content }) => content)).toEqual([
      'job',
      expect.stringContaining('scheduled run'),
      expect.stringContaining('scheduled run'),
    ]);
  });
});
