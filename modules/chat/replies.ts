import type { ReplyDetails } from '../../daemon/lib/plugins/surface.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { chatKey } from './chat-key.ts';
import { ANSWERED_IN_PRIVATE } from './groups.ts';
import type { Inbox, Outcome } from './inbox.ts';

export interface Reply {
  outcome: Outcome;
  text: string | null;
}

/** Hands what is said in a chat to the outbox. */
export class Replies {
  private readonly context: ModuleContext;
  private readonly inbox: Inbox;

  constructor(context: ModuleContext, inbox: Inbox) {
    this.context = context;
    this.inbox = inbox;
  }

  /** Ends a message and stores its reply in one commit. A command's output goes to `privateChat`, if given. */
  finish(id: number, { outcome, text }: Reply, privateChat?: string): void {
    this.context.db.transaction(() => {
      if (privateChat) this.inbox.redirectOutput(id, privateChat);
      this.inbox.finish(id, outcome, text, this.context.clock.now());
      this.sendStored();
    });
  }

  /** While the outbox is down, replies wait in the inbox. */
  sendStored(): void {
    this.context.db.transaction(() => {
      for (const { id, surface, chat, draft, reply, reply_chat } of this.inbox.unsentReplies()) {
        const notificationId = this.say(surface, reply_chat ? { chat: reply_chat } : { chat, draft }, reply);
        if (reply_chat) this.say(surface, { chat }, ANSWERED_IN_PRIVATE);
        if (notificationId) this.inbox.markSent(id, notificationId);
      }
    });
  }

  say(surface: string, details: ReplyDetails, text: string): string | undefined {
    return this.context.use('notify')?.send({
      source: chatKey({ surface, chat: details.chat }),
      message: this.context.secrets.redact(text),
      channels: [`${surface}-chat`],
      details,
    });
  }
}
