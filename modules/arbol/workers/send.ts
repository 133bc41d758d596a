import { splitText } from '../../../daemon/lib/text/split-text.ts';
import { isTransientStatus } from '../../../daemon/transient.ts';
import { failure, fieldAt, type Message, toFailure } from '../core/action.ts';
import { expand } from '../core/variables.ts';
import type { Env } from './platform.ts';

export const NTFY_SECRETS = ['NTFY_URL', 'NTFY_TOKEN'];
export const EMAIL_SECRETS = ['EMAIL_API_URL', 'EMAIL_API_KEY', 'EMAIL_FROM', 'EMAIL_TO'];

/** ntfy's Android app shows a longer message cut. */
const NTFY_LIMIT = { size: 1400, measure: (text: string) => new TextEncoder().encode(text).length };

export function fitsOneMessage({ message, channels }: Message): boolean {
  return Boolean(channels?.includes('email')) || NTFY_LIMIT.measure(message) <= NTFY_LIMIT.size;
}

/** A Worker has no outbox: email goes to an API of Resend's shape, and all else to ntfy. */
export async function sendMessage(
  env: Env,
  { message, title, channels, to }: Message,
): Promise<{ id: string }> {
  if (channels?.includes('email')) {
    return post(`${env.EMAIL_API_URL ?? 'https://api.resend.com'}/emails`, {
      headers: { authorization: expand('Bearer ${EMAIL_API_KEY}', env), 'content-type': 'application/json' },
      body: JSON.stringify({
        from: expand('${EMAIL_FROM}', env),
        to: [to ?? expand('${EMAIL_TO}', env)],
        subject: (title ?? message.slice(0, 78)).replace(/\s+/g, ' '),
        text: message,
      }),
    });
  }

  const url = `${expand('${NTFY_URL}', env)}?${new URLSearchParams({ title: title ?? '' })}`;
  const headers: Record<string, string> = env.NTFY_TOKEN ? { authorization: `Bearer ${env.NTFY_TOKEN}` } : {};
  let sent = { id: '' };
  for (const body of splitText(message, NTFY_LIMIT, ' […] The rest was too long to send.').parts)
    sent = await post(url, { headers, body });
  return sent;
}

async function post(url: string, init: RequestInit): Promise<{ id: string }> {
  const response = await fetch(url, { ...init, method: 'POST' }).catch((error) => {
    throw failure('unavailable', `The message could not be sent: ${toFailure(error).error}`);
  });
  if (!response.ok)
    throw failure(
      isTransientStatus(response.status) ? 'unavailable' : 'error',
      `The message was not taken (${response.status}): ${(await response.text()).slice(0, 200)}`,
    );
  return { id: String(fieldAt(await response.json().catch(() => ({})), 'id') ?? '') };
}
