import { type Failure, toFailure } from '../core/action.ts';
import { type Finished, messageFor, postResults } from '../core/delivery.ts';
import type { Flow } from '../core/flow-format.ts';
import { byScore } from '../core/messages.ts';
import { boundedFetch } from './bounded-fetch.ts';
import type { Items, Row } from './items.ts';
import type { Env } from './platform.ts';
import { fitsOneMessage, sendMessage } from './send.ts';

/** The free plan allows 50 requests to outside services in one invocation, and ntfy a burst of 60. The rest waits. */
const MAX_MESSAGES = 25;

interface Result extends Finished {
  row: Row;
}

/**
 * Delivers finished items, and records those that arrived. The results of a `file` destination stay in D1, where
 * `GET /items` reads them.
 */
export async function deliver(flow: Flow, env: Env, items: Items, rows: Row[]): Promise<Failure | undefined> {
  const results = rows.map((row) => ({ row, key: row.key, output: JSON.parse(row.output ?? '{}') }));
  const { type } = flow.destination;
  const groups = type === 'notify' ? inMessages(flow, results) : [results].filter(({ length }) => length > 0);

  const delivered: Row[] = [];
  let failure: Failure | undefined;
  for (const group of groups.slice(0, MAX_MESSAGES)) {
    const groupRows = group.map(({ row }) => row);
    try {
      if (type === 'webhook') await postResults(flow, group, env, boundedFetch);
      else if (type !== 'file') await sendMessage(env, messageFor(flow, group));
      delivered.push(...groupRows);
    } catch (error) {
      failure = toFailure(error);
      await items.fail(flow, groupRows, failure);
      break;
    }
  }
  await items.markDelivered(delivered);
  return failure;
}

/** A long digest is split between items, so that a failure part of the way repeats none of them. */
function inMessages(flow: Flow, results: Result[]): Result[][] {
  const groups: Result[][] = [];
  for (const result of results.toSorted((a, b) => byScore(a.output, b.output))) {
    const last = groups.at(-1);
    if (last && fitsOneMessage(messageFor(flow, [...last, result]))) last.push(result);
    else groups.push([result]);
  }
  return groups;
}
