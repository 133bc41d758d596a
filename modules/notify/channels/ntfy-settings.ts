import { hash } from 'node:crypto';
import type { Environment } from '../../../daemon/home.ts';
import type { NotifyConfig } from '../config.ts';

export type NtfySettings = NotifyConfig['notifications']['ntfy'] & { reply_topic: string };

const TOPIC = /^[\w-]{1,64}$/;

export function ntfySettings({ notifications: { ntfy } }: NotifyConfig, env: Environment): NtfySettings {
  const topic = (ntfy.topic ?? env.NTFY_TOPIC)?.trim();
  return {
    ...ntfy,
    topic,
    token: (ntfy.token ?? env.NTFY_TOKEN)?.trim(),
    // Anyone may write to the reply topic, so its name must not give the main topic's away.
    // A getter, so that a start with no button outstanding does not load node:crypto for it.
    get reply_topic() {
      return ntfy.reply_topic || `pulse-${hash('sha256', `replies to ${topic}`).slice(0, 20)}`;
    },
  };
}

export function missingNtfySetting(settings: NtfySettings): string | undefined {
  const { enabled, topic } = settings;
  if (!enabled) return 'Set enabled = true under [notifications.ntfy] in PULSE.toml.';
  if (!topic) return 'Set topic under [notifications.ntfy] in PULSE.toml, or NTFY_TOPIC in .env.';
  if (!TOPIC.test(topic))
    return 'Set topic under [notifications.ntfy] to at most 64 letters, digits, - and _.';
  return undefined;
}

/** A wrong reply topic costs the buttons, and never the message. */
export function replyTopicMistake({ topic, reply_topic }: NtfySettings): string | undefined {
  return TOPIC.test(reply_topic) && reply_topic !== topic
    ? undefined
    : 'Set reply_topic under [notifications.ntfy] to at most 64 letters, digits, - and _, and not to the same as topic. Until then, messages have no buttons.';
}

export function authorization({ token }: NtfySettings): Record<string, string> {
  return token ? { authorization: `Bearer ${token}` } : {};
}
