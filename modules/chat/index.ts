import * as z from 'zod/mini';
import { isoTime } from '../../daemon/clock.ts';
import { newestFirstQuery, toPage } from '../../daemon/http/api.ts';
import { defineModule, type ModuleContext } from '../../daemon/modules/contract.ts';
import { listCommands } from './commands.ts';
import { Dispatcher } from './dispatcher.ts';
import { IN_A_GROUP } from './groups.ts';
import { Inbox } from './inbox.ts';
import { Replies } from './replies.ts';

export type {
  Button,
  IncomingMessage,
  Progress,
  ReplyDetails,
  Surface,
} from '../../daemon/lib/plugins/surface.ts';

export interface ChatService
  extends Pick<Dispatcher, 'register' | 'receive' | 'health'>,
    Pick<Inbox, 'typedTurns'> {
  /** For a surface's menu. */
  commands(): Promise<{ name: string; summary: string }[]>;
}

declare module '../../daemon/modules/contract.ts' {
  interface Services {
    chat: ChatService;
  }
}

export default defineModule({
  name: 'chat',
  schema: z.object({ chat: z.prefault(z.object({ enabled: z.optional(z.boolean()) }), {}) }),
  needs: ['agent', 'cron', 'notify'],

  start(context): ChatService {
    const inbox = new Inbox(context.db);
    const replies = new Replies(context, inbox);
    const dispatcher = new Dispatcher(context, inbox, replies);

    addRoute(context, inbox);
    context.whenAvailable('notify', () => void replies.sendStored());
    context.whenAvailable('agent', (agent) =>
      agent.registerPromptSection({
        name: 'Group chat',
        isPublic: true,
        text: ({ owner }) => (dispatcher.isInGroup(owner) ? IN_A_GROUP : ''),
      }),
    );
    context.reportHealth(() => ({ problem: dispatcher.problem }));
    context.onReady(() => dispatcher.open());
    context.onPrune((nowMs) => inbox.prune(nowMs));
    // It has no settings, and a restart would cut its turns short.
    context.onConfigChange(() => {});

    return {
      register: (surface) => dispatcher.register(surface),
      receive: (surface, message) => dispatcher.receive(surface, message),
      health: (surface) => dispatcher.health(surface),
      typedTurns: (firstTurnId) => inbox.typedTurns(firstTurnId),
      commands: () => listCommands(context),
    };
  },
});

function addRoute({ api }: ModuleContext, inbox: Inbox): void {
  api.route({
    id: 'listChatMessages',
    method: 'GET',
    path: '/api/chat/messages',
    summary: 'What became of each chat message, newest first',
    scopes: ['read'],
    query: z.object(newestFirstQuery),
    handle({ query }) {
      const page = toPage(inbox.list(query.cursor, query.limit + 1), query.limit, ({ id }) => id);
      const messages = page.rows.map(
        ({ id, surface, chat, sender, status, turn_id, notification_id, ...row }) => ({
          id,
          surface,
          chat,
          sender,
          status,
          turn_id,
          notification_id,
          received_at: isoTime(row.received_at),
          finished_at: isoTime(row.finished_at),
        }),
      );
      return { messages, next_cursor: page.next_cursor };
    },
  });
}
