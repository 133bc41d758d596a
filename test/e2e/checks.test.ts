import { expect, it } from 'vitest';
import { pulse, runDaemon } from '../support/command.ts';
import { job, makeHome, markdown } from '../support/home.ts';

const FULL_DISK = '[checks.disk]\nmin_free_percent = 100\n';

it('uses up an item only once its report is in the outbox', async () => {
  const config =
    job('killed', { command: 'pulse check disk && touch checked && sleep 600' }) +
    job('failed', { command: 'pulse check disk; exit 1' }) +
    job('discarded', { command: 'pulse check disk > /dev/null' }) +
    job('disk', { command: 'pulse check disk' });
  const home = makeHome({ config: config + FULL_DISK });
  const before = await runDaemon(home);

  expect(await pulse(home, 'check', 'disk')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('low on space'),
  });
  expect(await Promise.all(['failed', 'discarded'].map(before.runJob))).toMatchObject([
    { status: 'error', output: expect.stringContaining('low on space') },
    { status: 'quiet', exit_code: 0 },
  ]);
  await before.post('/api/jobs/killed/run');
  await expect.poll(() => home.has('checked')).toBe(true);
  await before.kill('SIGKILL');

  const second = await runDaemon(home);
  expect((await second.runJob('disk')).output).toContain('low on space');
  await second.kill('SIGKILL');

  const third = await runDaemon(home);
  expect(await third.runJob('disk')).toMatchObject({ status: 'quiet', output: 'NO_ACTION' });
  expect(await third.notifications()).toMatchObject([{ source: 'job:disk' }]);
});

it('ships with the two checks that need no set-up', async () => {
  const files = {
    'USER/Old.md': markdown({
      category: 'mind',
      kind: 'narrative',
      review_cadence: '30d',
      last_updated: '2020-01-01',
    }),
  };
  const daemon = await runDaemon(makeHome({ config: null, files }));

  expect((await daemon.read('/api/jobs')).jobs.map(({ name }) => name)).toEqual(['disk', 'review']);
  expect((await daemon.runJob('disk')).exit_code).toBe(0);
  expect((await daemon.runJob('review')).output).toBe(
    '1 file overdue for review:\nOld.md: last updated 2020-01-01, due every 30 days.',
  );
  expect((await daemon.runJob('review')).status).toBe('quiet');
  expect((await daemon.health()).subsystems.config).toMatchObject({ status: 'ok', warnings: [] });
});

it.each([
  ['health', '', /sites under \[checks.health\]/],
  ['email', '', /host, user and password/],
  ['github', '[checks.github]\nrepos = "pulse"', /owner\/name/],
  ['calendar', '[checks.calendar]\nics = "gone.ics"', /gone.ics could not be read/],
  ['disk', '[checks.disk]\nmin_free_percent = "lots"', /line 2/],
  ['review', '', /not running/],
  ['calender', '', /Did you mean "calendar"/],
])('never passes off a broken %s check as a quiet one', async (name, config, cause) => {
  expect(await pulse(makeHome({ config }), 'check', name)).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(cause),
  });
});

it("sends one calendar's events with another's failure, and fails only by hand or when none can be read", async () => {
  const start = new Date(Date.now() + 20 * 60_000).toISOString().replace(/[-:]|\.\d+/g, '');
  const ics = `BEGIN:VCALENDAR\nBEGIN:VEVENT\nUID:1\nSUMMARY:Dentist\nDTSTART:${start}\nRRULE:FREQ=DAILY\nEND:VEVENT\nEND:VCALENDAR`;
  const config = `${job('calendar', { command: 'pulse check calendar' })}[checks.calendar]\nics = ["my.ics", "gone.ics"]`;
  const home = makeHome({ config, files: { 'my.ics': ics } });
  const daemon = await runDaemon(home);

  expect(await daemon.runJob('calendar')).toMatchObject({
    status: 'ok',
    output: expect.stringMatching(/^Dentist in \d+ minutes.\n.*gone.ics/),
  });
  expect(await daemon.runJob('calendar')).toMatchObject({
    exit_code: 0,
    output: '',
    stderr: expect.stringContaining('gone.ics'),
    reason: expect.stringContaining('gone.ics'),
  });
  for (const command of ['why', 'history', 'run']) {
    const { stdout, stderr } = await pulse(home, 'jobs', command, 'calendar');
    expect(stdout + stderr).toContain('only a warning');
  }
  expect(await pulse(home, 'check', 'calendar')).toMatchObject({ code: 1, stdout: '' });

  home.write('my.ics', 'not a calendar');
  expect(await daemon.runJob('calendar')).toMatchObject({ status: 'error', output: '' });
});
