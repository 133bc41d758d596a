import { DAY_MS } from '../../../daemon/clock.ts';
import { NUMBER } from './numbers.ts';
import { JOINER, type Meanings, type Phrase, refuse, roughMs, shortestGapMs, USE_QUOTES } from './phrase.ts';

// Which of a sentence's phrases say when, and which are what its message speaks of.

/** Phrases that stand together, with the words on either side. */
interface Run {
  phrases: Phrase[];
  has: Partial<Meanings>;
  before: string;
  after: string;
}

/** "The 3pm meeting", "Bob's Friday class". */
const DETERMINER = /(?<!\p{L})(the|an?|my|your|his|her|our|their|\p{L}+['’]s) $/iu;
/** "Pack for Monday". */
const TOPIC = /\S (for|about|of|re) (the )?$/i;
/** "Move it to Friday". These words can as well set the reminder's own time. */
const PREPOSITION = /\S (to|from|until|till?|since|before|after|is|are|was|due) (the )?$/i;
/** "And again at 5pm". */
const ANOTHER = /\b(and|or|also|again|then|plus)( again| also| then)?,? (on |at )?$|[&+] ?$/i;
/** With these, "for 7 days" is as likely what is booked as how long to remind. */
const ARRANGING =
  /\b(book|reserve|rent|hire|order|buy|pack|plan|prep|prepare|cook|borrow|renew|extend|enough|forecast)\b/i;
const BARE_LENGTH = new RegExp(
  `^(${NUMBER}|an?|half an|a few|several) ?([hmdws]|(sec|min|h|day|week|month|y)[a-z]*)$`,
  'i',
);

export function choosePhrases(phrases: Phrase[], text: string): Phrase[] {
  const runs = runsOf(phrases, text);
  const unclear = runs.find((run) => run.phrases.length > 1 && run.phrases.some(isBareLength));
  if (unclear)
    refuse(
      `"${textOf(unclear)}" is not understood. Write the date, or a length such as "in 20 minutes" or "for 7 days". ${USE_QUOTES}`,
    );

  const chosen = phrases.some(({ isRepeat }) => isRepeat) ? chooseForSeries(runs) : chooseForOnce(runs);
  return chosen.flatMap((run) => run.phrases);
}

function runsOf(phrases: Phrase[], text: string): Run[] {
  const groups: Phrase[][] = [];
  for (const [index, phrase] of phrases.entries()) {
    const previous = phrases[index - 1];
    const gap = text.slice(previous?.end, phrase.start);
    if (previous && (JOINER.test(gap) || /^ ?(or|to|-|\() ?$/.test(gap))) groups.at(-1)?.push(phrase);
    else groups.push([phrase]);
  }
  return groups.map((group, index) => ({
    phrases: group,
    has: Object.assign({}, ...group.map(({ meaning }) => meaning)),
    before: text.slice(groups[index - 1]?.at(-1)?.end ?? 0, group[0]?.start),
    after: text.slice(group.at(-1)?.end, groups[index + 1]?.[0]?.start),
  }));
}

/** A series takes every phrase that is not plainly the message's, since any of them could limit it. */
function chooseForSeries(runs: Run[]): Run[] {
  const gapMs = shortestGapMs(Object.assign({}, ...runs.map(({ has }) => has)));
  const hasClock = (except: Run): boolean =>
    runs.some((run) => run !== except && (run.has.clock || run.has.clocks));

  return runs.filter((run, index) => {
    const { phrases, has, before } = run;
    const [first] = phrases;
    if (!first || phrases.some(({ isRepeat }) => isRepeat)) return true;
    if (has.times) refuseDoubt(run, 'how many reminders to send');
    if (index === 0 && before === '') return true;
    if (isDescribing(run) || (TOPIC.test(before) && (!has.clock || hasClock(run)))) return false;
    if (phrases.length > 1) return true;

    // What is no longer than the gap between two reminders cannot limit them: "every day walk for 20 minutes".
    const { span, start, until, day } = has;
    if (span)
      return roughMs(span) > gapMs && (!ARRANGING.test(before) || refuseDoubt(run, 'how long to remind you'));
    if (isBareLength(first))
      return (has.afterMs ?? Infinity) > gapMs && refuseDoubt(run, 'how long to remind you');
    const stretch =
      start && until && /\b(this|next) (week|month|year)$/i.exec(first.text)?.[2]?.toLowerCase();
    if (stretch && !/rest/i.test(first.text))
      return roughMs({ count: 1, unit: stretch as 'week' }) > gapMs && refuseDoubt(run, 'when to remind you');
    const isNearDay = day && /^(today|tomorrow|yesterday)$/i.test(first.text);
    return !(isNearDay && gapMs >= DAY_MS && !ANOTHER.test(before));
  });
}

/** A whole time at the start of the sentence is its time, so that the message may speak of other times. */
function chooseForOnce(all: Run[]): Run[] {
  const hasDay = all.some(({ has }) => has.day || has.afterMs || has.instantMs);
  const runs = all.flatMap((run) => {
    const phrases = run.phrases.filter((phrase) => !isAmount(phrase, run, hasDay));
    const before = phrases[0] === run.phrases[0] ? run.before : `${run.before}… `;
    const isAside = all.length > 1 && run.before !== '' && phrases.every(isBareLength);
    return phrases.length > 0 && !isAside ? [{ ...run, phrases, before }] : [];
  });
  const [first] = runs;
  if (first && first === runs.find(({ before }) => before === '') && isWhole(first)) {
    for (const run of runs.slice(1)) {
      if (run.phrases.some(({ meaning }) => meaning.span)) refuseDoubt(run, 'how long to remind you');
      if (ANOTHER.test(run.before))
        refuse(
          `This holds more than one time, with "${textOf(run)}". Set one reminder for each. ${USE_QUOTES}`,
        );
      if (/ (before|earlier|prior)$/i.test(textOf(run)) && !/\w/.test(run.after))
        refuseDoubt(run, 'how early to remind you');
      if (
        run.has.part &&
        !run.has.day &&
        !run.has.clock &&
        first.has.clock?.isCertain === false &&
        !first.has.part
      )
        refuseDoubt(run, 'the time of day');
    }
    return [first];
  }

  const free = runs.filter(
    (run) => !isDescribing(run) && !TOPIC.test(run.before) && !PREPOSITION.test(run.before),
  );
  // "Rent is due on Friday" has no other time.
  if (free.length === 0 && runs.length === 1 && first && /\bdue $/i.test(first.before)) return runs;

  const known: Partial<Meanings> = Object.assign({}, ...free.map(({ has }) => has));
  for (const run of runs.filter((candidate) => !free.includes(candidate))) {
    const { day, clock, hours } = run.has;
    const isSettled =
      known.afterMs ||
      known.instantMs ||
      ((!day || known.day) && (!(clock || hours) || known.clock || isDescribing(run)));
    if (free.length === 0 || !(isSettled || TOPIC.test(run.before)))
      refuseDoubt(run, day ? 'the day' : 'the time');
  }
  for (const [index, run] of free.entries()) {
    const followsClock = run.has.day && !run.has.clock && free[index - 1]?.has.clock;
    const isDeadline = /\b(for|about)\b/i.test(run.before) || /^by /i.test(textOf(run));
    if (followsClock && (isDeadline || /\w/.test(run.after))) refuseDoubt(run, 'the day');
  }
  return free;
}

/**
 * Whether a length in a single reminder is how long something takes, as in "run for 20 minutes". Days that follow a
 * time, as in "at 9pm for 7 days", ask for a series.
 */
function isAmount(phrase: Phrase, { phrases, before }: Run, hasDay: boolean): boolean {
  const { span } = phrase.meaning;
  if (!span || span.unit === 'minute') return span !== undefined;
  if (phrase !== phrases[0] || before === '') return false;
  return ARRANGING.test(before) || (hasDay && !/next|coming/i.test(phrase.text));
}

/** The "20 minutes" of "walk 20 minutes", which chrono-node takes for a time from now. */
function isBareLength({ text, meaning }: Phrase): boolean {
  return Boolean(meaning.afterMs || meaning.day) && BARE_LENGTH.test(text);
}

function isWhole({ has }: Run): boolean {
  return Boolean(has.afterMs || has.instantMs || (has.clock && has.day));
}

/** Whether the words describe the noun that follows them. */
function isDescribing({ phrases, before, after }: Run): boolean {
  const isNamed = !/^(on|at|in|for|by|from|until|starting) /i.test(phrases[0]?.text ?? '');
  return isNamed && DETERMINER.test(before) && /^[ -]\p{L}/u.test(after);
}

function textOf({ phrases }: Run): string {
  return phrases.map(({ text }) => text).join(' ');
}

function refuseDoubt(run: Run, meaning: string): never {
  return refuse(
    `"${textOf(run)}" is ambiguous: it could be ${meaning}, or part of the message. Put all of the time first, as in "tomorrow at 9 …" or "every day at 9 for 7 days …". ${USE_QUOTES}`,
  );
}
