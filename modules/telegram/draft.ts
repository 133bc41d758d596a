import { abortWith } from '../../daemon/abort.ts';
import { every, SECOND_MS, sleep } from '../../daemon/clock.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import type { Progress } from '../chat/index.ts';
import { addressOf, type Bot } from './bot.ts';
import type { TelegramConfig } from './config.ts';
import { HTML } from './sending.ts';

/** Telegram shows the indicator for five seconds. */
const TYPING_MS = 4 * SECOND_MS;
/** A group takes 20 messages a minute. */
const GROUP_INTERVAL_MS = 3 * SECOND_MS;

/** The typing indicator, and one message that is edited as the reply grows. A quick reply needs no draft. */
export function showDraft(
  { context, bot }: { context: ModuleContext<TelegramConfig>; bot: Bot },
  chat: string,
  onDraft: (messageId: string) => void,
): Progress {
  const { chat_id, ...topic } = addressOf(chat);
  const intervalMs = Math.max(context.config.telegram.edit_interval_ms, chat_id < 0 ? GROUP_INTERVAL_MS : 0);
  const ended = new AbortController();
  const release = abortWith(context.signal, ended);
  let latest = '';
  let editing: Promise<void> | undefined;

  const showTyping = () => bot.tryPost((api) => api.sendChatAction(chat_id, 'typing', topic));
  const stopTyping = every(context.clock, TYPING_MS, showTyping);
  void showTyping();

  const keepEditing = async (): Promise<void> => {
    let messageId: number | undefined;
    let shown: string | undefined;
    for (;;) {
      await sleep(context.clock, intervalMs, ended.signal);
      const html = ended.signal.aborted ? undefined : await import('./html.ts');
      if (!html) return;

      const [text] = html.toTelegramParts(latest, { cutNote: '' }).parts;
      if (!text || text === shown) continue;

      const known = messageId;
      if (known !== undefined) {
        if (await bot.tryPost((api) => api.editMessageText(chat_id, known, text, HTML))) shown = text;
        continue;
      }

      const sent = await bot.tryPost((api) => api.sendMessage(chat_id, text, { ...HTML, ...topic }));
      // It may have arrived all the same, and a second try would leave two.
      if (!sent) return;
      [messageId, shown] = [sent.message_id, text];
      onDraft(String(messageId));
    }
  };

  return {
    show(text) {
      latest = text;
      editing ??= keepEditing().catch((error) =>
        context.log.warn({ err: error }, 'A reply was not streamed'),
      );
    },
    async end() {
      stopTyping();
      release();
      ended.abort();
      await editing;
    },
  };
}
