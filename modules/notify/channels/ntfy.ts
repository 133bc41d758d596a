import * as z from 'zod/mini';
import { SECOND_MS } from '../../../daemon/clock.ts';
import { readJson, requestOutside } from '../../../daemon/lib/net/outside-request.ts';
import type { Channel, OutgoingPart, Priority, SendResult } from '../../../daemon/lib/plugins/channel.ts';
import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import { truncate } from '../../../daemon/text.ts';
import { type ButtonCodes, CODE_LENGTH, type CodedButton, choicesFor } from '../buttons.ts';
import { httpFailure, isReceipt } from '../channel.ts';
import type { NotifyConfig } from '../config.ts';
import { ntfyTitle, splitForNtfy } from './ntfy-parts.ts';
import type { NtfyReplies } from './ntfy-replies.ts';
import { authorization, missingNtfySetting, type NtfySettings, ntfySettings } from './ntfy-settings.ts';

const TIMEOUT_MS = 10 * SECOND_MS;

/** In characters. It fits ten parts even at three bytes each. */
const DIGEST_CAPACITY = 4000;

const NTFY_PRIORITY: Record<Priority, string> = { low: '2', normal: '3', urgent: '5' };

const errorAnswer = z.object({ error: z.string() });

export function ntfyChannel(
  context: ModuleContext<NotifyConfig>,
  codes: ButtonCodes,
  replies: NtfyReplies,
): Channel {
  const settings = (): NtfySettings => ntfySettings(context.config, context.env);

  const publish = async (
    { title, text, priority }: OutgoingPart,
    buttons: CodedButton[],
    signal: AbortSignal,
  ): Promise<SendResult> => {
    const ntfy = settings();
    const response = await requestOutside(context.clock, {
      url: `${ntfy.server}/${ntfy.topic}`,
      method: 'POST',
      headers: {
        'content-type': 'text/plain; charset=utf-8',
        priority: NTFY_PRIORITY[priority],
        ...(title && { title: encodeHeader(ntfyTitle(title)) }),
        ...(buttons.length > 0 && { actions: encodeHeader(JSON.stringify(toActions(ntfy, buttons))) }),
        ...authorization(ntfy),
      },
      body: text,
      timeoutMs: TIMEOUT_MS,
      signal,
    });
    const { status } = response;
    if (isReceipt(response)) return { outcome: 'sent' };

    // After a timeout, or a gateway's error, the message may have arrived with its buttons all the same.
    if (status < 500) codes.withdraw(buttons);
    const cause = readJson(response, errorAnswer)?.error ?? 'no reason given';
    const setting = status === 401 || status === 403 ? 'token' : 'server and topic';
    return httpFailure(response, context.clock.now(), {
      reason: `ntfy answered ${status}: ${truncate(cause, 200)}.`,
      advice: `Check ${setting} under [notifications.ntfy].`,
    });
  };

  return {
    name: 'ntfy',
    isDefault: true,
    rank: 1,
    digestCapacity: DIGEST_CAPACITY,
    missingSetting: () => missingNtfySetting(settings()),
    catchUp: () => replies.catchUp(),

    // Room is left for buttons even while none can be offered, so that a retry finds the same parts.
    split(message, cutNote) {
      const buttons = choicesFor(message).map(({ label }) => ({ label, code: '0'.repeat(CODE_LENGTH) }));
      const ntfy = settings();
      return splitForNtfy(
        { ...message, topic: ntfy.topic ?? '', actions: toActions(ntfy, buttons) },
        cutNote,
      );
    },

    async send(part, signal) {
      const choices = part.isLast ? choicesFor(part) : [];
      if (choices.length === 0 || !replies.canHear) return publish(part, [], signal);
      return publish(part, codes.issue(part.id, choices), signal).finally(() => replies.wake());
    },
  };
}

/** Whoever reads the message reads its buttons, so they carry no token: the phone publishes the code as a guest. */
function toActions(ntfy: NtfySettings, buttons: CodedButton[]): object[] {
  return buttons.map(({ label, code }) => ({
    action: 'http',
    label,
    url: `${ntfy.server}/${ntfy.reply_topic}`,
    method: 'POST',
    body: code,
    clear: true,
  }));
}

/** A header carries only ASCII. ntfy decodes RFC 2047, so all else, and text that looks like it, is encoded. */
function encodeHeader(line: string): string {
  const isPlain = /^[ -~]*$/.test(line) && !line.includes('=?');
  return isPlain ? line : `=?UTF-8?B?${Buffer.from(line).toString('base64')}?=`;
}
