import { type Capabilities, type Fields, failure, type Message } from './action.ts';
import { requestOf } from './credentials.ts';
import { digestOfText } from './entries.ts';
import type { Flow } from './flow-format.ts';
import { bodyOf, digestOf, titleOf } from './messages.ts';

export const DIGEST_ITEMS = 100;

export interface Finished {
  key: string;
  output: Fields;
}

/** For the `notify` and `email` destinations. Without `digest` there is one result. */
export function messageFor({ id, name = id, destination }: Flow, results: Finished[]): Message {
  const outputs = results.map(({ output }) => output);
  const [first = {}] = outputs;
  const words = destination.digest
    ? { title: destination.title ?? `${name}: ${outputs.length} new`, message: digestOf(outputs) }
    : { title: destination.title ?? (titleOf(first) || name), message: bodyOf(first) };
  if (destination.type === 'email') return { ...words, channels: ['email'], to: destination.address };
  return { ...words, channels: destination.type === 'notify' ? destination.channels : undefined };
}

/** For the `webhook` destination. A repeat after a crash has the same Idempotency-Key. */
export async function postResults(
  { id, destination }: Flow,
  results: Finished[],
  env: Fields,
  fetch: Capabilities['fetch'],
): Promise<void> {
  if (destination.type !== 'webhook') return;

  const items = results.map(({ output }) => output);
  const { url, headers } = requestOf(destination.url, destination.headers, env);
  const response = await fetch(url, {
    method: 'POST',
    redirect: 'manual',
    headers: {
      'content-type': 'application/json',
      'idempotency-key': await digestOfText(`${id} ${results.map(({ key }) => key)}`),
      ...headers,
    },
    body: JSON.stringify(destination.digest ? { flow: id, items } : items[0]),
  });
  await response.body?.cancel();
  if (!response.ok)
    throw failure(
      response.status === 429 ? 'unavailable' : 'error',
      `${url.host} answered ${response.status}. Check the destination's url and headers.`,
    );
}
