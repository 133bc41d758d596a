import { sendJson, serve } from './server.ts';

export const ELEVENLABS_KEY = 'eleven-key';

const RETIRED_VOICES = ['JBFqnCBsd6RMkjVDRZzb', '21m00Tcm4TlvDq8ikWAM', 'EXAVITQu4vr4xnSDxMaL'];

/**
 * ElevenLabs as it is from 2027, without its old default voices. A free plan may use only the account's own `voices`,
 * which are `{ voice_id, category }`, and none from the library. `failures` are `[status, cause]`.
 */
export async function fakeElevenLabs({ isFree = false, voices = [] } = {}) {
  const eleven = { requests: [], failures: [] };
  eleven.url = await serve((request, response, bytes) => {
    // Newer errors name their cause in `code`, and older ones in `status`.
    const refuse = (status, cause) =>
      sendJson(response, status, { detail: { [status === 402 ? 'code' : 'status']: cause, message: 'No.' } });
    if (request.headers['xi-api-key'] !== ELEVENLABS_KEY) return refuse(401, 'invalid_api_key');
    if (request.url.startsWith('/v2/voices')) return sendJson(response, 200, { voices, has_more: false });

    const body = JSON.parse(bytes);
    const id = /^\/v1\/text-to-speech\/([\w-]+)/.exec(request.url)?.[1];
    const isOwn = voices.some(({ voice_id, category }) => voice_id === id && category !== 'professional');
    eleven.requests.push({ url: request.url, ...body });
    if (body.voice_settings.speed > 1.2) return refuse(400, 'invalid_voice_settings');
    if (eleven.failures.length > 0) return refuse(...eleven.failures.shift());
    if (!id || RETIRED_VOICES.includes(id)) return refuse(404, 'voice_not_found');
    if (isFree && !isOwn) return refuse(402, 'paid_plan_required');
    response.end(`audio of ${body.text}`);
  });
  return eleven;
}
