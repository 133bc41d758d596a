import { setTimeout as delay } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { apiClient } from '../support/api.ts';
import { runDaemon, spawnPulse } from '../support/command.ts';
import { fakeAnthropic } from '../support/fake-anthropic.ts';
import { fakeNtfy } from '../support/fake-ntfy.ts';
import { expectHealthy } from '../support/health.ts';
import { makeHome } from '../support/home.ts';
import { seeded } from '../support/seeded.ts';
import { chatLoad } from './crash/chat.ts';
import { expectNoLeftovers, expectOwnFilesWhole, isMakingUserFolder, userWriteLoad } from './crash/files.ts';
import { flowLoad } from './crash/flows.ts';
import { jobLoad } from './crash/jobs.ts';
import { notificationLoad } from './crash/notifications.ts';
import { numberFromEnvironment } from './flags.ts';

const KILLS = numberFromEnvironment('PULSE_CRASH_KILLS', 9, 9);
// The seed fixes the plan of the kills. Where each then lands also depends on the machine.
const SEED = numberFromEnvironment('PULSE_CRASH_SEED', 20260601, 1);

/** The longest wait between two requests of one load. */
const PAUSE_MS = 50;

const until = (condition, message) =>
  expect.poll(condition, { interval: 1, timeout: 60_000, message }).toBe(true);

it(`loses, repeats and tears nothing in ${KILLS} kills (PULSE_CRASH_SEED=${SEED})`, {
  timeout: 120_000 + KILLS * 10_000,
}, async () => {
  const [ntfy, model] = [await fakeNtfy(), await fakeAnthropic()];
  const home = makeHome();
  onTestFinished(({ task }) => {
    if (task.result.state === 'fail')
      console.error('The end of the log:', home.read('logs/pulse.log').slice(-4000));
  });

  // A load has its `config`, an `act` that makes one request, a `progress` that counts the daemon's work on
  // it, and a `verify` for the end, which returns its counts. A kill comes after up to `burst` pieces of that work.
  const loads = {
    jobs: jobLoad(home, ntfy),
    notifications: notificationLoad(ntfy),
    chat: await chatLoad(model),
    flows: await flowLoad(home),
    'USER writes': userWriteLoad(home),
  };
  const configs = Object.values(loads).map(({ config = '' }) => config);
  home.write('PULSE.toml', ntfy.config + configs.join(''));

  const [random, randomPause] = [seeded(SEED), seeded(SEED)];
  const plan = planKills(random, Object.keys(loads));
  const kills = { all: KILLS, 'before the start was over': 0 };
  let startMs = 300;

  for (const [index, moment] of plan.entries()) {
    const share = random(1000) / 1000;
    const spawnedAt = performance.now();
    const daemon = spawnPulse(home, ['run', '--port', '0']);
    const address = () => JSON.parse(home.read('state/address.json') || '{}');
    const life = { isOver: false };
    let working;

    if (moment === 'first start') await until(() => isMakingUserFolder(home));
    else if (moment === 'start') await delay(share * startMs);
    else {
      await until(() => address().pid === daemon.child.pid || daemon.code !== undefined);
      expect(daemon.code, daemon.stderr).toBeUndefined();
      startMs = performance.now() - spawnedAt;

      const client = apiClient(address().port, home.read('state/token'));
      working = Promise.all(Object.values(loads).map((load) => drive(load, client, life, randomPause)));
      working.catch(() => {});
      // The address is announced just before the modules start and take up what the last life left.
      if (moment === 'recovery') await delay(share * startMs);
      else {
        const { progress, burst = 1 } = loads[moment];
        const goal = progress() + 1 + random(burst);
        const hasWorked = () => progress() >= goal;
        await Promise.race([until(hasWorked, `Life ${index} did no work on ${moment}`), working]);
        await delay(share ** 2 * 500);
      }
    }

    life.isOver = true;
    await daemon.kill('SIGKILL');
    await working;
    expect([daemon.child.signalCode, daemon.stderr]).toEqual(['SIGKILL', '']);
    if (!daemon.stdout.includes('listening')) kills['before the start was over']++;
    expectOwnFilesWhole(home);
    for (const load of Object.values(loads)) load.afterKill?.();
  }

  expect(kills['before the start was over']).toBeGreaterThan(0);
  const pulse = await runDaemon(home);
  const counts = { kills };
  for (const [name, load] of Object.entries(loads)) counts[name] = await load.verify(pulse, KILLS);

  await expectHealthy(pulse);
  expect((await pulse.kill('SIGTERM')).code).toBe(0);
  expect(home.logLines().filter(({ level }) => level === 'error')).toEqual([]);
  expectNoLeftovers(home);
  if (process.env.PULSE_CRASH_KILLS) console.log(`Seed ${SEED}`, counts);
});

/** Shuffled rounds, so that even the shortest run kills under every load. */
function planKills(random, loadNames) {
  const plan = ['first start'];
  while (plan.length < KILLS) {
    const round = ['start', 'recovery', 'recovery', ...loadNames];
    while (round.length > 0) plan.push(...round.splice(random(round.length), 1));
  }
  return plan.slice(0, KILLS);
}

async function drive(load, client, life, random) {
  while (!life.isOver) {
    await load.act(client).catch((error) => {
      if (!life.isOver || !/^(ECONNRESET|ECONNREFUSED|EPIPE)$/.test(error.code)) throw error;
    });
    if (!life.isOver) await delay(random(PAUSE_MS));
  }
}
