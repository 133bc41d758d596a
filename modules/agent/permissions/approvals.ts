import { randomUUID } from 'node:crypto';
import { isoTime } from '../../../daemon/clock.ts';
import { PulseError } from '../../../daemon/errors.ts';
import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import type { AgentConfig } from '../config.ts';
import type { Approval } from '../responses.ts';

export const DECISIONS = ['allow', 'always', 'deny'] as const;

/** Its questions wait, and are answered, as approvals are. */
export const QUESTION_TOOL = 'AskUserQuestion';

/** How many settled approvals are remembered, to tell a late answer that it was late. */
const REMEMBERED = 200;

export interface Answer {
  decision: (typeof DECISIONS)[number];
  /** The reply to a question, or a word on why not. */
  answer?: string | undefined;
}

export type Outcome = Answer | { decision: 'expired' | 'withdrawn'; answer?: undefined };

/** The turn that waits for an answer. `root` is the one that the user began. */
interface Asker {
  root: {
    conversationId: string;
    turnId: number;
    request: { conversation: { owner: string } };
    emit(type: string, data: object): void;
  };
  signal: AbortSignal;
}

/** Calls that wait for the user. Every surface hears of each, the first answer wins, and silence denies. */
export class Approvals {
  private readonly waiting = new Map<string, { approval: Approval; settle(outcome: Outcome): void }>();
  private readonly settled = new Map<string, Outcome['decision']>();
  private readonly context: ModuleContext<AgentConfig>;

  constructor(context: ModuleContext<AgentConfig>) {
    this.context = context;
  }

  list(): Approval[] {
    this.expireOverdue();
    return [...this.waiting.values()].map(({ approval }) => approval);
  }

  request(
    { root, signal }: Asker,
    details: Pick<Approval, 'tool' | 'input' | 'reason' | 'rules'>,
  ): Promise<Outcome> {
    if (signal.aborted) return Promise.resolve({ decision: 'withdrawn' });

    const { clock, config, events } = this.context;
    const timeoutMs = config.agent.approval_timeout_ms;
    const approval = {
      id: randomUUID().slice(0, 8),
      conversation_id: root.conversationId,
      turn_id: root.turnId,
      owner: root.request.conversation.owner,
      ...details,
      expires_at: isoTime(clock.now() + timeoutMs),
    };
    const { id, conversation_id, turn_id, owner: audience } = approval;

    return new Promise((resolve) => {
      const withdraw = (): void => settle({ decision: 'withdrawn' });
      const cancelTimeout = clock.after(timeoutMs, () => settle({ decision: 'expired' }));
      const settle = (outcome: Outcome): void => {
        cancelTimeout();
        signal.removeEventListener('abort', withdraw);
        this.waiting.delete(id);
        this.remember(id, outcome.decision);
        events.emit(
          'agent.decision',
          { id, conversation_id, turn_id, decision: outcome.decision },
          { audience },
        );
        resolve(outcome);
      };

      signal.addEventListener('abort', withdraw);
      this.waiting.set(id, { approval, settle });
      events.emit('agent.approval', { ...approval }, { audience });
    });
  }

  find(id: string): Approval {
    this.expireOverdue();
    const approval = this.waiting.get(id)?.approval;
    if (approval) return approval;

    const earlier = this.settled.get(id);
    if (earlier) throw new PulseError('already_decided', `This approval was already settled: ${earlier}.`);
    throw new PulseError(
      'not_found',
      'No approval with this id is waiting. `pulse approvals list` shows those that are.',
    );
  }

  answer(id: string, answer: Answer): { id: string; decision: Answer['decision']; saved_rules: string[] } {
    const { rules } = this.find(id);
    const saved = answer.decision === 'always' ? rules : [];
    for (const rule of saved) this.context.db.run('INSERT OR IGNORE INTO saved_rules VALUES (?)', rule);

    this.waiting.get(id)?.settle(answer);
    return { id, decision: answer.decision, saved_rules: saved };
  }

  savedRules(): string[] {
    return this.context.db.all<{ rule: string }>('SELECT rule FROM saved_rules').map(({ rule }) => rule);
  }

  /** Whether it was there. */
  removeRule(rule: string): boolean {
    return this.context.db.run('DELETE FROM saved_rules WHERE rule = ?', rule).changes > 0;
  }

  /** The timer stands still while the machine sleeps, and nothing may be allowed after its `expires_at`. */
  private expireOverdue(): void {
    for (const { approval, settle } of this.waiting.values()) {
      if (Date.parse(approval.expires_at) < this.context.clock.now()) settle({ decision: 'expired' });
    }
  }

  private remember(id: string, decision: Outcome['decision']): void {
    this.settled.set(id, decision);
    const [oldest] = this.settled.keys();
    if (this.settled.size > REMEMBERED && oldest) this.settled.delete(oldest);
  }
}
