import { isDeepStrictEqual } from 'node:util';
import { operationsOf } from '../support/openapi.ts';

const LOWER_BOUNDS = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems', 'minProperties'];
const UPPER_BOUNDS = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems', 'maxProperties'];
const SUBSCHEMAS = ['items', 'additionalProperties', 'propertyNames'];
const COMPARED = [
  'type',
  'enum',
  'const',
  'properties',
  'required',
  ...LOWER_BOUNDS,
  ...UPPER_BOUNDS,
  ...SUBSCHEMAS,
];
const REMARKS = ['title', 'description', 'examples', 'deprecated', 'default'];

/** Compares two tables entry by entry. An entry may be added, but not removed. */
export function tableBreaks(before, after, compare, prefix = '') {
  return Object.entries(before).flatMap(([name, entry]) =>
    Object.hasOwn(after, name)
      ? compare(entry, after[name], prefix + name)
      : [`${prefix}${name} was removed`],
  );
}

/** Each way in which `after` refuses, or reads otherwise, a value that the JSON Schema `before` took. */
export function schemaBreaks(before = true, after = true, where = '') {
  if (before === false || after === true) return [];
  if (after === false) return [`${where} is no longer allowed`];

  const oldChoices = choicesOf(before);
  if (oldChoices) return oldChoices.flatMap((choice) => schemaBreaks(choice, after, where));
  const newChoices = choicesOf(after);
  if (newChoices) {
    const outcomes = newChoices.map((choice) => schemaBreaks(before, choice, where));
    return outcomes.sort((a, b) => a.length - b.length)[0];
  }

  const breaks = [];
  const [oldValues, newValues] = [before, after].map(
    (schema) => schema.enum ?? (schema.const === undefined ? undefined : [schema.const]),
  );
  const newTypes = [after.type].flat();
  const isKept = (type) => newTypes.includes(type) || (type === 'integer' && newTypes.includes('number'));
  if (after.type && ![before.type].flat().every(isKept)) return [`${where} must now be ${after.type}`];
  if (newValues && !oldValues) breaks.push(`${where} must now be one of a list`);
  for (const value of (newValues && oldValues) ?? []) {
    if (!newValues.includes(value)) breaks.push(`${where} no longer takes ${value}`);
  }
  for (const name of after.required ?? []) {
    if (!before.required?.includes(name)) breaks.push(`${where}.${name} is now required`);
  }

  // A keyword that is not understood here, such as `pattern`, may only stay as it is or go.
  const isTighter = (key) => {
    if (LOWER_BOUNDS.includes(key)) return after[key] > (before[key] ?? -Infinity);
    if (UPPER_BOUNDS.includes(key)) return after[key] < (before[key] ?? Infinity);
    return ![...COMPARED, ...REMARKS].includes(key) && !isDeepStrictEqual(before[key], after[key]);
  };
  for (const key of Object.keys(after).filter(isTighter)) breaks.push(`${where} has a new ${key}`);
  if (before.default !== undefined && !isDeepStrictEqual(before.default, after.default))
    breaks.push(`${where} has another default`);

  return [
    ...breaks,
    ...tableBreaks(before.properties ?? {}, after.properties ?? {}, schemaBreaks, `${where}.`),
    ...SUBSCHEMAS.flatMap((key) => schemaBreaks(before[key], after[key], `${where}(${key})`)),
  ];
}

export function scopeBreaks(before, after, where) {
  return before
    .filter((scope) => scope !== 'owner' && !after.includes(scope))
    .map((scope) => `${where} no longer allows ${scope}`);
}

/** What a client of the OpenAPI document `before` would find broken in `after`. */
export function openApiBreaks(before, after) {
  const byName = (document) => Object.fromEntries(operationsOf(document).map((each) => [each.name, each]));
  return [
    ...tableBreaks(byName(before), byName(after), operationBreaks),
    // These are answers, in which a new field is harmless even when it is always there.
    ...tableBreaks(before.components.schemas, after.components.schemas, (old, now, name) =>
      schemaBreaks(old, now, name).filter((problem) => !problem.endsWith('is now required')),
    ),
  ];
}

function operationBreaks(before, after, name) {
  return [
    ...scopeBreaks(callersOf(before), callersOf(after), name),
    ...schemaBreaks(parametersOf(before), parametersOf(after), `${name} parameters`),
    ...(before.body && !after.body ? [`${name} no longer reads a body`] : []),
    ...schemaBreaks(
      before.body ?? { type: 'object', additionalProperties: false },
      after.body,
      `${name} body`,
    ),
    ...tableBreaks(before.responses, after.responses, () => [], `${name} response `),
  ];
}

function callersOf({ security, scopes, isOpen }) {
  if (security.length === 0) return ['anyone', 'loopback', 'read', 'notify', 'agent'];
  return isOpen ? ['loopback', ...scopes] : scopes;
}

function parametersOf({ parameters }) {
  return {
    properties: Object.fromEntries(parameters.map(({ name, schema }) => [name, schema])),
    required: parameters.filter(({ required }) => required).map(({ name }) => name),
  };
}

function choicesOf({ anyOf, oneOf, ...rest }) {
  return (anyOf ?? oneOf)?.map((choice) => ({ ...rest, ...choice }));
}

/** The record is by module, but users know only the sections, so a section may move to another module. */
export function configBreaks(before, after) {
  return tableBreaks(before, after, (old, now, module) => {
    const moved = Object.entries(old.properties ?? {}).flatMap(([section, was]) => {
      const home = Object.entries(after).find(
        ([name, { properties }]) => before[name]?.properties?.[section] && properties?.[section],
      );
      if (now.properties?.[section] || !home) return [];

      // A key that this module left unchecked was checked by the other, whose own record covers it.
      const { properties, ...rest } = home[1].properties[section];
      const keys = Object.entries(properties).map(([key, schema]) => [
        key,
        isDeepStrictEqual(was.properties[key], {}) ? {} : schema,
      ]);
      return [[section, { ...rest, properties: Object.fromEntries(keys) }]];
    });
    const properties = now.properties && { ...now.properties, ...Object.fromEntries(moved) };
    return schemaBreaks(old, { ...now, ...(properties && { properties }) }, module);
  });
}
