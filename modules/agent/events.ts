import type { AgentResult, Approval, Task, Todo } from './responses.ts';

/** What a turn announces as `agent.TYPE`, beside the ids of `TurnIds`. */
export interface TurnNews {
  started: { source: string };
  text: { text: string };
  retry: { reason: string };
  notice: { message: string };
  tool: {
    tool_use_id: string;
    tool: string;
    input: unknown;
    status: 'started' | 'ok' | 'error' | 'denied';
    reason?: string;
  };
  todos: { todos: Todo[] };
  compacted: { trigger: 'auto' | 'manual'; turns: number; summary: string | null };
  subagent: {
    id: string;
    parent_id: string | null;
    agent_type: string | null;
    title: string | null;
    status: string;
  };
  result: Omit<AgentResult, 'conversation_id' | 'turn_id'>;
}

type TurnIds = {
  conversation_id: string;
  /** Null for a slash command. */
  turn_id: number | null;
  /** These two are given in a subagent's turn. */
  parent_id?: string | null;
  root_turn_id?: number;
};

type TurnEvents = {
  [Type in Exclude<keyof TurnNews, 'result'> as `agent.${Type}`]: TurnIds & TurnNews[Type];
};

declare module '../../daemon/events.ts' {
  interface EventData extends TurnEvents {
    /** A turn that a crash cut short has no cost or usage. */
    'agent.result': TurnIds & Pick<AgentResult, 'status' | 'text' | 'reason'> & Partial<AgentResult>;
    'agent.approval': Approval;
    'agent.decision': Pick<Approval, 'id' | 'conversation_id' | 'turn_id'> & {
      decision: 'allow' | 'deny' | 'always' | 'expired' | 'withdrawn';
    };
    'agent.task': Omit<Task, 'report'> & { report?: string | null };
    'agent.command': { conversation_id: string; name: string; status: 'success' | 'error' };
  }
}
