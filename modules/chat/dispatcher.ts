import { abortWith } from '../../daemon/abort.ts';
import { type Cancel, SECOND_MS, sleep } from '../../daemon/clock.ts';
import { messageOf } from '../../daemon/errors.ts';
import type { IncomingMessage, Surface } from '../../daemon/lib/plugins/surface.ts';
import { RecentFailures } from '../../daemon/lib/recent-failures.ts';
import type { HealthReport, ModuleContext } from '../../daemon/modules/contract.ts';
import { chatKey } from './chat-key.ts';
import { checkedSurface } from './checked-surface.ts';
import { CHAT_COMMANDS, hasPrivateOutput, parseCommand } from './commands.ts';
import { Decisions } from './decisions.ts';
import { ASKED_IN_PRIVATE } from './groups.ts';
import type { Inbox, StoredMessage } from './inbox.ts';
import { isQuestion, promptsFor } from './prompts.ts';
import type { Replies, Reply } from './replies.ts';
import { conversationOf, replyAfterCrash, takeTurn } from './turn.ts';

/** The agent restarts when its config is saved. A message waits this long for it. */
const AGENT_WAIT_SECONDS = 30;

const TYPE_THE_ANSWER =
  'I am waiting for the answer to my question, and it has to be typed. Type it, or send /stop. Then send this again if you still need to.';

interface Registration {
  surface: Surface;
  sinceMs: number;
  received: number;
  responded: number;
}

/** Answers each stored message once: a chat's turns in order, and its commands and decisions at once. */
export class Dispatcher {
  private readonly surfaces = new Map<string, Registration>();
  private readonly turns = new Map<string, { message: StoredMessage; controller: AbortController }>();
  private readonly taken = new Set<number>();
  private readonly decisions = new Decisions();
  private isOpen = false;
  private isWaking = false;
  private readonly context: ModuleContext;
  private readonly failures: RecentFailures;
  private readonly inbox: Inbox;
  private readonly replies: Replies;

  constructor(context: ModuleContext, inbox: Inbox, replies: Replies) {
    this.context = context;
    this.failures = new RecentFailures(context.clock);
    this.inbox = inbox;
    this.replies = replies;
    context.events.on('agent.approval', ({ data }) => this.ask(data.id));
    context.events.on('agent.decision', ({ data }) => this.decisions.remove(data.id));
  }

  /** Accounts for what a crash cut short, and then takes up what waits. */
  open(): void {
    for (const message of this.inbox.unfinished('running'))
      this.replies.finish(message.id, replyAfterCrash(this.context.use('agent'), message));
    this.isOpen = true;
    this.wake();
  }

  register(given: Surface): Cancel {
    const surface = checkedSurface(given, (callback, error) => {
      this.context.log.error({ err: error }, `The ${callback} of the chat surface "${given.name}" failed`);
      this.failures.note(
        given.name,
        `The ${callback} of the chat surface "${given.name}" failed. \`pulse logs\` shows the cause.`,
      );
    });
    this.surfaces.set(surface.name, {
      surface,
      sinceMs: this.context.clock.now(),
      received: 0,
      responded: 0,
    });
    this.wake();
    return () => {
      if (this.surfaces.get(surface.name)?.surface === surface) this.surfaces.delete(surface.name);
    };
  }

  /** What is wrong with the surfaces. */
  get problem(): string | undefined {
    const outbox = this.context.use('notify');
    const mute = [...this.surfaces.keys()]
      .filter((name) => outbox?.unknownChannel(`${name}-chat`))
      .map(
        (name) => `The chat surface "${name}" cannot reply. Its module must add the channel "${name}-chat".`,
      );
    return [this.failures.problem, ...mute].filter(Boolean).join(' ') || undefined;
  }

  /** Stores a message, within the caller's transaction. False, and nothing is stored, if its sender may not speak. */
  receive(surfaceName: string, message: IncomingMessage): boolean {
    const registration = this.surfaces.get(surfaceName);
    if (!registration) throw new Error(`The surface "${surfaceName}" is not registered.`);
    const lacking = (['id', 'chat', 'sender', 'text'] as const).filter(
      (field) => (message[field] ?? null) === null,
    );
    if (lacking.length > 0) throw new TypeError(`A chat message needs the fields ${lacking.join(', ')}.`);
    if (!registration.surface.allows(message.sender)) return false;
    if (message.isOverheard) return true;

    this.inbox.add(surfaceName, message, this.context.clock.now());
    registration.received++;
    this.wake();
    return true;
  }

  /** Whether the turn that is running for this owner of conversations will be answered in a group. */
  isInGroup(owner: string): boolean {
    const message = this.turns.get(owner)?.message;
    return (
      message !== undefined &&
      this.surfaces.get(message.surface)?.surface.privateChat?.(message) !== undefined
    );
  }

  /** In the original's words. */
  health(surfaceName: string): HealthReport {
    const { sinceMs, received = 0, responded = 0 } = this.surfaces.get(surfaceName) ?? {};
    return {
      uptime_ms: sinceMs === undefined ? 0 : this.context.clock.now() - sinceMs,
      messages_received: received,
      messages_responded: responded,
      processing: [...this.turns.values()].some(({ message }) => message.surface === surfaceName),
    };
  }

  private wake(): void {
    if (!this.isOpen || this.isWaking || this.context.signal.aborted) return;

    this.isWaking = true;
    this.context.background(async () => {
      // The caller may be inside a transaction. Nothing runs before it is committed.
      await new Promise(setImmediate);
      this.isWaking = false;
      if (this.context.signal.aborted) return;
      for (const message of this.inbox.unfinished('waiting')) this.dispatch(message);
    });
  }

  private dispatch(message: StoredMessage): void {
    const registration = this.surfaces.get(message.surface);
    if (!registration || this.taken.has(message.id)) return;
    const work = this.workFor(message, registration.surface);
    if (!work) return;

    this.taken.add(message.id);
    this.context.background(
      async () => {
        const reply = await work().catch((error): Reply | undefined => {
          // One that Pulse's own stop kept from beginning is taken up at the next start.
          return this.context.signal.aborted ? undefined : { outcome: 'failed', text: messageOf(error) };
        });
        const privateChat = hasPrivateOutput(message.text)
          ? registration.surface.privateChat?.(message)
          : undefined;
        if (reply) this.replies.finish(message.id, reply, privateChat);
        if (reply?.text) registration.responded++;

        this.taken.delete(message.id);
        if (this.turns.get(chatKey(message))?.message === message) this.turns.delete(chatKey(message));
        this.wake();
      },
      { isLong: true, mustFinish: true },
    );
  }

  /** Undefined while the message must wait for the turn before it. */
  private workFor(message: StoredMessage, surface: Surface): (() => Promise<Reply>) | undefined {
    const { context, inbox, decisions, replies } = this;
    if (!surface.allows(message.sender)) return async () => ({ outcome: 'dropped', text: null });

    const atOnce = (run: () => string | Promise<string>) => async (): Promise<Reply> => {
      inbox.begin(message.id);
      return { outcome: 'answered', text: await run() };
    };
    const written = parseCommand(message.text);
    const command = CHAT_COMMANDS.find(({ name }) => name === written?.name);
    if (written && command) {
      const call = {
        context,
        message,
        args: written.args,
        decisions,
        replies,
        privateChat: surface.privateChat?.(message),
      };
      return atOnce(() => command.run({ ...call, stop: () => this.stop(message) }));
    }

    const questionId = written ? undefined : decisions.questionFor(message);
    if (questionId && !message.text) return atOnce(() => TYPE_THE_ANSWER);
    if (questionId) {
      return atOnce(() => {
        decisions.answer(context.need('agent'), message, questionId, message.text);
        return 'Noted.';
      });
    }

    if (this.turns.has(chatKey(message))) return undefined;
    const controller = new AbortController();
    this.turns.set(chatKey(message), { message, controller });
    return () => this.runTurn(message, surface, controller);
  }

  private async runTurn(
    message: StoredMessage,
    surface: Surface,
    controller: AbortController,
  ): Promise<Reply> {
    const { context, inbox } = this;
    const release = abortWith(context.signal, controller);
    try {
      for (let waited = 0; waited < AGENT_WAIT_SECONDS && !context.use('agent'); waited++)
        await sleep(context.clock, SECOND_MS, controller.signal);

      const agent = context.need('agent');
      return await takeTurn({ context, inbox, agent, surface, controller }, message);
    } finally {
      release();
    }
  }

  private async stop(message: StoredMessage): Promise<boolean> {
    const turn = this.turns.get(chatKey(message));
    turn?.controller.abort(new Error('Interrupted on request.'));

    const agent = this.context.use('agent');
    const hadWork = await agent?.interrupt(conversationOf(agent, message).id);
    return turn !== undefined || hadWork === true;
  }

  /**
   * Puts an approval to every surface, and never to a group, since it shows the whole call. A question goes only to
   * its own chat, whose next message answers it.
   */
  private ask(id: string): void {
    const waiting = this.context.use('agent')?.approvals.list();
    const approval = waiting?.find((candidate) => candidate.id === id);
    if (!approval) return;

    const origin = this.turns.get(approval.owner)?.message;
    const chats: string[] = [];
    for (const { surface } of this.surfaces.values()) {
      const isOrigin = origin?.surface === surface.name;
      const privateChat = isOrigin ? surface.privateChat?.(origin) : surface.ownerChat?.();
      const chat = isQuestion(approval)
        ? isOrigin && origin.chat
        : (privateChat ?? (isOrigin && origin.chat));
      if (!chat) continue;

      chats.push(chatKey({ surface: surface.name, chat }));
      const isMoved = isOrigin && chat !== origin.chat;
      const preface = isOrigin && !isMoved ? '' : `In a conversation of ${approval.owner}:\n`;
      const place = {
        hasButtons: surface.hasButtons ?? false,
        isGroup: isOrigin && privateChat !== undefined,
      };
      for (const { text, buttons } of promptsFor(approval, place))
        this.replies.say(surface.name, { chat, buttons }, preface + text);
      if (isMoved) this.replies.say(surface.name, { chat: origin.chat }, ASKED_IN_PRIVATE);
    }
    this.decisions.add(approval, chats, this.inbox.newestId());
  }
}
