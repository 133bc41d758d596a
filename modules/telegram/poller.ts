import type { Message, Update } from 'grammy/types';
import { backoffMs, isRecent, MINUTE_MS, SECOND_MS, sleep } from '../../daemon/clock.ts';
import { messageOf } from '../../daemon/errors.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import type { ChatService } from '../chat/index.ts';
import { isAddressed, isGroup } from './addressing.ts';
import { type Bot, BotError } from './bot.ts';
import type { TelegramConfig } from './config.ts';
import type { TelegramStore } from './store.ts';
import { toIncoming } from './updates.ts';

const POLL_SECONDS = 30;
/** Telegram answers when the poll's time is up. This much later, the connection is taken for dead. */
const STALL_MS = (POLL_SECONDS + 15) * SECOND_MS;
/** Keeps a server that does not hold polls open from being asked in a tight loop. */
const SHORTEST_POLL_MS = 250;
const LONGEST_RETRY_MS = MINUTE_MS;
/** Two pollers end each other's polls, so one that got through does not show that the other has gone. */
const CONFLICT_SHOWN_MS = 2 * MINUTE_MS;
const CONFLICT_RETRY_MS = 40 * SECOND_MS;

const PAIRING = /^(?:\/(?:start|pair)\s+)?(\w{10})$/;

const ADVICE: Record<number, string> = {
  401: 'The token is wrong or revoked. Get it again from BotFather.',
  404: 'Check bot_token and api_root under [telegram].',
  409: 'Another program is polling this bot, or it has a webhook. Stop that one, or give Pulse a bot of its own.',
};

/** The one long poll. It ends with the module, which the host awaits before it starts another. */
export class Poller {
  /** The latest sender who was not heard, so that the user can find their own id. */
  lastStranger: string | undefined;
  private failure: string | undefined;
  private conflict: { problem: string; atMs: number } | undefined;
  private hasMenu = false;
  private addressedAlbum: string | undefined;
  private readonly context: ModuleContext<TelegramConfig>;
  private readonly bot: Bot;
  private readonly store: TelegramStore;

  constructor(context: ModuleContext<TelegramConfig>, bot: Bot, store: TelegramStore) {
    this.context = context;
    this.bot = bot;
    this.store = store;
  }

  get problem(): string | undefined {
    const { conflict } = this;
    return (
      this.failure ??
      (conflict && isRecent(conflict.atMs, this.context.clock.now(), CONFLICT_SHOWN_MS)
        ? conflict.problem
        : undefined)
    );
  }

  async run(): Promise<void> {
    const { clock, signal, log } = this.context;
    for (let failures = 0; !signal.aborted; ) {
      const startedMs = clock.now();
      try {
        // After a failure, a poll that returns at once shows sooner that all is well.
        const count = await this.poll(failures > 0 ? 0 : POLL_SECONDS);
        const mayRest = count === 0 && failures === 0 && clock.now() - startedMs < SHORTEST_POLL_MS;
        this.failure = undefined;
        failures = 0;
        if (mayRest) await sleep(clock, SHORTEST_POLL_MS, signal);
      } catch (error) {
        if (signal.aborted) return;

        const { status = 0, waitMs = 0 } = error instanceof BotError ? error : {};
        const hasStalled = !status && clock.now() - startedMs >= STALL_MS;
        const problem = [hasStalled && 'The poll stalled.', messageOf(error), ADVICE[status]]
          .filter(Boolean)
          .join(' ');
        if (problem !== this.problem) log.warn('%s', problem);

        const isRepeatedConflict = status === 409 && this.problem === problem;
        failures++;
        this.failure = problem;
        if (status === 409) this.conflict = { problem, atMs: clock.now() };
        const retryMs = isRepeatedConflict
          ? CONFLICT_RETRY_MS
          : backoffMs(failures, SECOND_MS, LONGEST_RETRY_MS);
        await sleep(clock, Math.max(waitMs, retryMs), signal);
      }
    }
  }

  private async poll(timeout: number): Promise<number> {
    const { context, bot, store } = this;
    bot.username ??= (await bot.call((api) => api.getMe())).username;
    if (!this.hasMenu) await this.registerMenu();

    const offset = store.offset(bot.id);
    const updates = await bot.call(
      (api) => api.getUpdates({ offset, timeout, allowed_updates: ['message', 'callback_query'] }),
      STALL_MS,
    );
    const last = updates.at(-1);
    if (!last || context.signal.aborted) return 0;

    // Telegram forgets an update only when a later offset is sent, so none is lost if this fails.
    const heard = context.db.transaction(() => {
      store.saveOffset(bot.id, last.update_id + 1);
      return updates.filter((update) => this.receive(update));
    });
    for (const { callback_query: press } of heard) {
      if (!press) continue;
      context.background(async () => {
        await bot.tryPost((api) => api.answerCallbackQuery(press.id));
        const { message } = press;
        if (message)
          await bot.tryPost((api) => api.editMessageReplyMarkup(message.chat.id, message.message_id));
      });
    }
    return updates.length;
  }

  private receive(update: Update): boolean {
    const incoming = toIncoming(update, this.bot);
    if (!incoming) return false;

    const { from, chat } = update.message ?? {};
    const code = chat?.type === 'private' ? PAIRING.exec(incoming.text.trim())?.[1] : undefined;
    const isPaired = code && this.store.pair(code, { id: incoming.sender, name: from?.first_name ?? '' });
    if (isPaired) this.context.log.info({ sender: incoming.sender }, 'A Telegram user was paired');

    const isHeard = this.chat().receive('telegram', {
      ...incoming,
      text: isPaired ? '/start' : incoming.text,
      isOverheard: update.message && this.isOverheard(update.message),
    });
    if (!isHeard) this.lastStranger = incoming.sender;
    return isHeard;
  }

  private isOverheard(message: Message): boolean {
    if (!isGroup(String(message.chat.id)) || !this.context.config.telegram.require_mention) return false;

    // An album comes as one message for each file, and only the first has the caption.
    const album = message.media_group_id;
    if (!isAddressed(message, this.bot)) return !album || album !== this.addressedAlbum;
    this.addressedAlbum = album ?? this.addressedAlbum;
    return false;
  }

  /** Chat works without a menu, so only a failure that may pass is tried again. */
  private async registerMenu(): Promise<void> {
    const commands = (await this.chat().commands())
      .filter(({ name }) => /^[a-z\d_]{1,32}$/.test(name))
      .map(({ name, summary }) => ({ command: name, description: summary }));
    try {
      await this.bot.call((api) => api.setMyCommands(commands));
      this.hasMenu = true;
    } catch (error) {
      if (error instanceof BotError && error.waitMs) throw error;
      this.hasMenu = error instanceof BotError && error.status === 400;
      this.context.log.debug('%s', `The command menu was not registered. ${messageOf(error)}`);
    }
  }

  private chat(): ChatService {
    const chat = this.context.use('chat');
    if (chat) return chat;
    throw new Error('The chat module is not running, so messages wait at Telegram. See `pulse status`.');
  }
}
