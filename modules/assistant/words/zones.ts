import type { Sentence } from './phrase.ts';

const ZONE = '(?:utc|gmt|[ecmp][sd]?t|cest?|cet|eet|bst|ist|jst|ae[sd]t|pacific|eastern|[a-z]+/[a-z_]+)';
const REGION = /^(central|mountain|atlantic|(east|west) coast|uk|us|eu|india|japan|china|california)$/;

/** Another zone's name after a time. Left in the message, it would make the time a local one. */
export function takeZones(sentence: Sentence, zone: string): void {
  if (!sentence.phrases.some(({ meaning }) => meaning.clock || meaning.clocks || meaning.hours)) return;

  const problem = `names a time zone. Give the time in yours, ${zone}.`;
  const afterTime = '(?<=\0,? )(?:\\(|in )?';
  sentence.take(`${afterTime}${ZONE}`, () => problem);
  sentence.take(
    `${afterTime}(?:(\\p{L}+(?: \\p{L}+)?) time|(central|mountain))`,
    ([place, region], { start, end }) => {
      const isCapitalised = /^(\(|in )?\p{Lu}/u.test(sentence.rest.slice(start, end));
      const isLast = region && end === sentence.rest.length;
      return isCapitalised || isLast || (place && isPlace(place)) ? problem : undefined;
    },
  );
}

function isPlace(name: string): boolean {
  const city = `/${name.replace(' ', '_')}`;
  return (
    REGION.test(name) || Intl.supportedValuesOf('timeZone').some((zone) => zone.toLowerCase().endsWith(city))
  );
}
