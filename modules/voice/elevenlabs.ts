import { join } from 'node:path';
import * as z from 'zod/mini';
import { isDuring, MINUTE_MS, type Period, SECOND_MS } from '../../daemon/clock.ts';
import { isWebPage } from '../../daemon/lib/net/is-web-page.ts';
import {
  type OutsideResponse,
  readJson,
  requestOutside,
  retryAfterMs,
} from '../../daemon/lib/net/outside-request.ts';
import { truncate } from '../../daemon/text.ts';
import { localDate } from '../../daemon/time-zone.ts';
import { AudioCache } from './audio-cache.ts';
import { apiKey, STOCK_VOICE_ID, type VoiceContext } from './config.ts';
import type { AudioFormat } from './programs.ts';
import type { Utterance } from './utterance.ts';

const TIMEOUT_MS = 15 * SECOND_MS;
const SAMPLE_RATE = 22_050;

/** How long the system's voice stands in before ElevenLabs is asked again. */
const OUTAGE_PAUSE_MS = MINUTE_MS;
const ACCOUNT_PAUSE_MS = 10 * MINUTE_MS;

const errorAnswer = z.object({
  detail: z.union([
    z.string(),
    z.object({
      status: z.optional(z.string()),
      code: z.optional(z.string()),
      message: z.optional(z.string()),
    }),
  ]),
});

const voiceList = z.object({
  voices: z.array(z.object({ voice_id: z.string(), category: z.nullish(z.string()) })),
});

/** The kinds of voice that need no paid plan, the longest lasting first. */
const OWN_CATEGORIES = ['generated', 'cloned', 'premade'];

/** The voice is gone, or the plan does not include it. Another may work. */
class VoiceRefused extends Error {}

/** Turns speech into an audio file. Every failure is thrown with a reason that is fit for health. */
export class ElevenLabs {
  /** Set while the key, the plan or the quota is at fault, which only the user can mend. */
  accountProblem: string | undefined;
  /** A voice of the account's, in use because the stock voice was refused. */
  standInVoiceId: string | undefined;
  private pause: (Period & { error: unknown }) | undefined;
  private readonly cache: AudioCache;
  private readonly context: VoiceContext;

  constructor(context: VoiceContext) {
    this.context = context;
    this.cache = new AudioCache(join(context.paths.state, 'voice-cache'), context.clock);
  }

  async audioFile(utterance: Utterance, format: AudioFormat, signal: AbortSignal): Promise<string> {
    if (utterance.voiceId !== STOCK_VOICE_ID) return this.synthesize(utterance, format, signal);

    const voiceId = this.standInVoiceId ?? STOCK_VOICE_ID;
    const wasPaused = this.isPaused();
    try {
      return await this.synthesize({ ...utterance, voiceId }, format, signal);
    } catch (error) {
      if (!(error instanceof VoiceRefused) || wasPaused) throw error;
      this.standInVoiceId = await this.findOwnVoice(voiceId, signal);
      if (!this.standInVoiceId) throw error;

      this.pause = undefined;
      this.accountProblem = undefined;
      return this.synthesize({ ...utterance, voiceId: this.standInVoiceId }, format, signal);
    }
  }

  /** Undefined too if the list cannot be had, as with a key that may only speak. */
  private async findOwnVoice(refusedId: string, signal: AbortSignal): Promise<string | undefined> {
    const response = await requestOutside(this.context.clock, {
      url: `${this.context.config.voice.api_url}/v2/voices?page_size=100`,
      headers: { 'xi-api-key': apiKey(this.context) ?? '' },
      timeoutMs: TIMEOUT_MS,
      signal,
    }).catch(() => undefined);

    const { voices = [] } = (response && readJson(response, voiceList)) ?? {};
    return OWN_CATEGORIES.flatMap((wanted) => voices.filter(({ category }) => category === wanted)).find(
      ({ voice_id }) => voice_id !== refusedId,
    )?.voice_id;
  }

  private isPaused(): boolean {
    return this.pause !== undefined && isDuring(this.pause, this.context.clock.now());
  }

  private async synthesize(
    { text, voiceId, settings }: Utterance,
    format: AudioFormat,
    signal: AbortSignal,
  ): Promise<string> {
    const { api_url, model } = this.context.config.voice;
    if (!/^[\w-]{1,100}$/.test(voiceId))
      throw new Error(`"${truncate(voiceId, 100)}" is not an ElevenLabs voice id.`);

    const query = format === 'wav' ? `?output_format=pcm_${SAMPLE_RATE}` : '';
    const url = `${api_url}/v1/text-to-speech/${voiceId}${query}`;
    const body = JSON.stringify({ text, model_id: model, voice_settings: settings });
    const path = this.cache.pathOf(url + body, format);
    if (await this.cache.touch(path)) return path;

    if (this.isPaused()) throw this.pause?.error;
    const day = localDate(this.context.clock.now(), this.context.timezone);
    this.charge(day, text.length);

    const response = await this.request(url, body, signal);
    if (response.status !== 200 || response.body.length === 0 || isWebPage(response)) {
      this.context.db.run(
        'UPDATE voice_usage SET characters = characters - ? WHERE day = ?',
        text.length,
        day,
      );
      throw this.refusal(response);
    }

    this.accountProblem = undefined;
    await this.cache.add(path, format === 'wav' ? toWav(response.body) : response.body);
    return path;
  }

  /** Before the call, since one whose answer is lost may be billed all the same. */
  private charge(day: string, characters: number): void {
    const { db, config } = this.context;
    const limit = config.voice.daily_characters;
    const used =
      db.get<{ characters: number }>('SELECT characters FROM voice_usage WHERE day = ?', day)?.characters ??
      0;
    if (used + characters > limit)
      throw new Error(
        `Today's ${limit} characters of ElevenLabs are used up. Raise daily_characters under [voice].`,
      );

    db.transaction(() => {
      db.run('DELETE FROM voice_usage');
      db.run('INSERT INTO voice_usage VALUES (?, ?)', day, used + characters);
    });
  }

  private async request(url: string, body: string, signal: AbortSignal): Promise<OutsideResponse> {
    const { clock } = this.context;
    const headers = { 'content-type': 'application/json', 'xi-api-key': apiKey(this.context) ?? '' };
    try {
      return await requestOutside(clock, {
        url,
        method: 'POST',
        headers,
        body,
        timeoutMs: TIMEOUT_MS,
        signal,
      });
    } catch (error) {
      this.pause = { sinceMs: clock.now(), untilMs: clock.now() + OUTAGE_PAUSE_MS, error };
      throw error;
    }
  }

  private refusal(response: OutsideResponse): Error {
    const nowMs = this.context.clock.now();
    const { detail = isWebPage(response) ? 'a web page' : 'no reason given' } =
      readJson(response, errorAnswer) ?? {};
    const { status, headers } = response;
    const cause =
      typeof detail === 'string'
        ? detail
        : [detail.code ?? detail.status, detail.message].filter(Boolean).join(': ');
    const said = `ElevenLabs answered ${status}: ${truncate(cause, 300)}`;
    const error = /voice_not_found|paid_plan_required|library voice/i.test(cause)
      ? new VoiceRefused(`${said} Set voice_id under [voice] to one of your account's voices.`)
      : new Error(said);

    // A spent quota comes as a 401 or a 400, and so does a refused voice. Only the cause tells them apart.
    const isAccount =
      status === 402 ||
      /quota_exceeded/.test(JSON.stringify(detail)) ||
      (status === 401 && !/voice/i.test(cause));
    if (isAccount) this.accountProblem = `${error.message} Check your ElevenLabs key and plan.`;

    const askedMs = retryAfterMs(headers, nowMs) || (status === 429 ? OUTAGE_PAUSE_MS : 0);
    const pauseMs = isAccount ? ACCOUNT_PAUSE_MS : askedMs;
    if (pauseMs) this.pause = { sinceMs: nowMs, untilMs: nowMs + pauseMs, error };
    return error;
  }
}

/** Puts a WAV header on 16-bit mono samples, for the players that cannot decode MP3. */
function toWav(samples: Buffer): Buffer {
  const header = Buffer.alloc(44);
  header.write('RIFF', 0);
  header.writeUInt32LE(36 + samples.length, 4);
  header.write('WAVEfmt ', 8);
  header.writeUInt32LE(16, 16);
  header.writeUInt16LE(1, 20);
  header.writeUInt16LE(1, 22);
  header.writeUInt32LE(SAMPLE_RATE, 24);
  header.writeUInt32LE(SAMPLE_RATE * 2, 28);
  header.writeUInt16LE(2, 32);
  header.writeUInt16LE(16, 34);
  header.write('data', 36);
  header.writeUInt32LE(samples.length, 40);
  return Buffer.concat([header, samples]);
}
