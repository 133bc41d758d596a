import { expect, it } from 'vitest';
import { DAY_MS } from '../../daemon/clock.ts';
import { startAssistant } from '../modules/assistant/start.ts';
import { numberFromEnvironment } from './flags.ts';
import { startLife } from './soak/life.ts';
import { measureHoldings, measureMemory } from './soak/measure.ts';

const MIB = 1024 * 1024;

/** Much is kept for 30 days, so only the days after those can show that it has levelled off. */
const DAYS = numberFromEnvironment('PULSE_SOAK_DAYS', 36, 36);

const evenDayBefore = (share) => DAYS - 2 * Math.round((DAYS * share) / 2);
const [MIDDLE, LATE] = [evenDayBefore(0.5), evenDayBefore(0.1)];

/** The tables that fill for longer: the days that docs/limits.md gives, and what dates a row. */
const SLOW_TABLES = {
  runs: [90, 'recorded_at'],
  jobs: [90, 'accounted_until'],
  assistant_tasks: [90, 'ended_at'],
  arbol_items: [90, 'seen_at'],
  conversations: [365, 'updated_at'],
  turns: [365, 'started_at'],
  messages: [365, '(SELECT started_at FROM turns WHERE turns.id = turn_id)'],
  file_reads: [365, '(SELECT updated_at FROM conversations WHERE id = conversation_id)'],
  spend: [400, 'at'],
};

it(`levels off in memory, handles, logs and the database over ${DAYS} days`, {
  timeout: DAYS * 10_000,
}, async () => {
  const life = await startLife();
  const { pulse, db, seen } = life;
  const [holdings, memory] = [{}, {}];
  for (let day = 1; day <= DAYS; day++) {
    await life.liveDay(day);
    if ([MIDDLE, 30, LATE, DAYS].includes(day)) holdings[day] = measureHoldings(life);
    if ([MIDDLE, DAYS].includes(day)) memory[day] = await measureMemory();
  }
  if (process.env.PULSE_SOAK_DAYS) console.dir({ seen, memory, holdings }, { depth: null });
  const [middle, late, last] = [holdings[MIDDLE], holdings[LATE], holdings[DAYS]];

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

  const isFilling = (table) => table in SLOW_TABLES && SLOW_TABLES[table][0] + 14 > LATE;
  for (const [table, count] of Object.entries(last.rows)) {
    if (!isFilling(table))
      expect.soft(count, `Rows in ${table}`).toBeLessThanOrEqual(late.rows[table] * 1.03 + 1);
  }

  // The rest must go in its time, though the jobs and the chat stay in use.
  const endMs = pulse.clock.now();
  await life.comeBackAfter(401 * DAY_MS);
  for (const [table, [, date]] of Object.entries(SLOW_TABLES)) {
    // A job that is still in the config keeps its state and its newest runs.
    const isKept = { runs: "job NOT LIKE 'task-%'", jobs: "name NOT LIKE 'task-%'" }[table] ?? 'FALSE';
    const sql = `SELECT count(*) AS count FROM ${table} WHERE ${date} <= ? AND NOT ${isKept}`;
    expect.soft(db.get(sql, endMs).count, `Old rows in ${table}`).toBe(0);
  }

  expect
    .soft(db.all("SELECT title FROM conversations WHERE owner LIKE 'telegram%'"))
    .toEqual([{ title: expect.stringContaining('round 1x0') }]);

  const { reasons, subsystems } = await pulse.health();
  expect.soft([reasons, Object.values(subsystems).filter(({ restarts }) => restarts > 0)]).toEqual([[], []]);
});

it('forgets the addresses and files that a conversation has seen once they pass 20,000', async () => {
  const { pulse, inside } = await startAssistant();
  for (const count of [20_000, 20_001]) {
    const { id } = (await pulse.post('/api/agent/conversations', {})).body;
    const numbers = JSON.stringify([...Array(count).keys()]);
    inside.db.run('INSERT INTO known_urls SELECT ?, value FROM json_each(?)', id, numbers);
    inside.db.run("INSERT INTO file_reads SELECT ?, value, '' FROM json_each(?)", id, numbers);
  }

  await pulse.clock.skip(DAY_MS);

  for (const table of ['known_urls', 'file_reads'])
    expect(inside.db.all(`SELECT count(*) AS count FROM ${table} GROUP BY conversation_id`)).toEqual([
      { count: 20_000 },
    ]);
});
