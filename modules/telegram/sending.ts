import type { SendResult } from '../notify/index.ts';
import { BotError } from './bot.ts';

// For a preview, Telegram would fetch whatever address the text holds.
const PLAIN = { link_preview_options: { is_disabled: true } };
export const HTML = { ...PLAIN, parse_mode: 'HTML' as const };

export type Format = typeof PLAIN;

/** Sends a text as HTML, or as plain text if Telegram cannot parse that. Throws a `BotError`. */
export async function sendFormatted(
  html: string,
  send: (text: string, format: Format) => Promise<unknown>,
): Promise<void> {
  try {
    await send(html, HTML);
  } catch (error) {
    if (!isBadRequest(error, /entit|pars/i)) throw error;
    await send((await import('./html.ts')).toPlainText(html), PLAIN);
  }
}

export function toRetry({ message, waitMs, status }: BotError): SendResult {
  return { outcome: 'retry', reason: message, afterMs: waitMs, isRateLimited: status === 429 };
}

export function isBadRequest(error: unknown, cause: RegExp): boolean {
  return error instanceof BotError && error.status === 400 && cause.test(error.message);
}
