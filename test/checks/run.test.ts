import { rmSync } from 'node:fs';
import { expect, it } from 'vitest';
import { runCheck } from '../../checks/run.ts';
import { loadConfig } from '../../daemon/config/load.ts';
import { TestClock } from '../support/clock.ts';
import { makeHome } from '../support/home.ts';
import { calendar } from '../support/ics.ts';

const EMPTY = calendar();

it("reports a source's problem when it changes, when it comes back, and daily", async () => {
  const home = makeHome({
    config: '[checks.calendar]\nics = ["good.ics", "bad.ics"]',
    files: { 'good.ics': EMPTY },
  });
  const clock = new TestClock('2026-06-01T08:00:00Z');
  let saved = { state: null };
  const callDaemon = async (_method, _path, body) => {
    if (body) saved = JSON.parse(JSON.stringify(body));
    return saved;
  };
  const run = async () => {
    const config = loadConfig(home.dir, home.env);
    const outcome = await runCheck('calendar', {
      config,
      clock,
      runId: 1,
      isDaemonRunning: true,
      callDaemon,
    });
    return [outcome.problemsToSend, saved.has_report];
  };
  const sent = (cause) => [[expect.stringContaining(cause)], true];
  const nothing = [[], false];

  expect([await run(), await run()]).toEqual([sent('bad.ics'), nothing]);
  clock.jumpTo('2026-06-02T07:59:00Z');
  expect(await run()).toEqual(nothing);
  clock.jumpTo('2026-06-02T08:00:00Z');
  expect([await run(), await run()]).toEqual([sent('bad.ics'), nothing]);

  home.write('bad.ics', '<html>');
  expect(await run()).toEqual(sent('not an iCalendar file'));
  home.write('bad.ics', EMPTY);
  await run();
  home.write('bad.ics', '<html>');
  expect(await run()).toEqual(sent('not an iCalendar file'));

  rmSync(home.path('good.ics'));
  expect(await run()).toEqual([undefined, false]);
});
