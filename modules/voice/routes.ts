import * as z from 'zod/mini';
import { isRecent, MINUTE_MS, SECOND_MS } from '../../daemon/clock.ts';
import { PulseError } from '../../daemon/errors.ts';
import type { Caller } from '../../daemon/http/api.ts';
import { jsonReply } from '../../daemon/http/replies.ts';
import { truncate } from '../../daemon/text.ts';
import { parseRequest } from '../../daemon/validate.ts';
import type { VoiceContext } from './config.ts';
import { takeEmotion } from './utterance.ts';
import type { VoiceChannel } from './voice-channel.ts';

const CALLS_PER_MINUTE = 300;
const TITLE_LENGTH = 250;

/** The original's routes, with its defaults and its words for success. */
const ROUTES = [
  {
    id: 'speak',
    path: '/notify',
    title: 'PAI Notification',
    message: 'Task completed',
    answer: 'Notification sent',
  },
  {
    id: 'speakAsPersonality',
    path: '/notify/personality',
    title: 'PAI Notification',
    message: 'Notification',
    answer: 'Personality notification sent',
  },
  {
    id: 'speakAsAssistant',
    path: '/voice',
    title: 'PAI Assistant',
    message: 'Task completed',
    answer: 'PAI notification sent',
  },
] as const;

const anything = z.optional(z.unknown());

/** A setting of the wrong type is passed over, since it is no reason to lose the message. */
const speechRequest = z.object({
  message: z.nullish(z.string()),
  title: z.nullish(z.string()),
  voice_id: z.nullish(z.string()),
  voice_name: z.nullish(z.string()),
  voice_enabled: anything,
  voice_settings: anything,
  volume: anything,
  priority: z.catch(z.optional(z.enum(['low', 'normal', 'urgent'])), undefined),
});

export function addRoutes(context: VoiceContext, channel: VoiceChannel): void {
  const { api, clock } = context;
  let window = { startMs: -Infinity, calls: 0 };

  const countCall = (): void => {
    if (!isRecent(window.startMs, clock.now(), MINUTE_MS)) window = { startMs: clock.now(), calls: 0 };
    if (++window.calls > CALLS_PER_MINUTE)
      throw new PulseError(
        'too_many_requests',
        `The limit is ${CALLS_PER_MINUTE} calls a minute. Send fewer.`,
      );
  };

  const store = (body: unknown, route: (typeof ROUTES)[number], caller: Caller): string | undefined => {
    const request = parseRequest(speechRequest, body);
    // The installer's probe asks only whether anyone is there.
    if (request.message === '' && request.voice_enabled === false) return undefined;

    const { text, emotion } = takeEmotion(request.message || route.message);
    if (text.trim() === '') throw new PulseError('invalid_request', 'Invalid message: it holds no text.');
    const outbox = context.need('notify');
    countCall();

    const isSpoken = (request.voice_enabled ?? context.config.voice.default_voice_enabled) !== false;
    return outbox.send({
      source: caller.name,
      title: truncate(request.title || route.title, TITLE_LENGTH),
      message: text,
      priority: request.priority,
      channels: [...(isSpoken ? ['voice'] : []), ...(channel.showsDesktop() ? ['desktop'] : []), 'log'],
      details: {
        voice: request.voice_id || request.voice_name || undefined,
        settings: request.voice_settings,
        volume: request.volume,
        emotion,
      },
    });
  };

  for (const route of ROUTES) {
    api.route({
      id: route.id,
      method: 'POST',
      path: route.path,
      summary: 'Speak a message and show it on the desktop, as the original does',
      open: 'loopback',
      scopes: ['notify'],
      body: z.unknown(),
      handle({ body, caller }) {
        try {
          return { status: 'success' as const, message: route.answer, id: store(body, route, caller) };
        } catch (error) {
          if (!(error instanceof PulseError)) throw error;
          const waitSeconds = Math.ceil((window.startMs + MINUTE_MS - clock.now()) / SECOND_MS);
          const headers = error.status === 429 ? { 'retry-after': String(waitSeconds) } : undefined;
          return jsonReply(error.status, { status: 'error', message: error.message }, headers);
        }
      },
    });
  }

  api.route({
    id: 'preflightNotify',
    method: 'OPTIONS',
    path: '/notify',
    summary: "The original's answer to a preflight",
    open: 'loopback',
    scopes: ['notify'],
    otherStatuses: [204],
    handle: () =>
      new Response(null, {
        status: 204,
        headers: { allow: 'POST, OPTIONS', 'access-control-allow-origin': 'http://localhost' },
      }),
  });

  api.route({
    id: 'getVoiceHealth',
    method: 'GET',
    path: '/voice/health',
    summary: 'How Pulse speaks, and why',
    open: 'loopback',
    scopes: ['read', 'notify'],
    handle() {
      const health = channel.health();
      return { status: health.problem ? ('degraded' as const) : ('healthy' as const), ...health };
    },
  });
}
