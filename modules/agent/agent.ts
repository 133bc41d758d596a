import { setMaxListeners } from 'node:events';
import { abortWithAny } from '../../daemon/abort.ts';
import { PulseError } from '../../daemon/errors.ts';
import type { JobOutcome } from '../cron/index.ts';
import type { Turn } from './extension.ts';
import type { Action } from './permissions/actions.ts';
import type { AgentResult } from './responses.ts';
import type { ScheduledCommand, StandingRights } from './scheduled-command.ts';
import type { Core, Parts, TurnRequest } from './session.ts';
import type { Conversation, NewConversation } from './store.ts';

const MAX_WAITING_MESSAGES = 20;

const CRASH_REASON = 'Pulse crashed or was killed before this turn ended. Ask again to go on.';

type Engine = typeof import('./engine.ts') & { parts: Parts };

interface Queue {
  controllers: Set<AbortController>;
  /** Settles when the last work in the queue is over. It never rejects. */
  idle: Promise<unknown>;
}

/** Takes messages, and runs the turns of each conversation one at a time, in the order that they came. */
export class Agent {
  private readonly queues = new Map<string, Queue>();
  private engine: Promise<Engine> | undefined;
  private readonly core: Core;

  constructor(core: Core) {
    this.core = core;
  }

  recoverFromCrash(): void {
    const { context, conversations, turns } = this.core;
    for (const { id, conversation_id } of turns.interruptUnfinished(CRASH_REASON, context.clock.now())) {
      const result = {
        conversation_id,
        turn_id: id,
        status: 'interrupted' as const,
        text: CRASH_REASON,
        reason: CRASH_REASON,
      };
      context.events.emit('agent.result', result, { audience: conversations.find(conversation_id)?.owner });
    }
  }

  /** Throws the 503 that says what to set when there is no model. */
  requireModel(): void {
    this.core.gateway.requireEndpoint();
  }

  /** The conversation that has this owner and key, or else a new one. */
  openConversation(wanted: NewConversation): Conversation {
    const { context, conversations } = this.core;
    const known = wanted.key ? conversations.findByKey(wanted.owner, wanted.key) : undefined;
    return known ?? context.db.withoutSync(() => conversations.create(wanted, context.clock.now()));
  }

  isBusy(conversationId: string): boolean {
    return this.queues.has(conversationId);
  }

  /**
   * Answers a message or carries out a slash command. It rejects only when the turn cannot begin: all that
   * happens later is in the result.
   */
  async ask(message: TurnRequest, signal?: AbortSignal): Promise<AgentResult> {
    if (message.conversation.parent_id && !message.subagent) {
      throw new PulseError(
        'invalid_request',
        "This is a subagent's conversation. Write to the one that it belongs to.",
      );
    }
    const engine = await this.loadEngine();

    // Only the user's own words can be a command.
    const isCommand = message.text.trimStart().startsWith('/') && !message.subagent && !message.outside;
    const request = isCommand ? await engine.interpret(engine.parts, message) : message;
    if ('status' in request) return request;

    this.requireModel();
    const structured = request.schema && (await engine.StructuredAnswer.of(request.schema));
    const { id } = request.conversation;
    this.requireRoom(id);

    const attached = engine.attachmentBlocks(request.attachments ?? []);
    const { context, turns } = this.core;
    // The reservation for the first call is synced to the disk, and takes this with it.
    const turnId = context.db.withoutSync(() => {
      const stored = turns.enqueue(id, request.text, attached, context.clock.now());
      request.onBegin?.(stored);
      return stored;
    });
    return this.inTurn(
      id,
      (controller) => engine.runTurn(engine.parts, { request, turnId, controller, structured }),
      signal,
    );
  }

  async slashCommands(): Promise<{ name: string; summary: string }[]> {
    return (await this.loadEngine()).SLASH_COMMANDS.map(({ name, summary }) => ({ name, summary }));
  }

  /** What the permission check would judge if `Bash` were given this command. */
  async commandActions(command: string, turn: Turn): Promise<Action[]> {
    return (await this.loadEngine()).commandActions(command, turn);
  }

  async isSandboxed(): Promise<boolean> {
    return (await this.loadEngine()).parts.shell.isSandboxed();
  }

  async standingRights(): Promise<StandingRights> {
    const engine = await this.loadEngine();
    return engine.standingRights(engine.parts);
  }

  async runCommand(command: ScheduledCommand): Promise<JobOutcome> {
    const engine = await this.loadEngine();
    return engine.runScheduledCommand(engine.parts, command);
  }

  /** Runs work on a conversation once all that came before it is over. An interrupt aborts its controller. */
  inTurn<Result>(
    conversationId: string,
    work: (controller: AbortController) => Promise<Result>,
    signal?: AbortSignal,
  ): Promise<Result> {
    const { context } = this.core;
    const queue = this.queues.get(conversationId) ?? { controllers: new Set(), idle: Promise.resolve() };
    const controller = new AbortController();
    setMaxListeners(0, controller.signal);
    const release = abortWithAny([context.signal, signal], controller);
    queue.controllers.add(controller);
    this.queues.set(conversationId, queue);

    const result = queue.idle
      .then(() => work(controller))
      .finally(() => {
        release();
        queue.controllers.delete(controller);
        if (queue.controllers.size === 0) this.queues.delete(conversationId);
      });
    queue.idle = result.catch(() => {});
    context.background(() => queue.idle, { isLong: true, mustFinish: true });
    return result;
  }

  /** Ends the current turn with its subagents, those that wait, and the background tasks. False if there was none. */
  async interrupt(conversationId: string): Promise<boolean> {
    const queue = this.queues.get(conversationId);
    for (const controller of queue?.controllers ?? []) controller.abort(new Error('Interrupted on request.'));

    const [stoppedTasks] = await Promise.all([this.core.tasks.stop(conversationId), queue?.idle]);
    for (const child of this.core.conversations.children(conversationId)) await this.interrupt(child.id);
    return queue !== undefined || stoppedTasks > 0;
  }

  async delete(conversationId: string): Promise<void> {
    const { context, conversations } = this.core;
    while (await this.interrupt(conversationId));

    for (const child of conversations.children(conversationId)) await this.delete(child.id);
    conversations.delete(conversationId);
    context.events.forget('conversation_id', conversationId);
  }

  private requireRoom(conversationId: string): void {
    if ((this.queues.get(conversationId)?.controllers.size ?? 0) <= MAX_WAITING_MESSAGES) return;
    throw new PulseError(
      'too_many_requests',
      `${MAX_WAITING_MESSAGES} messages are already waiting in this conversation. Wait, or interrupt it.`,
    );
  }

  loadEngine(): Promise<Engine> {
    this.engine ??= import('./engine.ts').then((engine) => ({
      ...engine,
      parts: engine.createParts(this.core, this),
    }));
    return this.engine;
  }
}
