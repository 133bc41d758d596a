import { appendFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { call, say } from '../../support/fake-anthropic.ts';
import { fakeNtfy } from '../../support/fake-ntfy.ts';
import { ENCODINGS, job } from '../../support/home.ts';
import { addTask, messages, ownTasks, remind, startAssistant } from './start.ts';

const TASK_FILE = 'state/da/scheduled-tasks.jsonl';

const line = (id, at, more) =>
  `${JSON.stringify({ id, description: id, schedule: { type: 'once', at }, action: { type: 'notify', message: id }, status: 'active', fire_count: 0, ...more })}\n`;

describe('tasks', () => {
  it('tries a prompt that is due once again after an overload, and then ends it', async () => {
    const overloaded = Array(3).fill({ status: 529 });
    const { pulse, reach, model } = await startAssistant();
    model.script.push(...overloaded, [say('Two goals moved.')]);
    const at = '2026-06-01T09:00:00Z';
    const { id } = await addTask(pulse, { schedule: { at }, action: { type: 'prompt', prompt: 'Goals?' } });
    const task = () => pulse.read(`/assistant/tasks/${id}`);

    pulse.clock.jumpTo(at);
    await expect
      .poll(() => pulse.clock.advance(500).then(task))
      .toMatchObject({ runs: [{ is_transient: true }] });
    expect((await task()).status).toBe('active');
    await reach('2026-06-01T09:01Z');

    await expect
      .poll(task)
      .toMatchObject({ status: 'completed', fire_count: 1, runs: [{ status: 'ok', attempts: 2 }] });
    expect(await messages(pulse)).toEqual(['Two goals moved.']);
  });

  it('sends a reminder once, echoes its time, and keeps its history', async () => {
    const { pulse, reach, model } = await startAssistant({ more: job('backup', { command: 'true' }) });
    const { id, understood } = await remind(pulse, 'tomorrow at 9 call the dentist');
    expect(understood).toBe('Once, on Tue 2 Jun 2026 at 09:00 (Europe/Berlin)');
    expect(await pulse.read('/assistant/tasks')).toMatchObject({
      count: 2,
      by_source: { da: 1, pulse: 1, 'claude-code': 0 },
      tasks: [{ name: 'call the dentist', status: 'active', details: { id } }, { name: 'backup' }],
    });

    await reach('2026-06-02T07:00Z');
    await reach('2026-06-03T07:00Z');
    expect(await messages(pulse)).toEqual(['call the dentist']);
    expect(await pulse.read(`/assistant/tasks/${id}`)).toMatchObject({
      status: 'completed',
      fire_count: 1,
      runs: [{ status: 'ok', trigger: 'schedule', scheduled_at: '2026-06-02T07:00:00.000Z' }],
    });
    expect(model.requests).toEqual([]);
  });

  it('delivers late what fell due while Pulse was down, even in a new zone, and says so', async () => {
    const { pulse, config } = await startAssistant();
    await remind(pulse, 'tomorrow at 9 call the dentist');
    await pulse.stop();
    pulse.home.write('PULSE.toml', config.replace('Berlin', 'London'));

    const later = await pulse.restart('2026-06-04T12:00Z');
    await expect.poll(() => ownTasks(later)).toEqual([]);
    expect(await messages(await later.restart())).toEqual([
      'Late, this was due Tue 2 Jun 2026 at 08:00: call the dentist',
    ]);
  });

  it('still sends a reminder whose run a crash cut off', async () => {
    const { pulse, inside } = await startAssistant();
    const { id, next_run_at } = await remind(pulse, 'in 1 hour tea');
    const dueMs = Date.parse(next_run_at);
    inside.db.run('UPDATE jobs SET accounted_until = ?', dueMs);
    const claim =
      "INSERT INTO runs (job, trigger, status, scheduled_at, recorded_at) VALUES (?, 'schedule', 'running', ?, ?)";
    inside.db.run(claim, `task-${id}`, dueMs, dueMs);

    const later = await pulse.restart('2026-06-01T12:00Z');
    await expect.poll(() => messages(later)).toEqual([expect.stringMatching(/^Late.*tea$/)]);
  });

  it('repeats until its end, and not after a cancel', async () => {
    const { pulse, reach } = await startAssistant();
    const pills = await remind(pulse, 'every day at 8:30 until Wednesday pills');
    const other = await addTask(pulse, {
      description: 'other',
      schedule: { type: 'recurring', cron: '30 8 * * *' },
      action: { type: 'notify', message: 'other', channel: 'voice' },
    });
    expect(other.channels).toContain('log');
    await pulse.call('DELETE', `/assistant/tasks/${other.id}`);

    for (const day of [2, 3, 4]) await reach(`2026-06-0${day}T06:30Z`);
    expect(await messages(pulse)).toEqual(['pills', 'pills']);
    expect((await pulse.read(`/assistant/tasks/${pills.id}`)).status).toBe('completed');
  });

  it('keeps its weeks, its hours and its count through a clock change and a restart', async () => {
    const { pulse, reach } = await startAssistant({ at: '2026-10-22T08:00:30Z' });
    const bins = await remind(pulse, 'every other Friday at 7pm for 4 weeks bins');
    const drops = await addTask(pulse, { when: 'every 36 hours, 3 times', description: 'drops' });
    expect([bins.understood, drops.understood]).toEqual([
      'At 19:00, on Friday, every 2 weeks, starting Fri 23 Oct 2026 at 19:00, until Fri 6 Nov 2026 at 19:00 (Europe/Berlin)',
      'Every 36 hours, starting Fri 23 Oct 2026 at 22:00, until Mon 26 Oct 2026 at 21:00 (Europe/Berlin)',
    ]);
    for (const time of ['10-23T17:00', '10-23T20:00', '10-25T08:00']) await reach(`2026-${time}Z`);

    const later = await pulse.restart('2026-10-30T19:00Z');
    await expect
      .poll(async () => (await ownTasks(later)).map(({ next_run_at }) => next_run_at))
      .toEqual(['2026-11-06T18:00:00.000Z']);
    const last = await later.restart('2026-11-06T17:59:58Z');
    await last.clock.advance(3000);
    await expect.poll(() => ownTasks(last)).toEqual([]);
    expect(await messages(last)).toEqual([
      'bins',
      'drops',
      'drops',
      'Late, this was due Mon 26 Oct 2026 at 21:00: drops',
      'bins',
    ]);
    expect((await last.read(`/assistant/tasks/${drops.id}`)).schedule_description).toMatch(/^Every 36 hours/);
  });

  it('runs scripts and prompts, and tells of one that fails', async () => {
    const { pulse } = await startAssistant({ script: [[say('Two books.')]] });
    await addTask(pulse, { action: { type: 'script', command: 'echo hello' } });
    await addTask(pulse, { action: { type: 'script', command: 'echo NO_ACTION' } });
    await addTask(pulse, { description: 'doomed', action: { type: 'script', command: 'exit 3' } });
    await addTask(pulse, { action: { type: 'prompt', prompt: '/count my books' } });

    await expect.poll(() => ownTasks(pulse)).toEqual([]);
    expect((await messages(pulse)).sort()).toEqual([
      expect.stringContaining('"doomed" did not finish'),
      'Two books.',
      'hello',
    ]);
  });

  it('refuses what cannot be kept, and lets no bot make a task', async () => {
    const { pulse } = await startAssistant();
    const refusal = async (request) =>
      (await pulse.post('/assistant/tasks', { description: 'x', ...request })).body.error.message;
    expect(await refusal({ schedule: { at: '2026-05-01T09:00' } })).toMatch(/no time still to come/);
    expect(await refusal({ schedule: { at: '2027-02-30T09:00' } })).toMatch(/not a time that exists/);
    expect(await refusal({ schedule: { cron: 'often' } })).toMatch(/five fields/);
    expect(await refusal({ action: { type: 'script' } })).toMatch(/action.command/);
    expect(await refusal({ allow: ['Bash'] })).toMatch(/Unknown field/);

    const token = await pulse.tokenFor('read', 'notify', 'agent');
    expect((await pulse.post('/assistant/tasks', { description: 'x' }, { token })).status).toBe(403);
    expect(await ownTasks(pulse)).toEqual([]);
  });
});

describe("the original's task file", () => {
  it('takes in appended lines once each, past a bad one, and follows a cancel', async () => {
    const old = line('stale', '2026-01-01T09:00', { action: { type: 'script', command: 'echo no' } });
    const files = { [TASK_FILE]: `${line('overdue', '2026-05-31T09:00')}{broken\n${old}` };
    const { pulse } = await startAssistant({ files });
    await expect.poll(() => messages(pulse)).toEqual([expect.stringMatching(/^Late.*overdue$/)]);

    appendFileSync(pulse.home.path(TASK_FILE), line('soon', '2026-06-02T09:00:00Z'));
    await expect.poll(async () => (await ownTasks(pulse)).map(({ name }) => name)).toEqual(['soon']);
    expect((await pulse.read('/assistant/tasks')).problems).toEqual([
      expect.stringMatching(/Line 2 .*not valid JSON/),
      expect.stringMatching(/Line 3 .*over a week ago/),
    ]);

    pulse.home.write(
      TASK_FILE,
      line('overdue', '2026-05-31T09:00') + line('soon', '2026-06-02T09:00:00Z', { status: 'cancelled' }),
    );
    await expect.poll(() => ownTasks(pulse)).toEqual([]);

    const later = await pulse.restart('2027-01-01T00:00Z');
    await later.clock.advance(61_000);
    const again = await later.restart();
    expect((await again.read('/assistant/tasks/overdue')).fire_count).toBe(1);
    expect((await again.read('/assistant/tasks/soon')).fire_count).toBe(0);
  });

  it('is read however it was saved', async () => {
    const { pulse } = await startAssistant({ files: { [TASK_FILE]: '' } });
    for (const [index, encode] of Object.values(ENCODINGS).entries()) {
      pulse.home.write(TASK_FILE, encode(line(`t${index}`, '2026-06-02T09:00', { description: 'Zoë' })));
      await expect
        .poll(async () => (await ownTasks(pulse)).filter(({ name }) => name === 'Zoë'))
        .toHaveLength(index + 1);
    }
  });
});

describe('a task that will not reach the user', () => {
  it('is warned of when quiet hours will hold it, unless it is urgent', async () => {
    const ntfy = await fakeNtfy();
    const { pulse, model } = await startAssistant({
      more: `[notifications]\nquiet_hours = "22:00-07:00"\n${ntfy.config}`,
    });
    const warningsAt = async (time) => (await remind(pulse, `${time} leave`)).warnings;
    const held = [expect.stringMatching(/until Tue 2 Jun 2026 at 07:00.*--priority urgent/)];
    expect(await warningsAt('tomorrow at 5:30am')).toEqual(held);
    expect(await warningsAt('today at 10pm')).toEqual(held);
    expect(await warningsAt('tomorrow at 7am')).toEqual([]);

    model.script.push([call('ScheduleTask', { when: 'tomorrow at 5am', text: 'leave', priority: 'urgent' })]);
    await pulse.ask('Wake me');
    expect(model.results()[0].content).toMatch(/^Scheduled .*\(Europe\/Berlin\)\.$/);
    expect((await ownTasks(pulse))[1].details.action.priority).toBe('urgent');
  });

  it('is reported at the first failure of each streak', async () => {
    const { pulse, reach } = await startAssistant();
    const action = { type: 'script', command: 'read state < state.txt; test "$state" = good' };
    await addTask(pulse, { description: 'Back up', when: 'every hour', action });

    const counts = [];
    for (const [index, state] of ['bad', 'bad', 'good', 'bad'].entries()) {
      pulse.home.write('state.txt', state);
      await reach(`2026-06-01T1${index}:00Z`);
      counts.push((await messages(pulse)).filter((text) => text.startsWith('"Back up" did not')).length);
    }
    expect(counts).toEqual([1, 1, 1, 2]);
  });
});
