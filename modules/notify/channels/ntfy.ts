import * as z from 'zod/mini';
import { SECOND_MS } from '../../../daemon/clock.ts';
import type { Environment } from '../../../daemon/home.ts';
import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import { readJson, requestOutside } from '../../../daemon/outside-request.ts';
import { truncate } from '../../../daemon/text.ts';
import { type Channel, httpFailure, isReceipt, type Priority } from '../channel.ts';
import type { NotifyConfig } from '../config.ts';

const TIMEOUT_MS = 10 * SECOND_MS;

/** ntfy turns a body of 4,096 bytes or more into an attachment. */
const MAX_BODY_BYTES = 4095;

const NTFY_PRIORITY: Record<Priority, string> = { low: '2', normal: '3', urgent: '5' };

const errorAnswer = z.object({ error: z.string() });

type NtfySettings = NotifyConfig['notifications']['ntfy'];

export function ntfySettings({ notifications: { ntfy } }: NotifyConfig, env: Environment): NtfySettings {
  return {
    ...ntfy,
    topic: (ntfy.topic ?? env.NTFY_TOPIC)?.trim(),
    token: (ntfy.token ?? env.NTFY_TOKEN)?.trim(),
  };
}

export function missingNtfySetting({ enabled, topic }: NtfySettings): string | undefined {
  if (!enabled) return 'Set enabled = true under [notifications.ntfy] in PULSE.toml.';
  if (!topic) return 'Set topic under [notifications.ntfy] in PULSE.toml, or NTFY_TOPIC in .env.';
  if (!/^[\w-]{1,64}$/.test(topic))
    return 'Set topic under [notifications.ntfy] to at most 64 letters, digits, - and _.';
  return undefined;
}

export function ntfyChannel(context: ModuleContext<NotifyConfig>): Channel {
  const settings = (): NtfySettings => ntfySettings(context.config, context.env);

  return {
    name: 'ntfy',
    isDefault: true,
    limit: { size: MAX_BODY_BYTES, measure: (text) => Buffer.byteLength(text) },
    missingSetting: () => missingNtfySetting(settings()),

    async send({ title, text, priority }, signal) {
      const { server, topic, token } = settings();
      const response = await requestOutside(context.clock, {
        url: `${server}/${topic}`,
        method: 'POST',
        headers: {
          'content-type': 'text/plain; charset=utf-8',
          priority: NTFY_PRIORITY[priority],
          ...(title && { title: encodeHeader(title) }),
          ...(token && { authorization: `Bearer ${token}` }),
        },
        body: text,
        timeoutMs: TIMEOUT_MS,
        signal,
      });
      const { status } = response;
      if (isReceipt(response)) return { outcome: 'sent' };

      const cause = readJson(response, errorAnswer)?.error ?? 'no reason given';
      const setting = status === 401 || status === 403 ? 'token' : 'server and topic';
      return httpFailure(response, context.clock.now(), {
        reason: `ntfy answered ${status}: ${truncate(cause, 200)}.`,
        advice: `Check ${setting} under [notifications.ntfy].`,
      });
    },
  };
}

/** A header carries only ASCII. ntfy decodes RFC 2047, so all else, and text that looks like it, is encoded. */
function encodeHeader(text: string): string {
  const line = text.replace(/\s+/g, ' ').trim();
  const isPlain = /^[ -~]*$/.test(line) && !line.includes('=?');
  return isPlain ? line : `=?UTF-8?B?${Buffer.from(line).toString('base64')}?=`;
}
