import { RRuleTemporal } from 'rrule-temporal';
import { isoTime } from '../../daemon/clock.ts';
import { parseStamp, type Stamp } from './ics-times.ts';

/** An RRULE or an EXRULE. Its end is kept apart, because what UNTIL means depends on the series. */
export interface Rule {
  text: string;
  until: Stamp | undefined;
}

const WEEKDAY = '(?:MO|TU|WE|TH|FR|SA|SU)';
const listOf = (item: string): RegExp => new RegExp(`^${item}(?:,${item})*$`);
const SIXTY = listOf('[0-5]?\\d');
const POSITIONS = listOf('[+-]?0*[1-9]\\d{0,2}');

/** The library passes over a part or a value that it does not know, which would change the rule silently. */
const PARTS: Record<string, RegExp> = {
  FREQ: /^(SECOND|MINUTE|HOUR|DAI|WEEK|MONTH|YEAR)LY$/,
  INTERVAL: /^\d{1,6}$/,
  COUNT: /^\d{1,10}$/,
  BYSECOND: SIXTY,
  BYMINUTE: SIXTY,
  BYHOUR: listOf('(?:[01]?\\d|2[0-3])'),
  BYDAY: listOf(`(?:[+-]?[1-9]\\d?)?${WEEKDAY}`),
  BYMONTHDAY: listOf('[+-]?(?:0?[1-9]|[12]\\d|3[01])'),
  BYYEARDAY: POSITIONS,
  BYWEEKNO: POSITIONS,
  BYMONTH: listOf('(?:0?[1-9]|1[0-3])L?'),
  BYSETPOS: POSITIONS,
  WKST: new RegExp(`^${WEEKDAY}$`),
  RSCALE: /^[A-Z-]+$/,
  SKIP: /^(OMIT|BACKWARD|FORWARD)$/,
};

/** What programs write for a part that is not set. */
const UNSET_PART = /^(\w+=|COUNT=(0|-1)|INTERVAL=0|X-.*|)$/;
const MAX_RULE_LENGTH = 2000;
const MAX_STEPS = 100_000;

/** Undefined for a rule that says that nothing repeats. */
export function parseRule(written: string): Rule | undefined {
  if (written.length > MAX_RULE_LENGTH) throw new Error('its rule is too long');
  const parts = written
    .toUpperCase()
    .replace(/[\s\\]|RRULE:/g, '')
    .split(';')
    .map((part) => part.replace(/,$/, ''))
    .filter((part) => !UNSET_PART.test(part));
  if (parts.length === 0 || parts.includes('FREQ=NONE')) return undefined;

  const until = parts.find((part) => part.startsWith('UNTIL='))?.slice('UNTIL='.length);
  const others = parts.filter((part) => !part.startsWith('UNTIL='));
  for (const part of others) {
    const [, name = '', value = ''] = /^([A-Z]+)=(.*)$/.exec(part) ?? [];
    if (!PARTS[name]?.test(value)) throw new Error(`"${part.slice(0, 40)}" in its rule is not understood`);
  }
  if (!others.some((part) => part.startsWith('FREQ='))) throw new Error('its rule has no FREQ');
  return { text: others.join(';'), until: until === undefined ? undefined : parseStamp(until) };
}

/** The wall times that a rule gives in a range, ends included. The library is told that they are UTC. */
export function expandRule({ text }: Rule, startMs: number, fromMs: number, toMs: number): number[] {
  if (toMs < Math.max(startMs, fromMs)) return [];

  const start = isoTime(startMs).slice(0, 19).replace(/[-:]/g, '');
  return new RRuleTemporal({ rruleString: `DTSTART:${start}Z\nRRULE:${text}`, maxIterations: MAX_STEPS })
    .between(new Date(fromMs), new Date(toMs), true)
    .map(({ epochMilliseconds }) => epochMilliseconds);
}
