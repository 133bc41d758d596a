import { MINUTE_MS, sleep } from '../../daemon/clock.ts';
import { messageOf } from '../../daemon/errors.ts';
import { resolveUserPath } from '../../daemon/home.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import type { IncomingMessage } from '../chat/index.ts';
import type { ImessageConfig } from './config.ts';
import { normalHandle } from './handles.ts';
import { type ReceivedMessage, readMessages } from './messages-db.ts';
import { SMS_PREFIX } from './osascript.ts';
import type { ImessageStore } from './store.ts';

/** Allows for a sender's clock that is behind. */
const HISTORY_SLACK_MS = 5 * MINUTE_MS;

/** Pulse shares the user's account and has no handle of its own, so a group calls it by name. */
const GREETING = /^(?:@pulse[,:]?|pulse[,:])\s+(?=\S)/i;
const MENTION = /(?<!\S)@pulse(?![\p{L}\p{N}_])/iu;

export class Poller {
  problem: string | undefined;
  readonly path: string;
  private readonly context: ModuleContext<ImessageConfig>;
  private readonly store: ImessageStore;

  constructor(context: ModuleContext<ImessageConfig>, store: ImessageStore) {
    this.context = context;
    this.store = store;
    this.path = resolveUserPath(context.paths.home, context.config.imessage.db_path, context.env);
  }

  async run(): Promise<void> {
    const { clock, signal, config, log } = this.context;
    while (!signal.aborted) {
      let hasMore = false;
      try {
        hasMore = this.poll();
        this.problem = undefined;
      } catch (error) {
        if (this.problem !== messageOf(error)) log.warn('%s', messageOf(error));
        this.problem = messageOf(error);
      }
      await sleep(clock, hasMore ? 0 : config.imessage.poll_interval_ms, signal);
    }
  }

  /** Stores the messages and the cursor in one transaction. True if more rows wait. */
  private poll(): boolean {
    const { context, store, path } = this;
    const chat = context.use('chat');
    if (!chat) throw new Error('The chat module is not running, so messages wait. See `pulse status`.');

    const cursor = store.cursor(path);
    const { messages, lastRowId, hasMore } = readMessages(path, cursor?.row_id);
    if (lastRowId === cursor?.row_id) return false;

    const since = cursor?.since ?? context.clock.now();
    context.db.transaction(() => {
      store.saveCursor({ path, row_id: lastRowId, since });
      for (const message of messages) {
        const incoming = this.toIncoming(message);
        if (message.sentAtMs >= since - HISTORY_SLACK_MS && !this.isEcho(message, incoming.chat))
          chat.receive('imessage', incoming);
      }
    });
    return hasMore;
  }

  private isEcho({ text, handle, ownHandles, sentAtMs }: ReceivedMessage, chat: string): boolean {
    const isSelf = ownHandles.some((own) => this.normal(own) === this.normal(handle));
    return this.store.takeEcho(text, sentAtMs, isSelf ? chat : null);
  }

  /** A group's message is answered to its sender alone, so the chat is always the sender. */
  private toIncoming(message: ReceivedMessage): IncomingMessage {
    const { guid, handle, isIMessage, isInGroup, text, hasAttachment } = message;
    const sender = (isIMessage ? '' : SMS_PREFIX) + this.normal(handle);
    const content = hasAttachment || !text ? { hasAttachment } : undefined;
    const isOverheard =
      isInGroup &&
      this.context.config.imessage.require_mention &&
      !GREETING.test(text) &&
      !MENTION.test(text);
    const said = isInGroup ? text.replace(GREETING, '') : text;
    return { id: guid, chat: sender, sender, text: said, content, isOverheard };
  }

  private normal(handle: string): string {
    return normalHandle(handle, this.context.config.imessage.country_code);
  }
}
