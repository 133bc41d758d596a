// How late jobs start, by the time that each script itself prints. That needs bash 5.
import { execFile } from 'node:child_process';
import { setTimeout as delay } from 'node:timers/promises';
import { promisify } from 'node:util';
import { env, newHome, percentile, startPulse } from './harness.mjs';

const JOBS = 1000;
const DUE_EACH_SECOND = 10;
const WARM_UP_MS = 5000;
const WATCHED_SECONDS = 40;
const COMMAND = 'echo $EPOCHREALTIME';

const toNextSecondMs = () => 1000 - (Date.now() % 1000);

export async function* measure() {
  const names = Array.from({ length: JOBS }, (_, index) => `job-${index}`);
  const tables = names.map((name, index) => {
    const second = Math.floor(index / DUE_EACH_SECOND);
    const schedule = second < 60 ? `${second} * * * * *` : `${index % 60} 4 1 1 *`;
    return `[[job]]\nname = "${name}"\nschedule = "${schedule}"\ncommand = '${COMMAND}'\noutput = "log"\n`;
  });
  const pulse = await startPulse(newHome({ 'PULSE.toml': tables.join('\n') }));
  await delay(WARM_UP_MS + toNextSecondMs());
  const fromMs = Math.ceil(Date.now() / 1000) * 1000;
  await delay((WATCHED_SECONDS + 2) * 1000);

  const lateness = [];
  for (const name of names) {
    for (const { scheduled_at, output } of (await pulse.get(`/api/jobs/${name}/runs`)).runs) {
      const slotMs = Date.parse(scheduled_at);
      if (slotMs >= fromMs && slotMs < fromMs + WATCHED_SECONDS * 1000)
        lateness.push(Number.parseFloat(output) * 1000 - slotMs);
    }
  }
  await pulse.stop();
  if (lateness.filter(Number.isFinite).length !== WATCHED_SECONDS * DUE_EACH_SECOND)
    throw new Error('Not every slot ran and printed its time');

  const baseline = percentile(await timeBareSpawns(), 99);
  yield {
    name: '1,000 jobs: start after the slot, 99%',
    unit: 'ms',
    value: percentile(lateness, 99),
    baseline,
  };
}

/** The baseline: a timer that starts the same scripts, and keeps no record. */
async function timeBareSpawns() {
  const lateness = [];
  for (let second = 0; second < WATCHED_SECONDS / 4; second++) {
    await delay(toNextSecondMs());
    const slotMs = Math.round(Date.now() / 1000) * 1000;
    const runs = Array.from({ length: DUE_EACH_SECOND }, () =>
      promisify(execFile)('bash', ['-c', COMMAND], { env }),
    );
    for (const { stdout } of await Promise.all(runs)) lateness.push(stdout * 1000 - slotMs);
  }
  return lateness;
}
