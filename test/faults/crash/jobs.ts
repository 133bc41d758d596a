import { expect } from 'vitest';
import { job } from '../../support/home.ts';
import { eventually, isAcknowledged, linesIn, missingFrom, readAll, repeatsIn } from './evidence.ts';

/**
 * A job that is due every second, and tasks that have one slot each. Every script leaves a line in a ledger,
 * so a slot that ran twice shows there whatever the database says.
 */
export function jobLoad(home, ntfy) {
  const command = 'echo $PULSE_RUN_ID >> ticks; sleep 0.1; echo "tick $PULSE_RUN_ID"';
  const tasks = { reminder: [], script: [] };
  let calls = 0;
  const { shown } = ntfy;

  async function verifyTicks(pulse) {
    await pulse.post('/api/jobs/tick/pause');
    const readRuns = () => readAll(pulse, '/api/jobs/tick/runs', 'runs');
    await eventually(async () => (await readRuns()).filter(({ status }) => status === 'running')).toEqual([]);
    const runs = await readRuns();
    const idsOf = (...wanted) =>
      runs.filter(({ status }) => wanted.includes(status)).map(({ id }) => `${id}`);
    const ledger = linesIn(home, 'ticks');

    expect(ledger.length).toBeGreaterThan(0);
    expect(repeatsIn(ledger), 'Runs that began twice').toEqual([]);
    expect(missingFrom(idsOf('ok', 'interrupted'), ledger), 'Runs with no record').toEqual([]);
    expect(missingFrom(ledger, idsOf('ok')), 'Records with no run').toEqual([]);
    expect(idsOf('ok', 'interrupted', 'skipped')).toHaveLength(runs.length);

    let nextSlotMs = Date.parse(runs[0].scheduled_at);
    for (const { id, scheduled_at, count } of runs) {
      expect(Date.parse(scheduled_at), `The slot of run ${id}`).toBe(nextSlotMs);
      nextSlotMs += count * 1000;
    }

    const outputs = idsOf('ok').map((id) => `tick ${id}`);
    await eventually(() => missingFrom(shown(), outputs), 'Lost outputs').toEqual([]);
    return {
      slots: runs.reduce((sum, { count }) => sum + count, 0),
      finished: outputs.length,
      interrupted: idsOf('interrupted').length,
    };
  }

  async function verifyTasks() {
    const { reminder, script } = tasks;
    const reminded = () => shown().map((message) => /reminder \d+$/.exec(message)?.[0]);
    const reported = () => shown().map((message) => /^"(script \d+)" did not finish/.exec(message)?.[1]);
    const begun = () => linesIn(home, 'scripts');

    expect(Math.min(reminder.length, script.length)).toBeGreaterThan(0);
    await eventually(() => missingFrom(reminded(), reminder), 'Lost reminders').toEqual([]);
    await eventually(() => missingFrom([...begun(), ...reported()], script), 'Lost scripts').toEqual([]);
    expect(repeatsIn(begun()), 'Slots that ran twice').toEqual([]);
    return {
      reminders: reminder.length,
      'one-off scripts': script.length,
      'reported as cut off': new Set(reported().filter(Boolean)).size,
    };
  }

  return {
    config: job('tick', { schedule: '* * * * * *', command, output: 'ntfy' }),
    progress: () => home.read('ticks').length,

    async act(pulse) {
      if (calls++ % 5 !== 0) return;

      const kind = calls % 2 ? 'reminder' : 'script';
      const description = `${kind} ${calls}`;
      const action = kind === 'script' ? { type: 'script', command: `echo ${description} >> scripts` } : {};
      if (isAcknowledged(await pulse.post('/assistant/tasks', { description, action })))
        tasks[kind].push(description);
    },

    verify: async (pulse) => ({ ...(await verifyTicks(pulse)), ...(await verifyTasks()) }),
  };
}
