import { messageOf } from '../../daemon/errors.ts';
import type { Channel, SendResult } from '../../daemon/lib/plugins/channel.ts';
import { requireFields, requireName } from '../../daemon/modules/registration.ts';

/** Another attempt could send the message twice, so it counts as refused. */
const NO_OUTCOME =
  'The channel did not say whether it sent this. Its send must return { outcome: "sent" }, "refused" or "retry".';

/** A channel whose mistakes can fail only its own deliveries. It throws for one that is not a channel at all. */
export function checkedChannel(channel: Channel): Channel {
  requireFields('channel', channel, {
    name: 'string',
    send: 'function',
    limit: 'object?',
    split: 'function?',
    missingSetting: 'function?',
    catchUp: 'function?',
  });
  requireName('channel', channel.name, /^[^\s\p{Lu}]+$/u, 'a word in lower case');
  if (channel.limit)
    requireFields(`limit of the channel "${channel.name}"`, channel.limit, {
      size: 'number',
      measure: 'function',
    });

  const checked: Pick<Channel, 'missingSetting' | 'catchUp' | 'send' | 'split'> = {
    missingSetting() {
      try {
        const missing = channel.missingSetting?.();
        return missing ? String(missing) : undefined;
      } catch (error) {
        return `Its missingSetting failed: ${messageOf(error)}`;
      }
    },
    catchUp() {
      try {
        return channel.catchUp?.();
      } catch {
        // Escalations then go ahead without waiting for this channel.
        return undefined;
      }
    },
    split: channel.split?.bind(channel),
    send: async (part, signal) => checkedResult(await channel.send(part, signal)),
  };
  // The other fields may be getters, which follow the config.
  return Object.setPrototypeOf(checked, channel);
}

function checkedResult(result: SendResult | undefined): SendResult {
  const reason = result?.reason ? messageOf(result.reason) : undefined;
  if (result?.outcome === 'sent') return { outcome: 'sent', reason };

  const explained = { reason: reason ?? 'The channel gave no reason.' };
  if (result?.outcome === 'refused') return { outcome: 'refused', ...explained };
  if (result?.outcome !== 'retry') return { outcome: 'refused', reason: NO_OUTCOME };
  return { ...result, ...explained, afterMs: Number.isFinite(result.afterMs) ? result.afterMs : undefined };
}
