import { DAY_MS, HOUR_MS } from '../../../daemon/clock.ts';
import { TestClock } from '../../support/clock.ts';
import { startPulse } from '../../support/daemon.ts';
import { fakeAnthropic } from '../../support/fake-anthropic.ts';
import { fakeIssues, TOKEN } from '../../support/fake-issues.ts';
import { probeModule } from '../../support/probe.ts';

/** A daemon with each module that keeps history. `top` is the lines before the config's first section. */
export async function startWithRecords({ top = '', config = '', files } = {}) {
  const clock = new TestClock();
  const startMs = clock.now();
  const [model, github] = [await fakeAnthropic(), await fakeIssues(clock)];
  const worker = `[worker]\nenabled = true\nrepos = ["o/r"]\napi_url = "${github.url}"\ntoken = "${TOKEN}"\nschedule = "@yearly"`;
  const probe = probeModule();
  const pulse = await startPulse({
    clock,
    files,
    config: `${top}\n${model.config}${worker}\n${config}`,
    modules: [probe],
  });
  const { db } = probe.context;

  return {
    pulse,
    model,
    db,
    startMs,
    count: (rows) => db.get(`SELECT count(*) AS count FROM ${rows}`).count,

    /** Adds rows for which `values` is the SQL, with the time of the start as `@at` and a serial number as `value`. */
    plant(columns, values, count = 1) {
      const numbers = JSON.stringify([...Array(count).keys()]);
      db.run(`INSERT INTO ${columns} SELECT ${values} FROM json_each(@numbers)`, { numbers, at: startMs });
    },

    /** In strides that are short enough to be believed, each with a pass over old records. */
    async reach(days, hours = 0) {
      const endMs = startMs + days * DAY_MS + hours * HOUR_MS;
      while (clock.now() < endMs) await clock.skip(Math.min(7 * DAY_MS, endMs - clock.now()));
    },
  };
}
