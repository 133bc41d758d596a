import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Schedule } from '../../../modules/cron/schedule.ts';
import { forAll } from '../../support/property.ts';

function upcoming(expression, from, count, zone = 'Europe/Berlin', dayMatch = 'both') {
  const times = new Schedule(expression, zone, dayMatch).upcoming(Date.parse(from), count);
  return times.map((ms) => new Date(ms).toISOString().slice(5, 16));
}

describe('daylight saving', () => {
  it('runs a skipped time once, just after the gap', () => {
    expect(upcoming('30 2 * * *', '2026-03-28T00:00Z', 3)).toEqual([
      '03-28T01:30',
      '03-29T01:00',
      '03-30T00:30',
    ]);
    expect(upcoming('15,45 2 * * *', '2026-03-28T12:00Z', 2)).toEqual(['03-29T01:00', '03-30T00:15']);
    expect(upcoming('0 */2 * * *', '2026-03-28T22:30Z', 3)).toEqual([
      '03-28T23:00',
      '03-29T01:00',
      '03-29T02:00',
    ]);
  });

  it('runs a repeated time once, even when asked from inside the repeat', () => {
    expect(upcoming('30 2 * * *', '2026-10-24T12:00Z', 2)).toEqual(['10-25T00:30', '10-26T01:30']);
    expect(upcoming('30 2 * * *', '2026-10-25T01:10Z', 1)).toEqual(['10-26T01:30']);
  });

  it.each(['2026-03-29T00:00Z', '2026-10-25T00:00Z'])('keeps intervals across %s', (from) => {
    for (const [expression, minutes] of [
      ['*/20 * * * *', 20],
      ['@hourly', 60],
    ]) {
      const times = new Schedule(expression, 'Europe/Berlin', 'both').upcoming(Date.parse(from) - 1, 9);
      expect(new Set(times.slice(1).map((ms, index) => ms - times[index]))).toEqual(
        new Set([minutes * 60_000]),
      );
    }
  });
});

describe('expressions', () => {
  it('takes names, seconds, Sunday as 7 and a step from a number', () => {
    expect(upcoming('0 9 * JAN Mon-Fri', '2026-12-31T12:00Z', 2, 'UTC')).toEqual([
      '01-01T09:00',
      '01-04T09:00',
    ]);
    expect(upcoming('0 9 * * 7', '2026-06-01T00:00Z', 1, 'UTC')).toEqual(['06-07T09:00']);
    expect(upcoming(' 5/30  * * * * ', '2026-06-01T00:00Z', 2, 'UTC')).toEqual([
      '06-01T00:05',
      '06-01T00:35',
    ]);
    expect(new Schedule('*/10 * * * * *', 'UTC', 'both').upcoming(0, 2)).toEqual([10_000, 20_000]);
  });

  it('needs both day fields to match, unless told either', () => {
    expect(upcoming('0 0 13 * fri', '2026-06-01T00:00Z', 1, 'UTC', 'both')).toEqual(['11-13T00:00']);
    expect(upcoming('0 0 13 * fri', '2026-06-01T00:00Z', 3, 'UTC', 'either')).toEqual([
      '06-05T00:00',
      '06-12T00:00',
      '06-13T00:00',
    ]);
  });

  it.each([
    ['0 9 * *', /five fields/],
    ['*/0 * * * *', /stepping: 0/],
    ['0 0 31 2 *', /never comes/],
    ['61 * * * *', /minute: 61/],
    ['60/7 * * * *', /no minute that exists/],
    ['60/7 * * * * *', /no second that exists/],
    ['2030-02-30T00:00:00', /not a time that exists/],
    ['@reboot', /@daily/],
  ])('refuses %s with the cause', (expression, cause) => {
    expect(() => new Schedule(expression, 'UTC', 'both')).toThrow(cause);
  });
});

describe('counting a gap', () => {
  it('agrees with walking through its slots, across clock changes', () => {
    const expressions = fc.constantFrom(
      '*/7 * * * *',
      '0,30 1-4 * * *',
      '10 * * * *',
      '*/5 0-3 * * 0,6',
      '15 */20 */2 * * *',
    );
    const zones = fc.constantFrom('UTC', 'Europe/Berlin', 'Asia/Kathmandu');
    const changes = fc.constantFrom('2026-03-29', '2026-10-25');
    const spans = fc.integer({ min: 1, max: 20 * 86_400_000 });

    const agrees = (expression, zone, change, before, after) => {
      const schedule = new Schedule(expression, zone, 'both');
      const [afterMs, untilMs] = [Date.parse(change) - before, Date.parse(change) + Math.ceil(after / 10)];
      const walked = [];
      for (let ms = schedule.next(afterMs); ms <= untilMs; ms = schedule.next(ms)) walked.push(ms);

      const expected =
        walked.length === 0 ? undefined : { count: walked.length, firstMs: walked[0], lastMs: walked.at(-1) };
      expect(schedule.between(afterMs, untilMs)).toEqual(expected);
    };
    forAll([expressions, zones, changes, spans, spans], agrees, { share: 0.3 });
  });

  it('counts only the first 201 slots and the last 400 days of a longer gap', () => {
    const gapOf = (days) => new Schedule('0 * * * *', 'UTC', 'both').between(500, days * 86_400_000 + 500);

    expect(gapOf(400).count).toBe(400 * 24);
    expect(gapOf(3650)).toEqual({ count: 201 + 400 * 24, firstMs: 3_600_000, lastMs: 3650 * 86_400_000 });
  });

  it('counts a month of seconds without walking them', () => {
    expect(new Schedule('* * * * * *', 'UTC', 'both').between(500, 30 * 86_400_000 + 500).count).toBe(
      30 * 86_400,
    );
  });
});

describe('clauses', () => {
  it.each([
    ['0 9 * * * from 2026-03-28 for 3 days', ['03-28T08:00', '03-29T07:00', '03-30T07:00']],
    ['0 9 L * * every 2 months from 2026-02-01 for 3 times', ['02-28T08:00', '04-30T07:00', '06-30T07:00']],
    ['every 90 minutes from 2026-03-29T00:30 for 4 hours', ['03-28T23:30', '03-29T01:00', '03-29T02:30']],
    ['15 2 * * *; 45 2 * * * from 2026-03-29 for 3 times', ['03-29T01:00', '03-30T00:15', '03-30T00:45']],
  ])('give the slots of %s', (expression, expected) => {
    expect(upcoming(expression, '2026-01-01T00:00Z', 9)).toEqual(expected);
    expect(new Schedule(expression, 'Europe/Berlin', 'both').between(0, Date.parse('2027')).count).toBe(3);
  });

  it.each([
    ['0 9 * * * every 2 weeks', /Write it as "0 9 \* \* fri every 2 weeks from/],
    ['0 9 * * * every 5 minutes from 2026-01-01', /not understood/],
    ['every 0 hours from 2026-01-01', /Give from 1 to/],
    ['0 9 * * * from 2026-01-01 for 5000 times', /Give from 1 to 1000/],
    ['0 9 * * * from 2026-02-30', /does not exist/],
    ['0 9 * * *;', /five fields/],
  ])('are refused in %s', (expression, cause) => {
    expect(() => new Schedule(expression, 'UTC', 'both')).toThrow(cause);
  });
});
