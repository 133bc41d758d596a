import type { Api } from 'grammy';
import * as z from 'zod/mini';
import { MINUTE_MS, SECOND_MS } from '../../daemon/clock.ts';
import { messageOf } from '../../daemon/errors.ts';
import { readJson, requestOutside } from '../../daemon/lib/net/outside-request.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { truncate } from '../../daemon/text.ts';
import type { Button } from '../chat/index.ts';
import type { TelegramConfig } from './config.ts';

const CALL_TIMEOUT_MS = 10 * SECOND_MS;
/** For a 429 that names no time, as one from a proxy may not. */
const REST_MS = MINUTE_MS;
const DOWNLOAD_TIMEOUT_MS = 60 * SECOND_MS;

const botAnswer = z.union([
  z.looseObject({ ok: z.literal(true), result: z.nonoptional(z.unknown()) }),
  z.looseObject({ ok: z.literal(false) }),
]);

/** A call that failed. Its message never holds the token. */
export class BotError extends Error {
  /** Telegram's code. Undefined when no usable answer came. */
  readonly status: number | undefined;
  readonly waitMs: number | undefined;

  constructor(message: string, status?: number, waitMs?: number) {
    super(message);
    this.status = status;
    this.waitMs = waitMs;
  }
}

/** A chat is its id, followed by `/TOPIC` for a topic of a forum. */
export function addressOf(chat: string): { chat_id: number; message_thread_id?: number } {
  const [id, topic] = chat.split('/');
  return { chat_id: Number(id), ...(topic && { message_thread_id: Number(topic) }) };
}

export function keyboard(rows: Button[][]): { inline_keyboard: { text: string; callback_data: string }[][] } {
  return {
    inline_keyboard: rows.map((row) =>
      row.map(({ label, command }) => ({ text: truncate(label, 64).trim() || '…', callback_data: command })),
    ),
  };
}

/** Every call to Telegram passes through here. */
export class Bot {
  /** The public part of the token. */
  readonly id: string;
  /** Known once Telegram has been reached. */
  username: string | undefined;
  private pausedUntilMs = 0;
  private readonly context: ModuleContext<TelegramConfig>;
  private readonly token: string;

  constructor(context: ModuleContext<TelegramConfig>, token: string) {
    this.context = context;
    this.token = token;
    this.id = /^(\d+):/.exec(token)?.[1] ?? '';
    context.secrets.add(token);
  }

  async call<Result>(use: (api: Api) => Promise<Result>, timeoutMs = CALL_TIMEOUT_MS): Promise<Result> {
    // The web build leaves out node-fetch, which is not needed beside a fetch of our own.
    const { Api, GrammyError, HttpError } = await import('grammy/web');
    const { clock, config, signal } = this.context;
    const fetch = async (url: string, init: { headers: Record<string, string>; body: string }) => {
      const request = { url, method: 'POST', headers: init.headers, body: init.body, timeoutMs, signal };
      const response = await requestOutside(clock, request);
      const answer = readJson(response, botAnswer);
      if (!answer && response.status === 429) return { json: () => ({ ok: false, error_code: 429 }) };
      if (!answer)
        throw new Error(`${new URL(url).host} answered ${response.status}, and not as Telegram does`);
      return { json: () => answer };
    };

    try {
      return await use(new Api(this.token, { apiRoot: config.telegram.api_root, fetch }));
    } catch (error) {
      if (!(error instanceof GrammyError))
        throw new BotError(this.hideToken(`${messageOf(error instanceof HttpError ? error.error : error)}.`));

      const { error_code, description = 'no reason given', parameters } = error;
      const waitMs = (parameters.retry_after ?? 0) * SECOND_MS || (error_code === 429 ? REST_MS : undefined);
      const message = `Telegram answered ${error_code}: ${truncate(this.hideToken(description), 200)}.`;
      throw new BotError(message, error_code, waitMs);
    }
  }

  /** For a call that shows something in a chat. After a 429, none is made until the wait is over. */
  async post<Result>(use: (api: Api) => Promise<Result>): Promise<Result> {
    const { clock } = this.context;
    const waitMs = this.pausedUntilMs - clock.now();
    if (waitMs > 0) throw new BotError('Telegram has asked Pulse to wait.', 429, waitMs);

    try {
      return await this.call(use);
    } catch (error) {
      if (error instanceof BotError && error.waitMs) this.pausedUntilMs = clock.now() + error.waitMs;
      throw error;
    }
  }

  /** For what the user can do without, such as the typing indicator. */
  async tryPost<Result>(use: (api: Api) => Promise<Result>): Promise<Result | undefined> {
    return this.post(use).catch((error) => void this.context.log.debug('%s', messageOf(error)));
  }

  async download(fileId: string, signal: AbortSignal): Promise<Buffer> {
    const { file_path } = await this.call((api) => api.getFile(fileId));
    const url = `${this.context.config.telegram.api_root}/file/bot${this.token}/${file_path}`;
    const { status, body } = await requestOutside(this.context.clock, {
      url,
      timeoutMs: DOWNLOAD_TIMEOUT_MS,
      signal,
    });
    if (status !== 200) throw new BotError(`Telegram answered ${status}.`, status);
    return body;
  }

  private hideToken(text: string): string {
    return text.replaceAll(this.token, '[redacted]');
  }
}
