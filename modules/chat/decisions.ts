import type { AgentService, Answer, Approval } from '../agent/index.ts';
import { chatKey } from './chat-key.ts';
import type { StoredMessage } from './inbox.ts';
import { isQuestion, questionsOf } from './prompts.ts';

interface Asked {
  approval: Approval;
  /** The keys of the chats that it was put to. */
  chats: string[];
  /** Only a message that came later can be meant as the answer. */
  afterMessageId: number;
  /** By the index of the question. */
  picks: Map<number, string>;
}

/** The approvals and questions that wait in chats. A chat can settle only those that it was shown. */
export class Decisions {
  private readonly asked = new Map<string, Asked>();

  add(approval: Approval, chats: string[], afterMessageId: number): void {
    this.asked.set(approval.id, { approval, chats, afterMessageId, picks: new Map() });
  }

  remove(id: string): void {
    this.asked.delete(id);
  }

  /** The id of the question that this message would answer. */
  questionFor(message: StoredMessage): string | undefined {
    return this.waitingIn(message).find(
      ({ approval, afterMessageId }) => isQuestion(approval) && message.id > afterMessageId,
    )?.approval.id;
  }

  decide(agent: AgentService, message: StoredMessage, id: string, answer: Answer): string {
    const { approval } = this.find(message, id);
    const { saved_rules } = agent.approvals.answer(approval.id, answer);
    this.remove(approval.id);
    if (answer.decision === 'deny') return 'Denied.';
    return saved_rules.length > 0 ? `Allowed, and saved: ${saved_rules.join(', ')}` : 'Allowed.';
  }

  pick(
    agent: AgentService,
    message: StoredMessage,
    id: string,
    [question, option]: [number, number],
  ): string {
    const { approval, picks } = this.find(message, id);
    const questions = questionsOf(approval);
    const label = questions[question]?.options[option]?.label;
    if (label === undefined) throw new Error('That is not one of the choices. Write your answer instead.');

    picks.set(question, label);
    if (picks.size === questions.length) this.answer(agent, message, id);
    return `You chose: ${label}`;
  }

  /** Sends the choices so far, with the user's own words if there are any. */
  answer(agent: AgentService, message: StoredMessage, id: string, words?: string): void {
    const { approval, picks } = this.find(message, id);
    const questions = questionsOf(approval);
    const chosen = [...picks].map(([index, label]) =>
      questions.length > 1 ? `${questions[index]?.question} ${label}` : label,
    );
    const answer = [...chosen, words].filter(Boolean).join('\n');
    this.decide(agent, message, id, { decision: 'allow', answer });
  }

  private waitingIn(message: StoredMessage): Asked[] {
    return [...this.asked.values()].filter(({ chats }) => chats.includes(chatKey(message)));
  }

  /** With no id, the only one that was shown before the message came. */
  private find(message: StoredMessage, id: string): Asked {
    const [found, another] = this.waitingIn(message).filter(({ approval, afterMessageId }) =>
      id ? approval.id === id : message.id > afterMessageId,
    );
    if (!found) throw new Error('That is no longer waiting: it was answered, or it expired.');
    if (another) throw new Error(`Several are waiting. Add the id, as in /allow ${found.approval.id}.`);
    return found;
  }
}
