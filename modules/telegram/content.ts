import * as z from 'zod/mini';
import { MINUTE_MS } from '../../daemon/clock.ts';
import { messageOf } from '../../daemon/errors.ts';
import { readJson, requestOutside } from '../../daemon/lib/net/outside-request.ts';
import { withTranscriptionModel } from '../../daemon/lib/net/transcription-model.ts';
import type { RecentFailures } from '../../daemon/lib/recent-failures.ts';
import { formatBytes, LIMITS } from '../../daemon/limits.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import type { Attachment, TurnRequest } from '../agent/index.ts';
import type { Bot } from './bot.ts';
import type { TelegramConfig } from './config.ts';
import type { TelegramStore } from './store.ts';
import type { Content, FileReference, Piece } from './updates.ts';

const TRANSCRIPTION_TIMEOUT_MS = 2 * MINUTE_MS;

const transcript = z.object({ text: z.string() });

interface ContentParts {
  context: ModuleContext<TelegramConfig>;
  bot: Bot;
  store: TelegramStore;
  failures: RecentFailures;
  signal: AbortSignal;
}

/** Fetches a message's files and turns its speech into text. What it throws is for the user to read. */
export async function openContent(
  parts: ContentParts,
  { own, quoted }: Content,
): Promise<Pick<TurnRequest, 'text' | 'attachments' | 'outside'>> {
  if (!own.text && !own.file)
    throw new Error('I cannot read this kind of message. Send text, a photo, a document or a voice note.');

  const attachments: Attachment[] = [];
  const wordsOf = async ({ text, file }: Piece): Promise<string> => {
    if (!file) return text;
    if (file.seconds !== undefined) return `${text}\n${await transcribe(parts, file)}`.trim();

    attachments.push({ name: file.name, bytes: await download(parts, file) });
    return text || '[A file, with no caption]';
  };

  const quote = quoted && `[In reply to this message]\n${asQuote(await wordsOf(quoted))}\n\n`;
  const words = await wordsOf(own);
  const isForwardedText = own.isOutside && (!own.file || own.file.seconds !== undefined);
  return {
    text:
      (quote ?? '') + (isForwardedText ? `[Forwarded: not the user's own words]\n${asQuote(words)}` : words),
    attachments,
    outside: own.isOutside || quoted?.isOutside ? 'telegram' : undefined,
  };
}

function asQuote(text: string): string {
  return text.replace(/^/gm, '> ');
}

async function download({ bot, signal }: ContentParts, { id, sizeBytes }: FileReference): Promise<Buffer> {
  if (sizeBytes > LIMITS.fetchedBytes)
    throw new Error(`That file is over the ${formatBytes(LIMITS.fetchedBytes)} limit. Send a smaller one.`);

  return bot.download(id, signal).catch((error) => {
    throw new Error(`The file could not be fetched. Send it again. ${messageOf(error)}`);
  });
}

/** Uses OpenAI's form of the request, which local Whisper servers share. */
async function transcribe(parts: ContentParts, file: FileReference): Promise<string> {
  const { context, store, failures, signal } = parts;
  const { base_url, api_key, model, daily_minutes } = context.config.telegram.transcription;
  if (!base_url)
    throw new Error(
      'I cannot listen to voice notes yet. Type your message, or set base_url under [telegram.transcription] in PULSE.toml.',
    );

  const bytes = await download(parts, file);
  if (!store.takeTranscriptionTime(Math.max(1, file.seconds ?? 0), daily_minutes * 60))
    throw new Error(
      `This would pass the ${daily_minutes} minutes of speech allowed in a day. Type your message, or raise daily_minutes under [telegram.transcription].`,
    );

  const fail = (error: unknown): never => {
    if (!signal.aborted)
      failures.note(
        'transcription',
        context.secrets.redact(`A voice note was not transcribed. ${messageOf(error)}`),
      );
    throw error;
  };
  const response = await withTranscriptionModel(model, (name) => {
    const body = new FormData();
    body.set('model', name);
    body.set('file', new Blob([bytes]), file.name);
    return requestOutside(context.clock, {
      url: `${base_url}/audio/transcriptions`,
      method: 'POST',
      headers: api_key ? { authorization: `Bearer ${api_key}` } : {},
      body,
      timeoutMs: TRANSCRIPTION_TIMEOUT_MS,
      signal,
    });
  }).catch(fail);

  const text = response.status === 200 ? readJson(response, transcript)?.text.trim() : undefined;
  const advice =
    response.status === 402
      ? "Check your account's plan and credit."
      : 'Check [telegram.transcription] in PULSE.toml.';
  if (text === undefined) fail(new Error(`The transcription service answered ${response.status}. ${advice}`));

  failures.clear('transcription');
  if (text) return text;
  throw new Error('I heard no words in that voice note.');
}
