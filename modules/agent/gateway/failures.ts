import { MINUTE_MS } from '../../../daemon/clock.ts';
import { codeOf, messageOf } from '../../../daemon/errors.ts';
import { truncate } from '../../../daemon/text.ts';
import type { Endpoint, ProviderFailure } from './model.ts';

/** A server keeps a stream alive while the model thinks, so this much silence is a dead connection. */
export const SILENCE_MS = 2 * MINUTE_MS;

/** `EPROTO` is how node:https reports a handshake that failed. */
const NEVER_CONNECTED =
  /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|ENETUNREACH|EHOSTUNREACH|EPROTO|(UND_ERR_)?CONNECT_TIMEOUT)$|CERT|TLS|SSL|UNABLE_TO_VERIFY/;

export const KEY_VARIABLES = { anthropic: 'ANTHROPIC_API_KEY', openai: 'OPENAI_API_KEY' };

function rootCause(error: unknown): unknown {
  return error instanceof Error && error.cause ? rootCause(error.cause) : error;
}

export function neverConnected(error: unknown): boolean {
  return NEVER_CONNECTED.test(codeOf(rootCause(error)) ?? '');
}

export function brokenConnection(error: unknown, { baseUrl }: Endpoint): ProviderFailure {
  const cause = rootCause(error);
  return {
    cause: 'transient',
    message: `No whole answer came from ${baseUrl}: ${messageOf(cause) || codeOf(cause)}`,
  };
}

/** What an error answer from a model's API means. */
export function refusal(
  status: number,
  text: string,
  headers: Headers | undefined,
  endpoint: Endpoint,
): ProviderFailure {
  const said = truncate(text, 500);
  const failure = (cause: ProviderFailure['cause'], advice = ''): ProviderFailure => ({
    cause,
    message: `The model's API answered ${status}: ${said}${advice && ` (${advice})`}`,
    headers,
  });

  if (status < 400) return failure('denied', 'Check base_url under [agent].');
  if (status === 401 || status === 403)
    return failure('denied', `Check ${KEY_VARIABLES[endpoint.provider]}, or api_key under [agent].`);
  if (status === 402 || /credit balance|usage limit|current quota/i.test(said)) return failure('denied');
  if (status === 404)
    return failure('no_model', "Check the model's name, which /model shows, and base_url under [agent].");
  if (status === 413 || /prompt is too long|context (limit|window|length|size)/i.test(said))
    return failure('too_long');
  if (status === 400 && /thinking/i.test(said)) return failure('bad_thinking');
  return failure([408, 409, 429].includes(status) || status >= 500 ? 'transient' : 'rejected');
}
