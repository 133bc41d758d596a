import type { RecentFailures } from '../../daemon/lib/recent-failures.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import type { Shell } from './bash/sandbox.ts';
import type { SandboxStatus } from './bash/sandbox-status.ts';
import type { BackgroundTasks } from './bash/tasks.ts';
import type { AgentConfig } from './config.ts';
import type { TurnNews } from './events.ts';
import type { Guard, PromptSection, Restrictions, Turn } from './extension.ts';
import type { FileChanges } from './file-changes.ts';
import type { Allowance } from './gateway/budget.ts';
import type { Gateway } from './gateway/gateway.ts';
import type { McpServers } from './mcp/servers.ts';
import type { Approvals } from './permissions/approvals.ts';
import type { Permissions } from './permissions/check.ts';
import type { OutsideText } from './permissions/outside-text.ts';
import type { Places } from './permissions/places.ts';
import type { AgentResult } from './responses.ts';
import type { AgentDefinition } from './setup/definitions.ts';
import type { Setup, SetupLoader } from './setup/setup.ts';
import type { Conversation, ConversationStore, NewConversation } from './store.ts';
import type { AddedTools } from './tools/added-tools.ts';
import type { Tool } from './tools/tool.ts';
import type { TurnStore } from './turn-store.ts';

// The shapes that the parts of the agent share.

/** What exists from the module's start. It is light: an idle daemon holds nothing more. */
export interface Core {
  context: ModuleContext<AgentConfig>;
  conversations: ConversationStore;
  turns: TurnStore;
  gateway: Gateway;
  approvals: Approvals;
  tasks: BackgroundTasks;
  sandbox: SandboxStatus;
  addedTools: AddedTools;
  promptSections: Set<PromptSection>;
  guards: Set<Guard>;
  restrictions: Set<() => Promise<Restrictions>>;
  /** What went wrong with each MCP server that could not be reached. */
  mcpProblems: Map<string, string>;
  hookFailures: RecentFailures;
}

/** What the parts of a turn need of the agent that runs it. */
export interface AgentHandle {
  openConversation(wanted: NewConversation): Conversation;
  ask(message: TurnRequest, signal?: AbortSignal): Promise<AgentResult>;
  interrupt(conversationId: string): Promise<boolean>;
  isBusy(conversationId: string): boolean;
  requireModel(): void;
  inTurn<Result>(
    conversationId: string,
    work: (controller: AbortController) => Promise<Result>,
    signal?: AbortSignal,
  ): Promise<Result>;
}

/** What is added when the first message comes. */
export interface Parts extends Core {
  agent: AgentHandle;
  builtInTools: Tool[];
  setup: SetupLoader;
  changes: FileChanges;
  shell: Shell;
  mcp: McpServers;
}

export interface Attachment {
  name: string;
  bytes: Buffer;
}

export interface TurnRequest {
  conversation: Conversation;
  text: string;
  /** Images, PDFs and text files. Set `outside` too unless the user made them. */
  attachments?: Attachment[] | undefined;
  /** Who pays, as `/api/spend` shows it. */
  source: string;
  /** For this turn alone. */
  model?: string | undefined;
  /** In place of `turn_budget_usd`. The daily cap still holds. */
  budgetUsd?: number | undefined;
  /** In place of `max_turns`. */
  maxTurns?: number | undefined;
  /** The sender is the owner in person, and so may use the commands that widen rights. */
  isOwner?: boolean;
  /** For a scheduled run: it gets these rules and no others, and is never kept waiting for an answer. */
  unattended?: { allow: string[]; deny?: string[] };
  /** Set when someone else wrote some of the text. It names where from, such as `mail`. */
  outside?: string | undefined;
  /** A JSON schema that the answer must fit. */
  schema?: Record<string, unknown> | undefined;
  subagent?: { parent: Session; definition: AgentDefinition };
  /** Rules that the skill or command which the user invoked brings with it. */
  granted?: string[];
  /** Called with the turn's id before its first event, in the transaction that stores the message. */
  onBegin?(turnId: number): void;
}

/** One turn of one conversation, as the agent itself sees it. */
export interface Session {
  parts: Parts;
  /** The part of this that tools and other modules are given. */
  turn: Turn;
  request: TurnRequest;
  conversationId: string;
  turnId: number;
  /** The turn that the user began. For that turn, itself. */
  root: Session;
  depth: number;
  subagentCount: number;
  notificationCount: number;
  /** Whether a tool that can change something has begun to run. It is kept on `root`. */
  hasChanged: boolean;
  allowance: Allowance;
  places: Places;
  permissions: Permissions;
  outside: OutsideText;
  setup: Setup;
  signal: AbortSignal;
  mayUse(toolName: string): boolean;
  /** Announces `agent.TYPE`. */
  emit<Type extends keyof TurnNews>(type: Type, data: TurnNews[Type]): void;
  /** Ends the turn as `interrupted`. */
  stop(reason: string): void;
}
