import { SECOND_MS } from '../../daemon/clock.ts';
import type { PulseEvent } from '../../daemon/events.ts';
import type { Surface } from '../../daemon/lib/plugins/surface.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { truncate } from '../../daemon/text.ts';
import type { AgentResult, AgentService, Conversation } from '../agent/index.ts';
import { chatKey } from './chat-key.ts';
import { parseCommand } from './commands.ts';
import type { Inbox, StoredMessage } from './inbox.ts';
import type { Reply } from './replies.ts';

const NO_WORDS = 'I finished, and had nothing to say.';

const CUT_SHORT =
  'Pulse stopped while it was working on your message. Part of the work may be done, and none of it was run ' +
  'again. Ask again to go on.';

export interface TurnParts {
  context: ModuleContext;
  inbox: Inbox;
  agent: AgentService;
  surface: Surface;
  controller: AbortController;
}

export function conversationOf(agent: AgentService, message: StoredMessage): Conversation {
  return agent.openConversation({ owner: chatKey(message), key: 'current' });
}

/** Takes a message through the agent, showing the reply as it grows. */
export async function takeTurn(parts: TurnParts, message: StoredMessage): Promise<Reply> {
  const { context, inbox, agent, surface, controller } = parts;
  const { id, text, content } = message;
  const { signal } = controller;
  const { timeoutMs } = surface;
  const overtime = `It took over ${(timeoutMs ?? 0) / SECOND_MS} s. Raise sdk_timeout_ms under [${surface.name}].`;
  const cancelDeadline =
    timeoutMs && context.clock.after(timeoutMs, () => controller.abort(new Error(overtime)));
  const stream = streamReply(parts, message);

  try {
    const request =
      content === null
        ? { text }
        : await context.watch(
            `Opening a message from ${surface.name}`,
            surface.open?.({ text, content }, signal) ?? Promise.resolve({ text }),
          );
    signal.throwIfAborted();
    // A command has effects without beginning a turn.
    if (parseCommand(request.text)) inbox.begin(id);

    const onBegin = (turnId: number): void => {
      inbox.begin(id, turnId);
      stream.follow(turnId);
    };
    const conversation = conversationOf(agent, message);
    const { name: source, maxTurns } = surface;
    const result = await agent.ask(
      { ...request, conversation, source, maxTurns, isOwner: true, onBegin },
      signal,
    );
    return context.signal.aborted && result.status === 'interrupted' ? cutShort(text) : toReply(result);
  } finally {
    if (cancelDeadline) cancelDeadline();
    await stream.end();
  }
}

/** The reply to a message that was running when Pulse died. A turn that had ended still gives its answer. */
export function replyAfterCrash(agent: AgentService | undefined, { turn_id, text }: StoredMessage): Reply {
  const exchange = turn_id === null ? undefined : agent?.findExchange(turn_id);
  if (exchange?.status === 'success')
    return toReply({ status: 'success', text: exchange.answer, reason: null });

  return cutShort(text || exchange?.question || '');
}

function cutShort(question: string): Reply {
  const start = truncate(question, 80).replace(/\s+/g, ' ');
  return { outcome: 'interrupted', text: start ? `${CUT_SHORT}\n> ${start}` : CUT_SHORT };
}

function toReply({ status, text, reason }: Pick<AgentResult, 'status' | 'text' | 'reason'>): Reply {
  const said = text.trim();
  if (status === 'success') return { outcome: 'answered', text: said || NO_WORDS };

  const why = reason || `The turn ended early: ${status}.`;
  return {
    outcome: status === 'interrupted' ? 'interrupted' : 'failed',
    text: said && said !== why.trim() ? `${said}\n\n${why}` : why,
  };
}

function streamReply({ context, inbox, surface }: TurnParts, { id, chat }: StoredMessage) {
  const open = () => surface.showProgress?.(chat, (draft) => inbox.setDraft(id, draft));
  let progress = open();
  let turnId: number | undefined;
  /** What the model wrote before its latest tool call. It stays in the draft, since it may be the answer. */
  let earlier = '';
  let text = '';
  let paused: Promise<void> | undefined;

  const onEvent = ({ type, data }: PulseEvent): void => {
    if (turnId === undefined || data.turn_id !== turnId) return;

    if (type === 'agent.text') {
      text += String(data.text);
      progress ??= open();
      progress?.show(context.secrets.redact(earlier + text));
    } else if (type === 'agent.tool' || type === 'agent.retry') {
      if (type === 'agent.tool' && text.trim()) earlier += `${text.trim()}\n\n`;
      text = '';
    } else if (type === 'agent.approval' && progress) {
      // What comes after the user's decision belongs below it, in a new message.
      paused = progress.end().then(() => inbox.setDraft(id, null));
      progress = undefined;
      earlier = '';
    } else if (type === 'agent.decision') {
      progress ??= open();
    }
  };
  const stopListening = context.events.on('agent.*', onEvent);

  return {
    follow(begun: number): void {
      turnId = begun;
    },
    async end(): Promise<void> {
      stopListening();
      await Promise.all([paused, progress?.end()]);
    },
  };
}
