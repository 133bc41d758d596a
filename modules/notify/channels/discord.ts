import * as z from 'zod/mini';
import { SECOND_MS } from '../../../daemon/clock.ts';
import { readJson } from '../../../daemon/lib/net/outside-request.ts';
import type { Channel } from '../../../daemon/lib/plugins/channel.ts';
import { splitText } from '../../../daemon/lib/text/split-text.ts';
import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import { truncate } from '../../../daemon/text.ts';
import { isWebAddress } from '../../../daemon/validate.ts';
import { VERSION } from '../../../daemon/version.ts';
import { httpFailure, isReceipt } from '../channel.ts';
import type { NotifyConfig } from '../config.ts';
import { postJson } from './post-json.ts';

const MAX_CONTENT_LENGTH = 2000;

/** Discord may block a client that does not name itself in this form. Pulse has no address, so this is a reserved one. */
const USER_AGENT = `DiscordBot (https://pulse.invalid, ${VERSION})`;

const SUPPRESS_EMBEDS = 1 << 2;
const SUPPRESS_NOTIFICATIONS = 1 << 12;

const errorAnswer = z.object({ message: z.optional(z.string()), retry_after: z.optional(z.number()) });

export function discordChannel(context: ModuleContext<NotifyConfig>): Channel {
  const address = (): string =>
    (context.config.notifications.discord.webhook ?? context.env.DISCORD_WEBHOOK ?? '').trim();

  return {
    name: 'discord',
    isDefault: true,

    missingSetting() {
      if (!context.config.notifications.discord.enabled)
        return 'Set enabled = true under [notifications.discord] in PULSE.toml.';
      return isWebAddress(address())
        ? undefined
        : "Set webhook under [notifications.discord] in PULSE.toml, or DISCORD_WEBHOOK in .env, to the webhook's URL.";
    },

    split({ title, text }, cutNote) {
      const heading = title?.trim() ? `**${escapeMarkup(title.replace(/\s+/g, ' ').trim())}**\n` : '';
      const limit = {
        size: MAX_CONTENT_LENGTH - heading.length,
        measure: (part: string) => escapeMarkup(part).length,
      };
      const { parts, isCut } = splitText(text, limit, cutNote);
      return { parts: parts.map((part, index) => (index === 0 ? heading : '') + escapeMarkup(part)), isCut };
    },

    async send({ text, priority }, signal) {
      const url = new URL(address());
      // Without this, Discord reports success before it has saved the message.
      url.searchParams.set('wait', 'true');
      const body = JSON.stringify({
        content: text,
        allowed_mentions: { parse: [] },
        flags: SUPPRESS_EMBEDS | (priority === 'low' ? SUPPRESS_NOTIFICATIONS : 0),
      });
      const headers = { 'user-agent': USER_AGENT };
      const response = await postJson(context.clock, { url: url.href, body, headers, signal });
      if (isReceipt(response)) return { outcome: 'sent' };

      const { message = 'no reason given', retry_after } = readJson(response, errorAnswer) ?? {};
      return httpFailure(response, context.clock.now(), {
        reason: `Discord answered ${response.status}: ${truncate(message, 200)}.`,
        advice: 'Check webhook under [notifications.discord].',
        afterMs: retry_after && Math.ceil(retry_after * SECOND_MS),
      });
    },
  };
}

/** A bare address is left alone, since a backslash in it would break the link. */
function escapeMarkup(text: string): string {
  return text.replace(/(https?:\/\/[^\s<>[\]()*|`\\]+)|[\\*_~`|[\]<]|(?<=^ {0,8}-?)[#>]/gm, (match, link) =>
    link ? match : `\\${match}`,
  );
}
