import { expect, it } from 'vitest';
import { expectHealthy } from '../support/health.ts';
import { MIB } from './capped.ts';
import { numberFromEnvironment } from './flags.ts';
import { startLife } from './soak/life.ts';
import { measureDatabase, measureHoldings, measureMemory } from './soak/measure.ts';

const HISTORY_DAYS = process.env.PULSE_SOAK_DEFAULTS ? undefined : 14;

/** By default, spend is kept longest: for 400 days. */
const LEAST_DAYS = HISTORY_DAYS ? 36 : 460;
const DAYS = numberFromEnvironment('PULSE_SOAK_DAYS', LEAST_DAYS, LEAST_DAYS);
const MIDDLE = DAYS - 2 * Math.round(DAYS / 4);

/** From this day on the database must not grow: day 30 of 36, or day 420 of 460. */
const LEVEL = DAYS - Math.max(6, 2 * Math.round(DAYS / 23));

/** Whatever `history_days` is, a hash of each feed item is kept for 90 days, so that it is never handled twice. */
const FEED_MEMORY_DAYS = 90;

it(`levels off in memory, handles, logs and the database over ${DAYS} days, with history_days ${HISTORY_DAYS ?? 'unset'}`, {
  timeout: DAYS * 10_000,
}, async () => {
  const life = await startLife(HISTORY_DAYS);
  const { pulse, db, seen } = life;
  const [holdings, memory, databaseBytes] = [{}, {}, {}];
  for (let day = 1; day <= DAYS; day++) {
    await life.liveDay(day);
    if ([MIDDLE, LEVEL, DAYS].includes(day)) holdings[day] = measureHoldings(life);
    if ([MIDDLE, DAYS].includes(day)) memory[day] = await measureMemory();
    if (day % 10 === 0) databaseBytes[day] = measureDatabase(db);
  }
  if (process.env.PULSE_SOAK_DAYS) console.dir({ seen, memory, holdings, databaseBytes }, { depth: null });
  const [middle, level, last] = [holdings[MIDDLE], holdings[LEVEL], holdings[DAYS]];

  for (const [what, count] of Object.entries(seen)) expect(count, what).toBeGreaterThan(DAYS);
  expect(db.all("SELECT job, status, reason FROM runs WHERE status NOT IN ('ok', 'quiet')")).toEqual([]);

  // A day has two rounds, so one thing left behind in each is twice this margin.
  const margin = DAYS - MIDDLE;
  const growthOf = (what) => memory[DAYS][what] - memory[MIDDLE][what];
  expect.soft(growthOf('heapBytes'), 'heapBytes').toBeLessThan(2 * MIB);
  expect.soft(growthOf('listeners'), 'listeners').toBeLessThan(margin);
  // The scheduler has the state of each reminder for as long as the database does.
  expect.soft(growthOf('entries') - (last.rows.jobs - middle.rows.jobs), 'entries').toBeLessThan(margin);
  for (const what of ['timers', 'descriptors', 'handles', 'files'])
    expect.soft(last[what] - middle[what], what).toBeLessThan(margin);

  expect.soft(pulse.home.has('logs/pulse.log.4')).toBe(true);
  // Each file ends with the line that took it past 5 MiB, and the noisy lines are 1 MiB long.
  expect.soft(last.logBytes).toBeLessThan(5 * 6 * MIB);
  expect.soft(last.journalBytes - middle.journalBytes).toBeLessThan(4 * MIB);
  expect.soft(last.cacheBytes - middle.cacheBytes).toBeLessThan(MIB);

  expect.soft(last.databaseBytes, 'databaseBytes').toBeLessThan(level.databaseBytes * 1.03);
  for (const [table, count] of Object.entries(last.rows)) {
    if (table !== 'arbol_items' || LEVEL > FEED_MEMORY_DAYS + 6)
      expect.soft(count, `Rows in ${table}`).toBeLessThanOrEqual(level.rows[table] * 1.03 + 1);
  }

  await expectHealthy(pulse);
});
