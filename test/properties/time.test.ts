import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { readIcs } from '../../checks/calendar/ics.ts';
import { DAY_MS, fileStamp, HOUR_MS, isoTime, MINUTE_MS, parseFileStamp } from '../../daemon/clock.ts';
import { PulseError } from '../../daemon/errors.ts';
import { CommandError } from '../../daemon/lib/command/client.ts';
import { parseIsoTime } from '../../daemon/lib/time/wall-time.ts';
import { check } from '../../daemon/validate.ts';
import { cronOf, isDue } from '../../modules/arbol/core/timing.ts';
import { isSlot } from '../../modules/arbol/workers/is-slot.ts';
import { triggerOf } from '../../modules/arbol/workers/triggers.ts';
import { readReminder, readWhen } from '../../modules/assistant/words/read.ts';
import { Schedule } from '../../modules/cron/schedule.ts';
import { parseDuration } from '../../modules/notify/commands/duration.ts';
import { isQuiet, quietHoursSchema } from '../../modules/notify/quiet-hours.ts';
import { calendar, event, rules } from '../support/ics.ts';
import { between, forAll, listOf, oneOf, phrase, textOf, unlessRefused } from '../support/property.ts';

const ZONES = ['UTC', 'Europe/Berlin', 'America/New_York', 'Asia/Kathmandu', 'Australia/Lord_Howe'];
const FORMATS = Object.fromEntries(
  ZONES.map((timeZone) => [
    timeZone,
    new Intl.DateTimeFormat('sv-SE', { timeZone, dateStyle: 'short', timeStyle: 'short' }),
  ]),
);

/** Such as "2026-06-01 09:00". */
const wallTime = (atMs, zone) => FORMATS[zone].format(atMs);
const pad = (number) => String(number).padStart(2, '0');
const clockOf = (minutes) => `${pad(Math.floor(minutes / 60))}:${pad(minutes % 60)}`;

const zone = oneOf(...ZONES);
const minuteOfDay = between(0, 1439);
const instant = fc.oneof(
  between(0, 5_000_000).map((minutes) => Date.parse('2024-01-01') + minutes * MINUTE_MS),
  fc
    .tuple(
      oneOf('2026-03-08', '2026-03-29', '2026-04-04', '2026-10-03', '2026-10-25', '2026-11-01'),
      between(-1440, 1440),
    )
    .map(([clockChange, minutes]) => Date.parse(clockChange) + minutes * MINUTE_MS),
);

describe('a time', () => {
  it('in ISO 8601 is the instant that Intl shows so, or the first of two', () => {
    forAll([instant, zone], (atMs, zone) => {
      const readMs = parseIsoTime(wallTime(atMs, zone), zone);
      expect(wallTime(readMs, zone)).toBe(wallTime(atMs, zone));
      expect([0, HOUR_MS / 2, HOUR_MS]).toContain(atMs - readMs);
      expect([parseIsoTime(isoTime(atMs), zone), parseFileStamp(fileStamp(atMs))]).toEqual([atMs, atMs]);
    });
  });

  it('is quiet exactly between the hours that were written', () => {
    forAll(
      [minuteOfDay, between(1, 1439), oneOf('-', ' – '), instant, zone],
      (from, length, dash, atMs, zone) => {
        const hours = check(quietHoursSchema, clockOf(from) + dash + clockOf((from + length) % 1440)).value;
        const quiet = Array.from({ length }, (_, minutes) => clockOf((from + minutes) % 1440));
        expect(isQuiet(hours, atMs, zone)).toBe(quiet.includes(wallTime(atMs, zone).slice(11)));
      },
    );
  });
});

describe('a duration', () => {
  it('is its number of units', () => {
    const unit = oneOf(['s', 1000], ['m', MINUTE_MS], ['H', HOUR_MS], [' d', DAY_MS]);
    forAll([between(1, 4000), unit], (quarters, [letter, unitMs]) => {
      expect(parseDuration(`${quarters / 4}${letter}`)).toBe((quarters * unitMs) / 4);
    });
  });

  it('is otherwise a whole number above zero, or refused', () => {
    forAll(
      [textOf(['0', '1', '.', '-', 'e', ' ', '9'.repeat(200)], 4), oneOf('s', 'd', 'ms', '')],
      (count, unit) => {
        const ms = unlessRefused(CommandError, () => parseDuration(count + unit)) ?? 1;
        expect(Number.isSafeInteger(ms) && ms > 0).toBe(true);
      },
    );
  });
});

describe('a schedule', () => {
  /** The text of a field, with the values that crontab(5) gives it. */
  const field = (lowest, highest, inEveryMonth = highest) => {
    const range = (from, to, step = 1) =>
      Array.from({ length: Math.floor((to - from) / step) + 1 }, (_, n) => from + n * step);
    const value = between(lowest, inEveryMonth);
    return fc.oneof(
      fc.constant({ text: '*', values: range(lowest, highest) }),
      listOf(value, 3, 1).map((values) => ({ text: values.join(), values })),
      between(1, highest).map((step) => ({ text: `*/${step}`, values: range(lowest, highest, step) })),
      fc.tuple(value, value, between(1, 3)).map(([a, b, step]) => {
        const [from, to] = [Math.min(a, b), Math.max(a, b)];
        return { text: `${from}-${to}/${step}`, values: range(from, to, step) };
      }),
    );
  };

  it('comes next when a search through the calendar says so', () => {
    const fields = fc.tuple(field(0, 59), field(0, 23), field(1, 31, 28), field(1, 12), field(0, 6));
    forAll([fields, oneOf('both', 'either'), instant], (written, dayMatch, afterMs) => {
      const [minutes, hours, days, months, weekdays] = written.map(({ values }) => values);
      const isEither = dayMatch === 'either' && written[2].text !== '*' && written[4].text !== '*';
      const timesMs = hours
        .flatMap((hour) => minutes.map((minute) => hour * HOUR_MS + minute * MINUTE_MS))
        .sort((a, b) => a - b);

      let expectedMs;
      for (let dayMs = afterMs - (afterMs % DAY_MS); expectedMs === undefined; dayMs += DAY_MS) {
        const date = new Date(dayMs);
        const fits = [days.includes(date.getUTCDate()), weekdays.includes(date.getUTCDay())];
        if (
          months.includes(date.getUTCMonth() + 1) &&
          (isEither ? fits.includes(true) : !fits.includes(false))
        )
          expectedMs = timesMs.map((ms) => dayMs + ms).find((ms) => ms > afterMs);
      }
      expect(new Schedule(written.map(({ text }) => text).join(' '), 'UTC', dayMatch).next(afterMs)).toBe(
        expectedMs,
      );
    });
  });

  it('keeps to every nth day or week, at its hour on the clock, as often as it was asked', () => {
    forAll(
      [instant, zone, between(1, 9), oneOf(['days', 1], ['weeks', 7]), between(2, 12)],
      (fromMs, zone, step, [unit, days], count) => {
        const firstMs = Date.parse(isoTime(fromMs).slice(0, 10));
        const weekday = days === 7 ? new Date(firstMs).getUTCDay() : '*';
        const dateAt = (n) => isoTime(firstMs + n * step * days * DAY_MS).slice(0, 10);
        const schedule = new Schedule(
          `0 9 * * ${weekday}; 30 21 * * ${weekday} every ${step} ${unit} from ${dateAt(0)} for ${2 * count} times`,
          zone,
          'both',
        );

        const slots = schedule.upcoming(0, 100);
        expect(slots.map((atMs) => wallTime(atMs, zone))).toEqual(
          Array.from({ length: count }, (_, n) => [`${dateAt(n)} 09:00`, `${dateAt(n)} 21:30`]).flat(),
        );
        expect(slots.map((atMs) => schedule.previous(atMs))).toEqual([undefined, ...slots.slice(0, -1)]);
        expect(schedule.between(slots[0], slots.at(-1) + 30 * DAY_MS)).toEqual({
          count: slots.length - 1,
          firstMs: slots[1],
          lastMs: slots.at(-1),
        });
      },
      { share: 0.1 },
    );
  });

  it('is refused with our own error, or moves forward and can be described', () => {
    const odd = textOf(
      ['*', '0', '1', '7', '31', '60', '-', '/', ',', 'L', 'W', '#', '?', '+', 'mon', 'feb'],
      3,
      1,
    );
    forAll(
      [listOf(oneOf('*', '1'), 6, 5), between(0, 4), odd, instant, zone],
      (fields, position, text, afterMs, zone) => {
        const schedule = unlessRefused(
          PulseError,
          () => new Schedule(fields.with(position, text).join(' '), zone, 'both'),
        );
        if (!schedule) return;
        expect(schedule.next(afterMs)).toBeGreaterThan(afterMs);
        expect(schedule.describe()).not.toMatch(/^$|undefined|NaN/);
      },
    );
  });

  it.each([
    ['30 2 * * *', 'America/New_York', '2026-03-08', ['07:00']],
    ['1,30 1,2 * * *', 'America/New_York', '2026-03-08', ['06:01', '06:30', '07:00']],
    ['30 2 * * *', 'Europe/Berlin', '2026-03-29', ['01:00']],
    ['30 2 * * *', 'Europe/Berlin', '2026-03-30', ['00:30']],
  ])('%s in %s runs on Cloudflare on %s, by a clock change', (cron, zone, day, expected) => {
    const trigger = new Schedule(triggerOf({ schedule: { cron } }, zone), 'UTC', 'both');
    const minutes = Array.from({ length: 600 }, (_, minute) => Date.parse(day) + minute * MINUTE_MS);
    const runs = minutes.filter((atMs) => trigger.next(atMs - 1) === atMs && isSlot(cron, zone, atMs));
    expect(runs.map((atMs) => isoTime(atMs).slice(11, 16))).toEqual(expected);
  });

  it("has a trigger on Cloudflare at each of a flow's slots", () => {
    const fields = fc.tuple(field(0, 59), field(0, 23), field(0, 6));
    forAll(
      [fields, instant, zone],
      ([minute, hour, weekday], afterMs, zone) => {
        const cron = `${minute.text} ${hour.text} * * ${weekday.text}`;
        const slotMs = new Schedule(cron, zone, 'both').next(afterMs);
        const trigger = new Schedule(triggerOf({ schedule: { cron } }, zone), 'UTC', 'both');
        expect([trigger.next(slotMs - 1), isSlot(cron, zone, slotMs)]).toEqual([slotMs, true]);
      },
      { share: 0.3 },
    );
  });

  it("keeps a flow's interval, even one that cron cannot say", () => {
    forAll(
      [between(1, 200), oneOf(1, 15, 60), instant],
      (count, unit, startMs) => {
        const flow = { schedule: { intervalMinutes: count * unit } };
        const schedule = new Schedule(cronOf(flow), 'UTC', 'both');
        const runs = [startMs];
        for (let tickMs = schedule.next(startMs); runs.length < 3; tickMs = schedule.next(tickMs))
          if (isDue(flow, runs.at(-1), tickMs)) runs.push(tickMs);
        expect(runs[2] - runs[1]).toBe(count * unit * MINUTE_MS);
      },
      { share: 0.2 },
    );
  });
});

describe('a reminder in words', () => {
  const WEEKDAYS = ['Sunday', 'Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday'];
  const spoken = (minutes) =>
    `${Math.floor(minutes / 60) % 12 || 12}:${pad(minutes % 60)}${minutes < 720 ? 'am' : 'pm'}`;
  const clockForm = oneOf(clockOf, spoken);
  // The clocks change in the small hours, where a time may be refused.
  const daytime = between(7 * 60, 1439);

  it('is at the day and time that were said, with the rest as its message', () => {
    const dayForm = oneOf(
      (date) => `on ${date.toISOString().slice(0, 10)}`,
      (date) => `on ${WEEKDAYS[date.getUTCDay()]}`,
      (date) => `on ${date.toUTCString().slice(5, 11)}`,
    );
    forAll(
      [instant, zone, between(1, 6), daytime, dayForm, clockForm, phrase, fc.boolean()],
      (nowMs, zone, days, minutes, day, clock, words, isTimeFirst) => {
        const date = new Date(Date.parse(wallTime(nowMs, zone).slice(0, 10)) + days * DAY_MS);
        const [when, what] = [`${day(date)} at ${clock(minutes)}`, `buy ${words} now`];
        const { schedule, message } = readReminder(
          `remind me ${isTimeFirst ? `${when} to ${what}` : `to ${what} ${when}`}`,
          nowMs,
          zone,
        );
        expect([wallTime(Date.parse(schedule.at), zone), message]).toEqual([
          `${date.toISOString().slice(0, 10)} ${clockOf(minutes)}`,
          what,
        ]);
      },
      { share: 0.5 },
    );
  });

  it('counts a length of time from now, across clock changes', () => {
    forAll(
      [instant, zone, between(1, 99), between(1, 59)],
      (nowMs, zone, hours, minutes) => {
        const { at } = readWhen(`in ${hours} hours and ${minutes} minutes`, nowMs, zone);
        expect(Date.parse(at) - nowMs).toBe(hours * HOUR_MS + minutes * MINUTE_MS);
      },
      { share: 0.5 },
    );
  });

  it('takes a number in words as it takes its digits', () => {
    const units = ['', ...'one two three four five six seven eight nine'.split(' ')];
    const teens = 'ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen'.split(
      ' ',
    );
    const tens = ['', '', ...'twenty thirty forty fifty sixty seventy eighty ninety'.split(' ')];
    forAll(
      [between(1, 99), oneOf(' ', '-'), oneOf('', ' and a half'), oneOf('minutes', 'hours')],
      (count, gap, half, unit) => {
        const words =
          teens[count - 10] ?? [tens[Math.floor(count / 10)], units[count % 10]].filter(Boolean).join(gap);
        expect(Date.parse(readWhen(`in ${words}${half} ${unit}`, 0, 'UTC').at)).toBe(
          (count + (half ? 0.5 : 0)) * (unit === 'hours' ? HOUR_MS : MINUTE_MS),
        );
      },
      { share: 0.5 },
    );
  });

  it('repeats on the days that were named', () => {
    forAll(
      [fc.subarray([0, 1, 2, 3, 4, 5, 6], { minLength: 1 }), daytime, clockForm],
      (days, minutes, clock) => {
        const { cron } = readWhen(
          `every ${days.map((day) => WEEKDAYS[day]).join(' and ')} at ${clock(minutes)}`,
          0,
          'UTC',
        );
        expect(cron).toBe(`${minutes % 60} ${Math.floor(minutes / 60)} * * ${days}`);
      },
      { share: 0.5 },
    );
  });

  describe('never moves a word of its time into its message, and never drops one', () => {
    const often = oneOf(
      ...'every 2h,every 90 mins,every day,daily,every 3 days,every other Friday,on weekdays,twice a day,every few hours,first Monday of the month,every 2 weeks,tomorrow,on 5 March'.split(
        ',',
      ),
    );
    const clock = oneOf('', 'at 8pm', 'at 9am and 9pm', 'from 9am to 5pm');
    const limit = oneOf(
      ...',for 10 weeks,starting Monday,from 1 July,until 20 December,except weekends,5 times,until Christmas,for a few days,after 3 July,in July'.split(
        ',',
      ),
    );
    const message = oneOf('take the tablets', 'call Sam about the boiler', 'water every plant');
    const MONDAY_MS = Date.parse('2026-06-01T08:00:30Z');

    it('wherever the message stands among them', () => {
      const sentence = fc
        .tuple(often, clock, limit, message)
        .chain((parts) => fc.tuple(fc.constant(parts), fc.shuffledSubarray(parts, { minLength: 4 })));
      forAll(
        [sentence, zone],
        ([parts, shuffled], zone) => {
          const text = shuffled.filter(Boolean).join(' ');
          const read = unlessRefused(PulseError, () => readReminder(text, MONDAY_MS, zone));
          if (!read) return;

          // A single reminder has no limits, so one that follows its message is about the task.
          const [, , limit, task] = parts;
          const kept =
            read.schedule.at && limit && text.includes(`${task} ${limit}`) ? [task, limit] : [task];
          expect(read.message, text).toBe(kept.join(' '));
          // `readWhen` has no message to hide a word in.
          const when = shuffled.filter((part) => part && !kept.includes(part)).join(' ');
          expect(read.schedule, text).toEqual(readWhen(when, MONDAY_MS, zone));
        },
        { share: 5 },
      );
    });

    it('so that each limit that it accepts changes the schedule', () => {
      forAll(
        [often, clock, limit.filter(Boolean), zone],
        (often, clock, limit, zone) => {
          const [without, limited] = ['', limit].map((words) =>
            unlessRefused(PulseError, () => readWhen(`${often} ${clock} ${words}`, MONDAY_MS, zone)),
          );
          const isIdle = limit === 'except weekends' && often.includes('Friday');
          if (limited && !isIdle) expect(limited).not.toEqual(without);
        },
        { share: 2 },
      );
    });
  });

  it('is refused with our own error, or lies in the future', () => {
    const words = oneOf(
      ...'at,in,on,every,until,next,the,and,tomorrow,tonight,Friday,March,31st,0,9,24:00,7pm,noon,half,hours,days,years,month,99999999999,2026-02-30,1/13,in 99999999999,at 9am'.split(
        ',',
      ),
    );
    forAll(
      [listOf(words, 5, 1), instant, zone],
      (sentence, nowMs, zone) => {
        const { schedule } =
          unlessRefused(PulseError, () => readReminder(sentence.join(' '), nowMs, zone)) ?? {};
        if (schedule)
          expect(
            schedule.at ? Date.parse(schedule.at) : new Schedule(schedule.cron, zone, 'both').next(nowMs),
          ).toBeGreaterThan(nowMs);
      },
      { share: 2 },
    );
  });
});

describe('a calendar', () => {
  const stamp = (wall) => `${wall.replace(/[-:]/g, '').replace(' ', 'T')}00`;

  it('follows the rules of a zone that only it names', () => {
    const defined = oneOf(
      ['Europe/Berlin', rules('Mine')],
      ['America/New_York', rules('Mine', '-0500', '-0400', ['2SU;BYMONTH=3', '1SU;BYMONTH=11'])],
      ['Australia/Lord_Howe', rules('Mine', '+1030', '+1100', ['1SU;BYMONTH=10', '1SU;BYMONTH=4'])],
    );
    forAll(
      [instant, defined],
      (atMs, [zone, definition]) => {
        const wall = `${isoTime(atMs).slice(0, 10)} 12:00`;
        const { occurrences } = readIcs(
          calendar(definition, event('A', `DTSTART;TZID=Mine:${stamp(wall)}`)),
          {
            fromMs: atMs - 2 * DAY_MS,
            toMs: atMs + 2 * DAY_MS,
            timezone: 'UTC',
          },
        );
        expect(occurrences.map(({ startMs }) => wallTime(startMs, zone))).toEqual([wall]);
      },
      { share: 0.05 },
    );
  });

  it('keeps a series at its wall time, without the days that it excludes, however its lines are folded', () => {
    forAll(
      [instant, zone, between(1, 5), between(0, 4), phrase, between(5, 75)],
      (atMs, zone, step, skipped, title, width) => {
        const walls = [0, 1, 2, 3, 4].map((n) => `${isoTime(atMs + n * step * DAY_MS).slice(0, 10)} 12:00`);
        const text = calendar(
          event(
            title,
            `DTSTART;TZID=${zone}:${stamp(walls[0])}`,
            `RRULE:FREQ=DAILY;INTERVAL=${step};COUNT=5`,
            `EXDATE;TZID=${zone}:${stamp(walls[skipped])}`,
          ),
        ).replace(new RegExp(`.{${width}}(?=.)`, 'g'), '$&\n ');

        const { occurrences } = readIcs(text, {
          fromMs: atMs - 2 * DAY_MS,
          toMs: atMs + 30 * DAY_MS,
          timezone: 'UTC',
        });
        expect(occurrences.map((found) => `${wallTime(found.startMs, zone)} ${found.title}`)).toEqual(
          walls.toSpliced(skipped, 1).map((wall) => `${wall} ${title}`),
        );
      },
      { share: 0.2 },
    );
  });

  it('shows a sound event beside any broken one', () => {
    // The library writes a line for each date that it cannot read.
    vi.spyOn(console, 'warn').mockImplementation(() => {});
    const pieces = [
      '\nDTSTART',
      '\nRRULE:',
      '\nRDATE',
      '\nEXDATE',
      '\nRECURRENCE-ID',
      '\nBEGIN:VALARM',
      ';TZID=',
      '"',
      ':',
      'FREQ=DAILY',
      ':20260601',
      'T090000',
      'x',
    ];
    forAll(
      [textOf(pieces, 10)],
      (mess) => {
        const window = { fromMs: Date.parse('2026-06-01'), toMs: Date.parse('2026-06-02'), timezone: 'UTC' };
        const { occurrences } = readIcs(
          calendar(event('Broken', `LOCATION:Here${mess}`), event('Sound', 'DTSTART:20260601T080000Z')),
          window,
        );
        expect(occurrences).toContainEqual({
          uid: 'Sound',
          title: 'Sound',
          startMs: Date.parse('2026-06-01T08:00Z'),
        });
      },
      { share: 0.5 },
    );
  });
});
