import { failure, fieldAt, type Message } from '../core/action.ts';
import { expand } from '../core/variables.ts';
import type { Env } from './platform.ts';

export const NTFY_SECRETS = ['NTFY_URL', 'NTFY_TOKEN'];
export const EMAIL_SECRETS = ['EMAIL_API_URL', 'EMAIL_API_KEY', 'EMAIL_FROM', 'EMAIL_TO'];

/** A Worker has no outbox: email goes to an API of Resend's shape, and all else to ntfy. */
export async function sendMessage(
  env: Env,
  { message, title, channels, to }: Message,
): Promise<{ id: string }> {
  const response = channels?.includes('email')
    ? await fetch(`${env.EMAIL_API_URL ?? 'https://api.resend.com'}/emails`, {
        method: 'POST',
        headers: {
          authorization: expand('Bearer ${EMAIL_API_KEY}', env),
          'content-type': 'application/json',
        },
        body: JSON.stringify({
          from: expand('${EMAIL_FROM}', env),
          to: [to ?? expand('${EMAIL_TO}', env)],
          subject: (title ?? message.slice(0, 78)).replace(/\s+/g, ' '),
          text: message,
        }),
      })
    : await fetch(`${expand('${NTFY_URL}', env)}?${new URLSearchParams({ title: title ?? '' })}`, {
        method: 'POST',
        headers: env.NTFY_TOKEN ? { authorization: `Bearer ${env.NTFY_TOKEN}` } : {},
        body: message,
      });

  if (!response.ok)
    throw failure(
      'error',
      `The message was not taken (${response.status}): ${(await response.text()).slice(0, 200)}`,
    );
  return { id: String(fieldAt(await response.json().catch(() => ({})), 'id') ?? '') };
}
