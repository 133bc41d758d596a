// One quick pass over a text. A string for each word, or a pattern tried at each position, would be most of the
// cost of a first index.

export const PLACEHOLDER = /\b(?:TBD|XXX|FIXME)\b|\?\?\?|<fill>|<placeholder>/i;

/** 1 for each UTF-16 unit that is part of a word, as `\S` has it. */
const IN_WORD = new Uint8Array(0x10000).fill(1).fill(0, 0x09, 0x0e).fill(0, 0x2000, 0x200b);
for (const space of [0x20, 0xa0, 0x1680, 0x2028, 0x2029, 0x202f, 0x205f, 0x3000, 0xfeff]) IN_WORD[space] = 0;

/** 1 for each trigram that a placeholder starts with. Only a text that has one is searched for the whole. */
const OPENS_PLACEHOLDER = new Uint8Array(0x8000);
for (const start of ['tbd', 'xxx', 'fix', '???', '<fi', '<pl'])
  OPENS_PLACEHOLDER[Buffer.from(start).reduce(nextTrigram, 0)] = 1;

/** Text is copied here a part at a time, since an array is read several times faster than a string. */
const UNITS = new Uint16Array(4096);
const UNIT_BYTES = Buffer.from(UNITS.buffer);

export function scanWords(text: string): { words: number; hasPlaceholder: boolean } {
  // The bundle makes variables of constants, which the loop would look up at each step.
  const units = UNITS;
  const inWord = IN_WORD;
  const opensPlaceholder = OPENS_PLACEHOLDER;

  let words = 0;
  let previous = 0;
  let trigram = 0;
  let isSuspect = 0;
  for (let start = 0; start < text.length; start += units.length) {
    const length = UNIT_BYTES.write(text.slice(start), 'utf16le') >> 1;
    for (let index = 0; index < length; index++) {
      const unit = units[index] as number;
      const current = inWord[unit] as number;
      words += current & ~previous;
      previous = current;
      trigram = nextTrigram(trigram, unit);
      isSuspect |= opensPlaceholder[trigram] as number;
    }
  }
  return { words, hasPlaceholder: isSuspect === 1 && PLACEHOLDER.test(text) };
}

/** The low five bits of the last three units, which are the same for a letter in either case. */
function nextTrigram(trigram: number, unit: number): number {
  return ((trigram << 5) | (unit & 0x1f)) & 0x7fff;
}
