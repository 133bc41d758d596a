import { expect, it } from 'vitest';
import * as z from 'zod/mini';
import { MINUTE_MS } from '../../daemon/clock.ts';
import { nextApproval, passRetryWait, startAgent } from '../modules/agent/start.ts';
import { runAction } from '../support/arbol.ts';
import { startPulse } from '../support/daemon.ts';
import { startEveryModule } from '../support/every-module.ts';
import { call, gate } from '../support/fake-anthropic.ts';
import { unwell } from '../support/health.ts';
import { job } from '../support/home.ts';
import { notify } from '../support/outbox.ts';
import { catchTimers } from '../support/real-timers.ts';

const OVERDUE_MS = 15 * MINUTE_MS;

const TOOL = {
  name: 'Mine',
  description: 'Mine',
  input: z.object({}),
  isReadOnly: true,
  run: async () => 'Ran',
};

/** Plugs something into the agent, and begins a turn that calls the tool. */
const inTurn =
  (plugIn) =>
  async ({ context, hang, pulse, model }) => {
    plugIn(context.need('agent'), hang);
    model.script.push([call('Mine', {})]);
    expect((await pulse.ask('Go')).status).toBe('success');
  };

/** What health must say, and how a module sets off work that waits for `hang(result)`. */
const WORK = {
  'background work': ['mine: Some of its work', ({ context, hang }) => context.background(hang)],
  'a timer': ['mine: Some of its work', ({ context, hang }) => context.clock.after(0, hang)],
  'a listener': [
    'mine: Some of its work',
    ({ context, hang }) => {
      context.events.on('mine.rang', hang);
      context.events.emit('mine.rang', {});
    },
  ],
  'a GET': ['mine: GET /api/mine', ({ pulse }) => pulse.read('/api/mine')],
  'a channel': [
    'notify: Sending by mine',
    ({ context, hang, pulse }) => {
      context.need('notify').registerChannel({ name: 'mine', send: () => hang({ outcome: 'sent' }) });
      return notify(pulse, { channels: ['mine'] });
    },
  ],
  'a surface': [
    'chat: Opening a message from mine',
    ({ context, hang }) => {
      const chat = context.need('chat');
      context.need('notify').registerChannel({ name: 'mine-chat', send: async () => ({ outcome: 'sent' }) });
      chat.register({
        name: 'mine',
        allows: () => true,
        ownerChat: () => '1',
        open: () => hang({ text: 'Go' }),
      });
      chat.receive('mine', { id: '1', chat: '1', sender: '1', text: '', content: {} });
    },
  ],
  'a tool': [
    'agent: The tool Mine',
    inTurn((agent, hang) => agent.registerTool({ ...TOOL, run: () => hang('Ran') })),
  ],
  "a tool's actions": [
    'agent: The tool Mine',
    inTurn((agent, hang) => agent.registerTool({ ...TOOL, actions: () => hang([]) })),
  ],
  'a guard': [
    'agent: A guard',
    inTurn((agent, hang) => [agent.registerTool(TOOL), agent.registerGuard(() => hang())]),
  ],
  restrictions: [
    'agent: Reading restrictions',
    inTurn((agent, hang) => agent.registerRestrictions(() => hang({ deny: [], ask: [] }))),
  ],
  'a prompt section': [
    'agent: The prompt section Mine',
    inTurn((agent, hang) => agent.registerPromptSection({ name: 'Mine', text: () => hang('Hello') })),
  ],
};

it.each(Object.entries(WORK))('names %s in health while it is overdue', async (_, [what, begin]) => {
  const [reached, released] = [gate(), gate()];
  const hang = (result) => {
    reached.open();
    return released.then(() => result);
  };
  let context;
  const start = (own) => {
    context = own;
    context.api.route({ method: 'GET', path: '/api/mine', summary: 'Mine', handle: () => hang({}) });
  };
  const agent = await startAgent([], {
    modules: [{ name: 'mine', needs: ['agent', 'chat', 'notify'], start }],
  });
  const reasons = async () => (await agent.pulse.health()).reasons;
  const makeOverdue = catchTimers(OVERDUE_MS);

  const working = begin({ ...agent, context, hang });
  await reached;
  expect(await reasons()).toEqual([]);
  makeOverdue();
  await expect.poll(reasons).toEqual([expect.stringMatching(`^${what} has taken over 15 minutes`)]);

  released.open();
  await working;
  await expect.poll(reasons).toEqual([]);
});

it('does not name polling, a long job, a program that is kept, or a turn that waits for the user', async () => {
  const makeOverdue = catchTimers(OVERDUE_MS);
  const { pulse, model, bot } = await startEveryModule({ config: job('long', { command: 'sleep 600' }) });
  await runAction(pulse, 'A_ECHO');
  await pulse.post('/api/jobs/long/run');
  model.script.push([call('Bash', { command: 'sleep 600', run_in_background: true })]);
  const asking = pulse.ask('Go');
  await pulse.post(`/api/agent/approvals/${(await nextApproval(pulse)).id}`, { decision: 'allow' });
  await asking;
  model.script.push([call('Write', { file_path: 'USER/New.md', content: '# New' })]);
  bot.say('Write it');
  await nextApproval(pulse);
  await pulse.stream('GET', '/api/events');

  makeOverdue();

  await expect.poll(() => unwell(pulse)).toEqual({});
});

it('ends the run of a job whose type ignores its deadline, and records that', async () => {
  const start = ({ whenAvailable }) =>
    whenAvailable('cron', (cron) => cron.registerType('mine', () => gate()));
  const pulse = await startPulse({
    config: job('stuck', { type: 'mine', timeout_ms: 7000 }),
    modules: [{ name: 'mine', needs: ['cron'], start }],
  });

  const running = pulse.runJob('stuck');
  await passRetryWait(pulse, 7000);
  await pulse.clock.advance(10_000);

  expect((await running).status).toBe('timeout');
  expect((await pulse.health()).subsystems.cron.jobs).toMatchObject([{ name: 'stuck', result: 'error' }]);
});
