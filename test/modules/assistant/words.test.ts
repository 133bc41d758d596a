import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readReminder, readWhen } from '../../../modules/assistant/words/read.ts';
import { Schedule } from '../../../modules/cron/schedule.ts';

const MONDAY_10_00 = '2026-06-01T08:00:00Z';
const read = (text, now = MONDAY_10_00, zone = 'Europe/Berlin') => readReminder(text, Date.parse(now), zone);

describe('a reminder in plain words', () => {
  it.each([
    ['tomorrow at 9 call the dentist', '2026-06-02T07:00', 'call the dentist'],
    ['Remind me to call Mum tomorrow at 3pm.', '2026-06-02T13:00', 'call Mum'],
    ['tomorrow call the dentist at 9:15', '2026-06-02T07:15', 'call the dentist'],
    ['tomorrow at 9', '2026-06-02T07:00', 'It is time.'],
    ['in 20 minutes tea', '2026-06-01T08:20', 'tea'],
    ['in an hour and 30 minutes to stretch', '2026-06-01T09:30', 'stretch'],
    ['in 2 days at 17:00 bins', '2026-06-03T15:00', 'bins'],
    ['in 2 weeks renew it', '2026-06-15T07:00', 'renew it'],
    ['tonight at 8 film', '2026-06-01T18:00', 'film'],
    ['at 9am water', '2026-06-02T07:00', 'water'],
    ['at 11 water', '2026-06-01T09:00', 'water'],
    ['on Friday at noon lunch', '2026-06-05T10:00', 'lunch'],
    ['monday at 9am stand up', '2026-06-08T07:00', 'stand up'],
    ['friday at midnight submit', '2026-06-05T22:00', 'submit'],
    ['tomorrow evening buy sun cream', '2026-06-02T16:00', 'buy sun cream'],
    ['on 5 March at 14:00 tax', '2027-03-05T13:00', 'tax'],
    ['Friday 5 June at 9am tax', '2026-06-05T07:00', 'tax'],
    ['June 1 at 5pm tax', '2026-06-01T15:00', 'tax'],
    ['on the 15th at 9am rent', '2026-06-15T07:00', 'rent'],
    ['25/12 at 8am presents', '2026-12-25T07:00', 'presents'],
    ['2026-07-01T09:30 renew', '2026-07-01T07:30', 'renew'],
    ['2026-10-25T01:30Z look', '2026-10-25T01:30', 'look'],
    ['tomorrow at 9 move the 3pm meeting to Friday', '2026-06-02T07:00', 'move the 3pm meeting to Friday'],
    ['tomorrow at 9 run for 20 minutes', '2026-06-02T07:00', 'run for 20 minutes'],
    [
      'tomorrow at 9 water every plant, $(id) <b>ü</b>',
      '2026-06-02T07:00',
      'water every plant, $(id) <b>ü</b>',
    ],
    ['tomorrow at 9 pay 12.50 for 2 tickets', '2026-06-02T07:00', 'pay 12.50 for 2 tickets'],
  ])('%s', (text, at, message) => {
    expect(read(text)).toEqual({ schedule: { type: 'once', at: `${at}:00.000Z` }, message });
  });

  it.each([
    ['every weekday at 8:30 x', '30 8 * * 1-5'],
    ['x every day at 9pm', '0 21 * * *'],
    ['every Monday and Thursday at 07:15 x', '15 7 * * 1,4'],
    ['every mon-wed at 6pm x', '0 18 * * 1,2,3'],
    ['on Sundays at 10 x', '0 10 * * 0'],
    ['every evening x', '0 18 * * *'],
    ['every 15 minutes x', '*/15 * * * *'],
    ['every 2 hours x', '0 */2 * * *'],
    ['every 7 minutes x', 'every 7 minutes from 2026-06-01T08:07Z'],
    ['every five days at 9am x', '0 9 * * * every 5 days from 2026-06-01T08:01Z'],
    ['every day at 9am and 5pm x', '0 9,17 * * *'],
    ['every day at 9 except Sunday x', '0 9 * * 1,2,3,4,5,6'],
    ['every month on the 1st at 9 x', '0 9 1 * *'],
    ['every year on 2 March x', '0 9 2 mar *'],
    ['every day at 9 until 1 July x', '0 9 * * *', '2026-07-01'],
    ['every day at 9 x until Friday', '0 9 * * *', '2026-06-05'],
  ])('%s', (text, cron, until) => {
    expect(read(text)).toEqual({ schedule: { type: 'recurring', cron, until }, message: 'x' });
  });

  it.each([
    ['call the dentist', /No time was found/],
    ['yesterday at 9am x', /in the past/],
    ['today at 8am x', /in the past/],
    ['2 hours ago x', /in the past/],
    ['tomorrow at 3 x', /3:00am or 3:00pm/],
    ['at 9 x', /9:00am or 9:00pm/],
    ['01/02 at 9am x', /either number could be the month/],
    ['next friday at 9 x', /5 Jun or 12 Jun/],
    ['next week x', /names no day/],
    ['tomorrow at 25:00 x', /not a time of day/],
    ['feb 30 at 9am x', /not a date that exists/],
    ['Monday 5 June at 9am x', /that date is Fri/],
    ['tomorrow at 5pm EST x', /names a time zone/],
    ['tomorrow or friday x', /more than one time/],
    ['tomorrow at 9am or 10am x', /more than one time/],
    ['every other week x', /names no day/],
    ['every 24 hours x', /every day at 9/],
    ['every month on the 31st x', /every month/],
    ['28 March 2027 at 02:30 x', /clocks skip it/],
    ['25 October at 02:30 x', /comes twice.*2026-10-25T00:30Z or 2026-10-25T01:30Z/],
  ])('refuses %s', (text, cause) => {
    expect(() => read(text)).toThrow(cause);
  });

  it('keeps the hour on the clock across a clock change, and a length of time exact', () => {
    const at = (...input) => read(...input).schedule.at;
    expect(at('tomorrow at 9 x', '2026-10-24T10:00Z')).toBe('2026-10-25T08:00:00.000Z');
    expect(at('in 24 hours x', '2026-10-24T10:00Z')).toBe('2026-10-25T10:00:00.000Z');
    expect(at('tomorrow at 9 x', '2026-03-08T03:00Z', 'America/New_York')).toBe('2026-03-08T13:00:00.000Z');
    expect(at('tomorrow at 9 x', '2026-06-01T20:00Z', 'Asia/Kathmandu')).toBe('2026-06-03T03:15:00.000Z');
  });

  it('takes a time by itself, or a cron expression, and nothing beside it', () => {
    const when = (text) => readWhen(text, Date.parse(MONDAY_10_00), 'Europe/Berlin');
    expect(when('every weekday at 8:30').cron).toBe('30 8 * * 1-5');
    expect(when('0 9 * * mon').cron).toBe('0 9 * * mon');
    expect(() => when('tomorrow after lunch')).toThrow(/"after lunch" is not understood/);
  });
});

describe('a loosely worded reminder, on Wednesday 10 March 2027 at 14:00', () => {
  const readLoose = (text) => read(text, '2027-03-10T14:00Z', 'UTC');

  it.each([
    ['Friday the 19th at 3pm x', '19T15:00'],
    ['Fri 26th at 3pm x', '26T15:00'],
    ['the 15th at 3pm x', '15T15:00'],
    ['15 March evening x', '15T18:00'],
    ['in an hour and a half x', '10T15:30'],
    ['in 2 and a half hours x', '10T16:30'],
    ['in half an hour x', '10T14:30'],
    ['in three quarters of an hour x', '10T14:45'],
    ['in forty five minutes x', '10T14:45'],
    ['in twenty-five minutes x', '10T14:25'],
    ['in seventeen minutes x', '10T14:17'],
    ['tomorrow at seven thirty pm x', '11T19:30'],
    ['tomorrow at seven oh five x', '11T07:05'],
    ['tomorrow at 7 30 pm x', '11T19:30'],
    ['tomorrow at 7p x', '11T19:00'],
    ['tomorrow 8.30 x', '11T08:30'],
    ['tomorrow by 11 x', '11T11:00'],
    ['tomorrow around 3pm x', '11T15:00'],
    ['tomorrow night at 1am x', '12T01:00'],
    ['tonight at 1am x', '11T01:00'],
    ['at 5pm x tomorrow', '11T17:00'],
    ['at 5pm prepare slides for tomorrow', '10T17:00', 'prepare slides for tomorrow'],
    ['at 6pm pack for Monday', '10T18:00', 'pack for Monday'],
    ['at 5pm send the daily report', '10T17:00', 'send the daily report'],
    ['at 5pm go to the 3rd floor', '10T17:00', 'go to the 3rd floor'],
    ['take 2 in 3 days', '13T09:00', 'take 2'],
    ['tomorrow at 4pm tea time', '11T16:00', 'tea time'],
    ['tomorrow raise the price by 10', '11T09:00', 'raise the price by 10'],
  ])('%s', (text, at, message = 'x') => {
    expect(readLoose(text)).toEqual({ schedule: { type: 'once', at: `2027-03-${at}:00.000Z` }, message });
  });

  it.each([
    ['x Mondays at 7pm', '0 19 * * 1'],
    ['x Mondays and Thursdays at 7pm', '0 19 * * 1,4'],
    ['at 9am daily x', '0 9 * * *'],
    ['at 9am weekdays x', '0 9 * * 1-5'],
    ['every 1st of the month x', '0 9 1 * *'],
    ['every day 8.30 x', '30 8 * * *'],
    ['every day at 9 x until the 15th', '0 9 * * *', '2027-03-15'],
  ])('%s', (text, cron, until) => {
    expect(readLoose(text)).toEqual({ schedule: { type: 'recurring', cron, until }, message: 'x' });
  });

  it.each([
    ['Friday the 18th at 3pm x', /that date is Thu/],
    ['Friday 19 at 3pm x', /may be a time or a date/],
    ['tomorrow 8 x', /may be a time or a date/],
    ['tomorrow by 5 x', /5:00am or 5:00pm/],
    ['tomorrow around 3 x', /3:00am or 3:00pm/],
    ['tomorrow at ten past seven x', /not understood/],
    ['in a day and a half x', /length of time/],
    ['in twenty five days x', /length of time/],
    ['in 1 hour 30 x', /length of time/],
    ['at 5pm book the Friday dinner', /part of the message/],
    ['tomorrow at 3pm Pacific x', /names a time zone/],
    ['tomorrow at 3pm London time x', /names a time zone/],
    ['at noon tomorrow london time x', /names a time zone/],
    ['tomorrow at 3pm in London time x', /names a time zone/],
    ['tomorrow lunchtime x', /names no hour/],
    ['at 3pm on the 15th of next month x', /"on the 15th" is ambiguous/],
    ['at 9am weekly x', /names no day/],
    ['at 7pm gym Mondays with Sam', /may mean a repeat/],
  ])('refuses %s', (text, cause) => {
    expect(() => readLoose(text)).toThrow(cause);
  });

  it('refuses "tonight" for the small hours once they have begun', () => {
    expect(() => read('tonight at 1am x', '2027-03-10T00:30Z', 'UTC')).toThrow(/past midnight/);
  });
});

describe('a reminder as people type it', () => {
  const NOW = '2026-06-01T08:00:30Z';
  const rowsOf = (name) =>
    readFileSync(new URL(name, import.meta.url), 'utf8')
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => line.split(' | '));

  it.each(rowsOf('phrases-understood.txt'))('%s', (text, inWords, expected) => {
    const { schedule, message } = read(text, NOW);
    const described = new Schedule(
      schedule.at ?? schedule.cron,
      'Europe/Berlin',
      'both',
      schedule.until,
    ).describe();
    expect([described.replace(/ 2026|\.$/g, ''), message]).toEqual([inWords, expected]);
  });

  it.each(rowsOf('phrases-refused.txt'))('refuses %s, and says what to write', (text, cause) => {
    expect(() => read(text, NOW)).toThrow(cause);
    expect(() => read(text, NOW)).toThrow(/[.] (Write|Give|Name|Put|Set) |^Name /);
  });
});
