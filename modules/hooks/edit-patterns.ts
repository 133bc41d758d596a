import { isMap, isScalar, isSeq, type YAMLSeq } from 'yaml';
import * as z from 'zod/mini';
import { PulseError } from '../../daemon/errors.ts';
import { toDocument, toYamlText } from '../../daemon/lib/formats/yaml-document.ts';
import { parseRequest, someText } from '../../daemon/validate.ts';
import { patternText, SECTIONS, TIERS } from './patterns.ts';
import type { PatternChange } from './routes.ts';

const sectionName = z.pipe(
  z.enum([...SECTIONS, 'alerts']),
  z.transform((name) => (name === 'alerts' ? 'alert' : name)),
);

/** Applies one change to the text of PATTERNS.yaml, keeping its comments and all else in it. */
export function editPatterns(text: string, change: PatternChange, today: string): string {
  const [verb, noun] = change.action.split('_');
  const isPath = noun === 'path';
  const place = isPath
    ? ['paths', parseRequest(z.object({ tier: z.enum(TIERS) }), change).tier]
    : ['bash', parseRequest(z.object({ section: sectionName }), change).section];

  const document = toDocument(text, { schema: 'failsafe' });
  for (const depth of [1, 2]) {
    const node = document.getIn(place.slice(0, depth), true);
    if (!isMap(node) && !isSeq(node))
      document.setIn(place.slice(0, depth), document.createNode(depth === 1 ? {} : []));
  }
  const list = document.getIn(place, true);
  if (!isSeq(list))
    throw new PulseError('invalid_request', `${place.join('.')} is not a list. Correct the file.`);

  if (verb === 'remove') {
    list.items.splice(positionOf(list, change, isPath), 1);
  } else {
    const value = isPath
      ? parseRequest(z.object({ path: someText }), change).path
      : parseRequest(z.object({ pattern: patternText, reason: z.optional(z.string()) }), change);
    const position = verb === 'add' ? list.items.length : positionOf(list, { index: change.index }, isPath);
    const old = list.items[position];

    // An edit changes the node that is there, so that its comments stay.
    if (isScalar(old) && isPath) old.value = value;
    else if (isMap(old))
      for (const [key, field] of Object.entries(value)) field !== undefined && old.set(key, field);
    else list.items[position] = document.createNode(value);
    list.flow = false;
  }

  if (document.has('last_updated')) document.set('last_updated', today);
  return toYamlText(document);
}

/** Given both an index and a value, the two must agree, so that a stale page cannot remove the wrong entry. */
function positionOf(
  list: YAMLSeq,
  { index, pattern, path }: Partial<PatternChange>,
  isPath: boolean,
): number {
  const values = list.items.map((item) => (isMap(item) ? item.get('pattern') : isScalar(item) && item.value));
  const wanted = isPath ? path : pattern;
  const position = index ?? values.indexOf(wanted);
  if (position in values && (wanted === undefined || values[position] === wanted)) return position;
  throw new PulseError(
    'invalid_request',
    'There is no such entry. Give the index that GET /api/security shows it at.',
  );
}
