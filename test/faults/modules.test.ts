import { describe, expect, it } from 'vitest';
import { builtInModules } from '../../modules/index.ts';
import { nextApproval } from '../modules/agent/start.ts';
import { startPulse } from '../support/daemon.ts';
import { everyModuleHome, startEveryModule, wrapModules } from '../support/every-module.ts';
import { call, gate } from '../support/fake-anthropic.ts';
import { unwell } from '../support/health.ts';
import { firstAttempt } from '../support/outbox.ts';
import { catchTimers } from '../support/real-timers.ts';

const NAMES = builtInModules.entries.map(({ name }) => name);
const CAUSE = 'Sabotaged';

/** Whole pieces of work, each with the modules that it cannot do without. */
const ERRANDS = [
  [['cron'], async ({ pulse }) => expect((await pulse.runJob('greet')).output).toBe('Hello')],
  [['notify'], async ({ pulse }) => expect((await firstAttempt(pulse, 'ntfy')).status).toBe('sent')],
  [
    ['user-index'],
    async ({ pulse }) => expect((await pulse.read('/api/user/search?q=Emma')).results).toHaveLength(1),
  ],
  [['agent'], async ({ pulse }) => expect((await pulse.ask('Hello')).text).toBe('Done.')],
  [
    ['telegram', 'chat', 'agent', 'notify'],
    async ({ bot }) => {
      const count = bot.messages.length;
      bot.say('Hello');
      await expect.poll(() => bot.shown().slice(count)).toContain('Done.');
    },
  ],
];

/** A route of a module that needs nothing but its path. */
function probeOf({ context }) {
  return context.api.routes.find(({ method, path }) => method === 'GET' && !path.includes(':'));
}

function fail() {
  throw new Error(CAUSE);
}

/** What modules plug into one another, which must be whole again after a restart. */
async function pluggedIn({ pulse, model }) {
  await pulse.ask('Hello');
  const { tools, system } = model.requests.at(-1);
  const { jobs } = await pulse.read('/api/jobs');
  const { body } = await pulse.post('/api/notifications', { message: 'Hello', channels: ['none'] });
  return {
    tools: tools.map((tool) => JSON.stringify(tool).length + tool.name).sort(),
    hasIdentity: JSON.stringify(system).includes('Nova'),
    jobs: jobs.map(({ name, status }) => `${name} ${status}`).sort(),
    channels: body.error.message.match(/[\w-]+/g).sort(),
  };
}

let undisturbed;
async function learnUndisturbed() {
  const { entries, started } = wrapModules();
  const world = await startEveryModule({ entries });
  const statuses = {};
  for (const name of NAMES) {
    const probe = probeOf(started[name]);
    if (probe) statuses[name] = [probe.path, (await world.pulse.get(probe.path)).status];
  }
  const routes = Object.fromEntries(NAMES.map((name) => [name, started[name].context.api.routes]));
  const learnt = { statuses, routes, pluggedIn: await pluggedIn(world) };
  await world.pulse.stop();
  return learnt;
}

describe.each(NAMES)('the %s module', (victim) => {
  it('hangs, throws and rejects, at its start and later, while the others carry on, and then recovers', async () => {
    undisturbed ??= await learnUndisturbed();
    const sabotage = { [victim]: () => gate() };
    const { entries, started } = wrapModules(sabotage);
    const world = await everyModuleHome();
    const { clock, home } = world;
    const others = NAMES.filter((name) => name !== victim);
    const leansOnVictim = (name) =>
      started[name].needs.some((needed) => needed === victim || leansOnVictim(needed));

    const runErrands = (isWanted) =>
      Promise.all(ERRANDS.filter(([needs]) => isWanted(needs.includes(victim))).map(([, run]) => run(world)));
    const expectOthersToAnswer = () =>
      Promise.all(
        others.map(async (name) => {
          const [path, usual] = undisturbed.statuses[name] ?? [];
          if (path)
            expect(leansOnVictim(name) ? [usual, 503] : [usual], path).toContain(
              (await pulse.get(path)).status,
            );
        }),
      );
    const expectDown = async (status, problem) => {
      await expect.poll(async () => (await pulse.health()).subsystems[victim].status).toBe(status);
      const health = await pulse.health();
      expect(health.status).toBe('degraded');
      expect(health.reasons).toContainEqual(expect.stringMatching(`^${victim}: .*${problem}`));
      for (const name of others) {
        const { status, restarts } = health.subsystems[name];
        expect(leansOnVictim(name) ? ['ok', 'degraded'] : ['ok'], name).toContain(status);
        expect(restarts, name).toBe(0);
      }
    };
    const restart = async (waitMs) => {
      const before = started[victim];
      await clock.advance(waitMs);
      await expect.poll(() => started[victim] !== before).toBe(true);
    };
    const expectBack = () =>
      expect.poll(async () => (await pulse.health()).subsystems[victim].status).toBe('ok');

    // It hangs in its first start. The daemon waits a second for it, and gives up on it after ten.
    const starting = startPulse({ home, clock, entries });
    await expect.poll(() => Object.keys(started).length).toBe(NAMES.length);
    await expect
      .poll(() =>
        others.filter((name) => started[name].context.health().subsystems[name].status === 'starting'),
      )
      .toEqual([]);
    await clock.advance(1000);
    const pulse = await starting;
    world.pulse = pulse;
    await expectDown('starting', 'taking long');
    await expectOthersToAnswer();
    await runErrands((needsVictim) => !needsVictim);
    for (const { method, path, open } of undisturbed.routes[victim]) {
      const address = path.replace(/:\w+(\{.*\})?/g, 'x');
      const { status } = await pulse.call(method, address, undefined, open && { token: null });
      expect(status, `${method} ${path}`).toBe(503);
    }
    await clock.advance(9000);
    await expectDown('restarting', 'did not start within 10 s');

    sabotage[victim] = fail;
    await restart(500);
    await expectDown('restarting', CAUSE);

    // This time, all that it has plugged in by then must be taken out again.
    sabotage[victim] = async (startReally) => fail(await startReally());
    await restart(1000);
    await expectDown('restarting', CAUSE);

    sabotage[victim] = undefined;
    await restart(2000);
    await expectBack();

    // A timer throws, work in the background rejects, and its health report throws.
    started[victim].context.clock.after(0, fail);
    await expectDown('restarting', CAUSE);
    await expectOthersToAnswer();
    await runErrands((needsVictim) => !needsVictim);
    await restart(4000);
    await expectBack();

    started[victim].context.background(async () => fail());
    await expectDown('restarting', CAUSE);
    await restart(8000);
    await expectBack();

    started[victim].context.reportHealth(fail);
    expect((await pulse.health()).subsystems[victim].status).toBe('degraded');
    await expectDown('restarting', CAUSE);
    await restart(16_000);
    await expectBack();

    // Its requests and its background work hang.
    const { context } = started[victim];
    const hang = gate();
    const makeOverdue = catchTimers(15 * 60_000);
    let waiting;
    context.background(() => hang);
    const probe = probeOf(started[victim]);
    if (probe) {
      const { handle } = probe;
      probe.handle = (request) => hang.then(() => handle(request));
      waiting = pulse.get(probe.path);
    }
    makeOverdue();
    await expectDown('degraded', 'may be stuck');
    await expectOthersToAnswer();
    hang.open();
    expect((await waiting)?.status).toBe(undisturbed.statuses[victim]?.[1]);

    // One that leans on it may be waiting to try again.
    await expect.poll(() => clock.advance(1000).then(() => unwell(pulse))).toEqual({});
    await runErrands((needsVictim) => needsVictim);
    expect(await pluggedIn(world)).toEqual(undisturbed.pluggedIn);
    expect((await pulse.health()).subsystems[victim].restarts).toBe(6);
  });
});

it.each(['notify', 'user-index', 'agent', 'chat'])(
  'comes back whole after each method of the %s service has thrown at its callers',
  async (victim) => {
    let isBroken = false;
    const breakable = (service) =>
      new Proxy(service, {
        get: (_, key) => (isBroken && typeof service[key] === 'function' ? fail : service[key]),
      });
    const { entries } = wrapModules({ [victim]: async (startReally) => breakable(await startReally()) });
    const world = await startEveryModule({ entries });
    const { pulse, clock } = world;

    isBroken = true;
    // A run ends in the commit that stores its output, so it cannot end while the outbox throws.
    const spared = ERRANDS.filter(
      ([needs]) => !needs.includes(victim) && !(victim === 'notify' && needs.includes('cron')),
    );
    await pulse.runJob('greet');
    await Promise.all(spared.map(([, run]) => run(world)));
    isBroken = false;

    await expect.poll(() => clock.advance(1000).then(() => unwell(pulse))).toEqual({});
    expect((await pulse.runs('greet')).at(-1).status).toBe(victim === 'notify' ? 'interrupted' : 'ok');
    await Promise.all(ERRANDS.map(([, run]) => run(world)));
  },
);

it('stops in time even when every module hangs in its work and in its clean-up', async () => {
  const { entries, started } = wrapModules();
  const { pulse, home } = await startEveryModule({ entries });
  for (const { context } of Object.values(started)) {
    context.background(() => gate());
    context.onStop(() => gate());
  }

  await pulse.stop();

  expect(home.has('state/pulse.pid')).toBe(false);
});

it('tells a stranger that a module is down, but not why', async () => {
  const { entries, started } = wrapModules();
  const { pulse } = await startEveryModule({ entries });

  started.publish.context.background(async () => fail());

  await expect.poll(async () => (await pulse.get('/public/feed')).text).toContain(CAUSE);
  const { status, text } = await pulse.get('/public/feed', { token: null });
  expect([status, text.includes(CAUSE)]).toEqual([503, false]);
});

it.each([
  ['hooks', call('Bash', { command: 'echo Hello' })],
  ['containment', call('Write', { file_path: 'note.txt', content: 'Hello' })],
])('lets the agent do nothing unjudged while the %s module is down', async (name, toolCall) => {
  const { entries, started } = wrapModules();
  const { pulse, model, clock } = await startEveryModule({ entries });
  const { id } = (await pulse.post('/api/agent/conversations', { mode: 'bypassPermissions' })).body;
  const attempt = async (callId) => {
    model.script.push([{ ...toolCall, id: callId }]);
    await pulse.post(`/api/agent/conversations/${id}/messages`, { text: 'Go' });
    return model.results()[0];
  };

  started[name].context.background(async () => fail());
  await expect.poll(() => unwell(pulse)).toEqual({ [name]: 'restarting' });
  expect(await attempt('first')).toMatchObject({ is_error: true, content: expect.stringContaining(name) });

  await clock.advance(500);
  await expect.poll(() => unwell(pulse)).toEqual({});
  expect((await attempt('second')).is_error).toBeFalsy();
});

it('has a turn that began without the hooks module ask, since it missed the rules about paths', async () => {
  const { entries, started } = wrapModules();
  const files = { 'USER/Security/PATTERNS.yaml': 'paths:\n  zeroAccess: ["**/Books.md"]' };
  const { pulse, model, clock, home } = await startEveryModule({ entries, files });
  const { id } = (await pulse.post('/api/agent/conversations', { mode: 'bypassPermissions' })).body;
  started.hooks.context.background(async () => fail());
  await expect.poll(() => unwell(pulse)).toEqual({ hooks: 'restarting' });

  const until = gate();
  model.script.push({ content: [call('Read', { file_path: home.path('USER/Books.md') })], until });
  const asking = pulse.post(`/api/agent/conversations/${id}/messages`, { text: 'Go' });
  await expect.poll(() => model.requests).toHaveLength(1);
  await clock.advance(500);
  await expect.poll(() => unwell(pulse)).toEqual({});
  until.open();

  await pulse.post(`/api/agent/approvals/${(await nextApproval(pulse)).id}`, { decision: 'deny' });
  await asking;
  expect(JSON.stringify(model.results())).not.toContain('Emma');
});
