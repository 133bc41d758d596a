/** Stands in a body for JSON that `JSON.stringify` could not itself write. */
const DEEP = '<deep>';
const LEVELS = 10_000;

const DEEP_LIST = '['.repeat(LEVELS) + ']'.repeat(LEVELS);
const DEEP_OBJECT = `${'{"a":'.repeat(LEVELS)}1${'}'.repeat(LEVELS)}`;

export const NOT_JSON = ['{"a":', "{'a': 1}", 'a=1&b=2', Buffer.from([0x7b, 0xff, 0xfe, 0x00, 0x80])];

export const WRONG_SHAPES = [
  ...['', 'null', '1', '"text"', 'true', '[]', '[null]', '{}', '1e999'],
  '{"__proto__": {"polluted": true}, "constructor": {"prototype": {"polluted": true}}}',
  DEEP_LIST,
  DEEP_OBJECT,
];

const ODD_TEXTS = ['', ' ', '__proto__', 'constructor', '"*(\\[%\0', '../outside', 'é'.repeat(300)];
/** Fewer, since a body that is accepted may cost a whole turn of the agent. */
const ODD_FIELD_TEXTS = ['', 'constructor', '../outside', `"*(\\[%\0\ud800${'é'.repeat(40)}`];
const ODD_NUMBERS = [-1, 0, 0.5, Number.MAX_SAFE_INTEGER, 1e308];
const ODD_DATES = ['0000-01-01T00:00:00Z', '9999-12-31T23:59:59Z', '+275760-09-13T00:00:00Z'];
const WRONG_TYPES = [null, true, 1, 'x', [], [null], {}, DEEP];

/** As they are sent: some are not even valid percent-encoding. */
export const ODD_SEGMENTS = [
  ...ODD_TEXTS.map(encodeURIComponent),
  ...['-1', '1e999', '9'.repeat(30), '%', '%ff', '%ed%a0%80', '%0d%0a', '%2e%2e%5c', 'Books.md%2fa.md'],
  ...[
    '..%2foutside.md',
    '..%2f..%2foutside.md',
    '%252e%252e%252foutside.md',
    `${'a'.repeat(300)}.md`,
    'a%00.md',
  ],
];

export function oddQueryValues(schema) {
  const isNumber = ['number', 'integer'].includes(schema.type);
  const values = isNumber ? [...ODD_NUMBERS, 'NaN', ''] : [...ODD_TEXTS, ...ODD_DATES, '../outside.md', -1];
  return [...values.map(encodeURIComponent), '%ff%'];
}

/** A value that fits a JSON Schema. With `isFull`, optional fields are there too. */
export function sampleOf(schema, isFull = false) {
  const [choice] = schema.anyOf ?? schema.oneOf ?? [];
  if (choice) return sampleOf(choice, isFull);
  if (schema.enum || 'const' in schema) return schema.enum?.[0] ?? schema.const;
  if (schema.type === 'array') return [sampleOf(schema.items ?? {}, isFull)];
  if (schema.type === 'boolean') return false;
  if (['number', 'integer'].includes(schema.type)) return Math.max(schema.minimum ?? 1, 1);
  if (schema.type !== 'object') return 'x';

  const fields = Object.entries(schema.properties ?? {});
  return Object.fromEntries(
    fields
      .filter(([name]) => isFull || schema.required?.includes(name))
      .map(([name, field]) => [name, sampleOf(field, isFull)]),
  );
}

/** Values that are like `base` but for one odd part, at any depth. */
function variants(schema, base = sampleOf(schema)) {
  const choices = schema.anyOf ?? schema.oneOf;
  if (choices) return choices.flatMap((choice) => variants(choice));
  if (schema.enum || schema.type === 'boolean') return schema.enum ?? [true];
  if (['number', 'integer'].includes(schema.type)) return ODD_NUMBERS;
  if (schema.type === 'string') return [...ODD_FIELD_TEXTS, ...(schema.format ? ODD_DATES : [])];
  if (schema.type === 'array') return variants(schema.items ?? {}).map((item) => [item]);

  // Any key is allowed, or any value at all.
  if (!schema.properties) return [{ a: DEEP }, { type: 1, properties: null }, { toString: 1 }];
  return Object.entries(schema.properties).flatMap(([name, field]) =>
    [...WRONG_TYPES, ...variants(field, base[name])].map((value) => ({ ...base, [name]: value })),
  );
}

/** Bodies as text, each with one odd field. `base` is a body that the route accepts. */
export function oddBodies(schema, base) {
  const texts = [sampleOf(schema, true), ...variants(schema, base)].map((body) => JSON.stringify(body));
  return [...new Set(texts)].map((text) => text.replace(`"${DEEP}"`, DEEP_OBJECT));
}
