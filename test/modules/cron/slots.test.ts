import { describe, expect, it } from 'vitest';
import { TestClock } from '../../support/clock.ts';
import { startPulse } from '../../support/daemon.ts';
import { job } from '../../support/home.ts';
import { history, hourly, wakeAt } from './start.ts';

describe('on time', () => {
  it('runs a job at its slot and not before, and announces it', async () => {
    const pulse = await startPulse({ config: hourly() });
    const socket = await pulse.socket('?types=job');
    expect((await pulse.job('tick')).next_run_at).toBe('2026-06-01T09:00:00.000Z');

    await pulse.clock.advanceTo('2026-06-01T08:59:59.999Z');
    expect(await history(pulse)).toEqual([]);
    await pulse.clock.advance(1);

    expect(await history(pulse)).toEqual(['09:00 schedule ok']);
    expect((await pulse.job('tick')).last_run).toMatchObject({
      started_at: '2026-06-01T09:00:00.000Z',
      output: 'ran',
      exit_code: 0,
    });
    await expect
      .poll(() => socket.events.map(({ type, data }) => `${type} ${data.status}`))
      .toEqual(['job.started running', 'job.finished ok']);
  });

  it("uses the job's zone, else the config's", async () => {
    const daily = { schedule: '0 9 * * *', command: 'true' };
    const pulse = await startPulse({
      config: `timezone = "America/New_York"\n${job('a', daily)}${job('b', { ...daily, timezone: 'Asia/Tokyo' })}`,
    });

    expect((await pulse.read('/api/jobs')).jobs).toMatchObject([
      { timezone: 'America/New_York', next_run_at: '2026-06-01T13:00:00.000Z' },
      { timezone: 'Asia/Tokyo', next_run_at: '2026-06-02T00:00:00.000Z' },
    ]);
  });

  it('runs a repeated hour once, even with a restart between the two', async () => {
    const config = hourly({ schedule: '30 2 * * *', timezone: 'Europe/Berlin' });
    const before = await startPulse({ config, clock: new TestClock('2026-10-25T00:29:00Z') });
    await before.clock.advance(60_000);
    await history(before);

    const pulse = await before.restart('2026-10-25T01:29:00Z');
    await pulse.clock.advance(120_000);

    expect(await history(pulse)).toEqual(['00:30 schedule ok']);
  });

  it('runs a job once, or until a date', async () => {
    const config = `timezone = "UTC"\n${job('once', { schedule: '2026-06-01T09:00', command: 'true' })}${job('bounded', { schedule: '0 9 * * *', command: 'true' })}until = 2026-06-02\n`;
    const pulse = await (await startPulse({ config })).restart('2026-06-09T00:00Z');
    await expect
      .poll(() => pulse.runs('once'))
      .toMatchObject([{ status: 'quiet', scheduled_at: '2026-06-01T09:00:00.000Z' }]);
    expect((await pulse.runs('bounded')).map(({ scheduled_at }) => scheduled_at.slice(0, 10))).toEqual([
      '2026-06-02',
      '2026-06-01',
    ]);
    expect(await pulse.job('bounded')).toMatchObject({
      next_run_at: null,
      description: expect.stringContaining('until Tue 2 Jun'),
    });
  });

  it('previews a schedule', async () => {
    const pulse = await startPulse();
    const query = new URLSearchParams({
      schedule: '0 7 * * *',
      timezone: 'Europe/Berlin',
      from: '2026-03-28T00:00:00+01:00',
      count: 2,
    });

    expect((await pulse.read(`/api/schedule/preview?${query}`)).runs).toEqual([
      '2026-03-28T06:00:00.000Z',
      '2026-03-29T05:00:00.000Z',
    ]);
    for (const bad of [
      'schedule=x',
      'schedule=@daily&timezone=Mars',
      'schedule=@daily&from=soon',
      'schedule=@daily&count=0',
    ]) {
      expect((await pulse.get(`/api/schedule/preview?${bad}`)).status, bad).toBe(400);
    }
  });
});

describe('missed slots', () => {
  it('catches up once after downtime, and records the rest as one gap', async () => {
    const pulse = await (await startPulse({ config: hourly() })).restart('2026-06-02T08:20:00Z');

    expect(await history(pulse)).toEqual(['09:00 skipped ×23 daemon down', '08:00 catch-up ok']);
    expect((await pulse.runs('tick'))[1].last_scheduled_at).toBe('2026-06-02T07:00:00.000Z');
    expect(await history(await pulse.restart())).toHaveLength(2);
  });

  it('only records the gap with missed = "skip"', async () => {
    const pulse = await (await startPulse({ config: hourly({ missed: 'skip' }) })).restart(
      '2026-06-01T11:00:05Z',
    );
    expect(await history(pulse)).toEqual(['09:00 skipped ×3 daemon down']);
  });

  it('notices sleep from the wall clock', async () => {
    const pulse = await startPulse({ config: hourly() + hourly({ name: 'skipper', missed: 'skip' }) });
    await wakeAt(pulse, '2026-06-01T12:30:00Z');

    expect(await history(pulse)).toEqual(['09:00 skipped ×3 machine asleep', '12:00 catch-up ok']);
    expect(await history(pulse, 'skipper')).toEqual(['09:00 skipped ×4 machine asleep']);
  });

  it('owes nothing for the time before a job existed, or while it was off', async () => {
    const off = await startPulse({ config: hourly({ enabled: false }) });
    await wakeAt(off, '2026-06-01T12:30:00Z');
    await off.saveConfig(hourly() + hourly({ name: 'new' }));

    expect([await history(off), await history(off, 'new')]).toEqual([[], []]);
  });

  it('records the slots of a paused job, which stays paused across a restart', async () => {
    const before = await startPulse({ config: hourly() });
    await before.post('/api/jobs/tick/pause');
    await wakeAt(before, '2026-06-01T09:00:00Z');

    const pulse = await before.restart('2026-06-01T10:30:00Z');
    expect(await pulse.job('tick')).toMatchObject({ status: 'paused', next_run_at: null });
    await pulse.post('/api/jobs/tick/resume');
    await wakeAt(pulse, '2026-06-01T11:00:00Z');

    expect(await history(pulse)).toEqual(['09:00 skipped ×2 paused', '11:00 schedule ok']);
  });

  it('never lets a job overlap itself, nor a slow job hold up another', async () => {
    const slow = job('tick', {
      schedule: '* * * * *',
      command: 'until [ -e go ]; do sleep 0.02; done',
      timeout_ms: 1e7,
    });
    const pulse = await startPulse({
      config: slow + job('quick', { schedule: '3 * * * *', command: 'true' }),
    });

    await pulse.clock.advanceTo('2026-06-01T08:03:10Z');
    expect(await history(pulse, 'quick')).toEqual(['08:03 schedule quiet']);
    expect((await pulse.post('/api/jobs/tick/run')).body.error.code).toBe('job_running');
    pulse.home.write('go', '');

    expect(await history(pulse)).toEqual(['08:01 schedule quiet', '08:02 skipped ×2 still running']);
  });
});

describe('a clock that is put back', () => {
  it.each([
    ['by minutes', '2026-06-01T08:50:00Z'],
    ['by a day', '2026-05-31T09:30:00Z'],
  ])('does not run a slot again when it goes back %s', async (_, time) => {
    const pulse = await startPulse({ config: hourly({ schedule: '0 9 * * *' }) });
    await wakeAt(pulse, '2026-06-01T09:00:00Z');
    await history(pulse);

    await wakeAt(pulse, time);
    await wakeAt(pulse, '2026-06-01T09:00:00Z');

    expect(await history(pulse)).toEqual(['09:00 schedule ok']);
  });

  it('goes on after a clock that was a year ahead is corrected', async () => {
    const pulse = await startPulse({ config: hourly({ missed: 'skip' }) });
    await wakeAt(pulse, '2027-06-01T08:30:00Z');
    await wakeAt(pulse, '2026-06-01T08:30:00Z');
    await wakeAt(pulse, '2026-06-01T09:00:00Z');

    expect(await history(pulse)).toEqual(['09:00 skipped ×8760 machine asleep', '09:00 schedule ok']);
  });
});

describe('a config that changes', () => {
  it.each([
    ['invalid', hourly({ retries: 'many' })],
    ['missing', ''],
  ])('accounts for the slots that passed while the job was %s', async (_, broken) => {
    const pulse = await startPulse({ config: hourly() });
    await pulse.saveConfig(broken);
    await wakeAt(pulse, '2026-06-01T11:30:00Z');
    await pulse.saveConfig(hourly());

    expect(await history(pulse)).toEqual([expect.stringContaining('09:00 skipped ×2'), '11:00 catch-up ok']);
  });

  it('records the slots of the old zone when that changed while Pulse was down', async () => {
    const before = await startPulse({ config: hourly() });
    await before.stop();
    before.home.write('PULSE.toml', `timezone = "Asia/Tokyo"\n${hourly()}`);

    expect(await history(await before.restart('2026-06-01T10:30:00Z'))).toEqual([
      '09:00 skipped ×2 schedule changed',
    ]);
  });
});
