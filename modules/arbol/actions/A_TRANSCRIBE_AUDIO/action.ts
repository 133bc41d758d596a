import { withTranscriptionModel } from '../../../../daemon/lib/net/transcription-model.ts';
import { LIMITS } from '../../../../daemon/limits.ts';
import { type ActionContext, type Capabilities, failure, fieldAt, toFailure } from '../../core/action.ts';

const SERVER_TIMEOUT_MS = 9 * 60_000;
const DEFAULT_DAILY_LIMIT = 10;
const COUNT_LIFE_SECONDS = 2 * 24 * 60 * 60;

/** Without a limit, a feed's publisher would decide how many paid calls are made. Returns what counts one. */
async function requireAllowance(
  kv: Capabilities['kv'],
  setting: string | undefined,
): Promise<() => Promise<void>> {
  const limit = setting ? Number(setting) : DEFAULT_DAILY_LIMIT;
  if (!Number.isInteger(limit) || limit < 0)
    throw failure('blocked', 'TRANSCRIPTION_DAILY_LIMIT is not a whole number. Correct it in .env.');

  const key = `calls:${new Date().toISOString().slice(0, 10)}`;
  const calls = async (): Promise<number> => Number((await kv.get(key)) ?? 0);
  if ((await calls()) >= limit)
    throw failure(
      'blocked',
      `The daily limit of ${limit} for transcriptions is reached. Wait until midnight UTC, or raise TRANSCRIPTION_DAILY_LIMIT in .env.`,
    );
  return async () => kv.set(key, (await calls()) + 1, COUNT_LIFE_SECONDS);
}

async function transcribe(
  fetch: Capabilities['fetch'],
  { server, key, model }: { server: string; key: string | undefined; model: string | undefined },
  audio: Blob,
  fileName: string,
): Promise<string> {
  const response = await withTranscriptionModel(model, (name) => {
    const body = new FormData();
    body.set('model', name);
    body.set('file', audio, fileName);
    return fetch(`${server.replace(/\/+$/, '')}/audio/transcriptions`, {
      method: 'POST',
      headers: { accept: 'application/json', ...(key && { authorization: `Bearer ${key}` }) },
      body,
      signal: AbortSignal.timeout(SERVER_TIMEOUT_MS),
    });
  });
  if (response.status === 401)
    throw failure('blocked', 'The transcription server refused TRANSCRIPTION_API_KEY.');
  if (response.status === 402)
    throw failure(
      'blocked',
      "The transcription server asks for payment. Check your account's plan and credit.",
    );
  if (!response.ok)
    throw new Error(
      `The transcription server answered ${response.status}: ${(await response.text()).slice(0, 200)}`,
    );

  const content = fieldAt(await response.json().catch(() => undefined), 'text');
  if (typeof content !== 'string')
    throw new Error('The transcription server gave no transcript. Check TRANSCRIPTION_URL in .env.');
  return content;
}

export default {
  async execute(
    input: { url?: string; audio_url?: string },
    { capabilities: { fetch, kv }, env }: ActionContext<'fetch' | 'kv'>,
  ) {
    const { TRANSCRIPTION_URL: server, TRANSCRIPTION_API_KEY: key, TRANSCRIPTION_MODEL: model } = env;
    if (!server)
      throw failure(
        'blocked',
        'Set TRANSCRIPTION_URL in .env to a server, such as https://api.openai.com/v1.',
      );
    const address = input.audio_url ?? input.url;
    if (!address) throw failure('final', 'Give the address of the audio as url or audio_url.');

    const countCall = await requireAllowance(kv, env.TRANSCRIPTION_DAILY_LIMIT);
    const url = new URL(address);
    const download = await fetch(url, {
      headers: { accept: '*/*', range: `bytes=0-${LIMITS.fetchedBytes - 1}` },
    });
    if (!download.ok) throw new Error(`${url.host} answered ${download.status}.`);
    const audio = await download.blob();
    const wholeBytes = Number(download.headers.get('content-range')?.split('/')[1]);

    const fileName = `audio${/\.\w{3,4}$/.exec(url.pathname)?.[0] ?? '.mp3'}`;
    // Counted first, since a call that times out may still be charged.
    await countCall();
    const content = await transcribe(fetch, { server, key, model }, audio, fileName).catch((error) => {
      const { kind, error: message } = toFailure(error);
      throw Object.assign(failure(kind, message), { is_outage: true });
    });

    return {
      ...input,
      content,
      source: 'whisper',
      audio_bytes: audio.size,
      truncated: wholeBytes > audio.size,
    };
  },
};
