import type { Cancel } from '../../daemon/clock.ts';
import { RecentFailures } from '../../daemon/lib/recent-failures.ts';
import { defineModule, type HealthReport, type ModuleContext } from '../../daemon/modules/contract.ts';
import { requireFields, requireFunction } from '../../daemon/modules/registration.ts';
import type { KeptSince } from '../../daemon/storage/retention-clock.ts';
import type { JobOutcome } from '../cron/index.ts';
import { Agent } from './agent.ts';
import { SandboxStatus } from './bash/sandbox-status.ts';
import { BackgroundTasks } from './bash/tasks.ts';
import { type AgentConfig, agentSchema } from './config.ts';
import { type Exchange, toExchange } from './exchanges.ts';
import type { Guard, PromptSection, Restrictions } from './extension.ts';
import { Budget } from './gateway/budget.ts';
import { firstOfMonth } from './gateway/caps.ts';
import { type Completion, type CompletionRequest, complete } from './gateway/complete.ts';
import { Gateway } from './gateway/gateway.ts';
import { Ledger } from './gateway/ledger.ts';
import { addSpendRoute } from './gateway/routes.ts';
import { agentJobType, toJobOutcome } from './job-type.ts';
import { scheduleConsolidation } from './memory/nightly-job.ts';
import { absentGuards, absentRestrictions } from './permissions/absent-guards.ts';
import { Approvals } from './permissions/approvals.ts';
import type { AgentResult } from './responses.ts';
import { addApprovalRoutes } from './routes/approvals.ts';
import { addConversationRoutes } from './routes/conversations.ts';
import { addOpenAiRoutes } from './routes/openai.ts';
import { addPermissionRoutes } from './routes/permissions.ts';
import { addTurnRoutes } from './routes/turns.ts';
import type { StandingRights } from './scheduled-command.ts';
import type { Core } from './session.ts';
import { ConversationStore } from './store.ts';
import { type AddedTool, AddedTools } from './tools/added-tools.ts';
import { TurnStore } from './turn-store.ts';

export type { Exchange } from './exchanges.ts';
export type { Guard, PromptSection, Restrictions, Turn } from './extension.ts';
export type { Completion, CompletionRequest } from './gateway/complete.ts';
export type { Action, Objection } from './permissions/actions.ts';
export type { Answer } from './permissions/approvals.ts';
export type { AgentResult, Approval, Spend } from './responses.ts';
export type { Attachment, TurnRequest } from './session.ts';
export type { Conversation } from './store.ts';
export type { Tool } from './tools/tool.ts';

export interface AgentService
  extends Pick<
    Agent,
    | 'openConversation'
    | 'ask'
    | 'interrupt'
    | 'slashCommands'
    | 'commandActions'
    | 'runCommand'
    | 'isSandboxed'
  > {
  approvals: Pick<Approvals, 'list' | 'find' | 'answer'>;
  /** One model call with no tools and no conversation, under the caps. It throws only when there is no model. */
  complete(request: CompletionRequest): Promise<Completion>;
  hasModel(): boolean;
  /** What a turn's result means for the job that asked for it. `spentUsd` is what the run's earlier attempts cost. */
  toJobOutcome(result: AgentResult, costs: { spentUsd?: number; budgetUsd?: number | undefined }): JobOutcome;
  standingRights(): Promise<StandingRights>;
  findExchange(turnId: number): Exchange | undefined;
  /** The newest `limit` that began in the period, oldest first, from every conversation but subagents'. */
  exchangesBetween(fromMs: number, toMs: number, limit: number): Exchange[];
  registerTool(tool: AddedTool): Cancel;
  registerPromptSection(section: PromptSection): Cancel;
  registerGuard(guard: Guard): Cancel;
  registerRestrictions(read: () => Promise<Restrictions>): Cancel;
}

declare module '../../daemon/modules/contract.ts' {
  interface Services {
    agent: AgentService;
  }
}

export default defineModule({
  name: 'agent',
  schema: agentSchema,
  needs: ['cron', 'notify', 'user-index'],

  diagnose: async (...given) => (await import('./diagnose.ts')).diagnoseAgent(...given),

  start(context): AgentService {
    const { db } = context;
    const core: Core = {
      context,
      conversations: new ConversationStore(db),
      turns: new TurnStore(db),
      gateway: startGateway(context),
      approvals: new Approvals(context),
      tasks: new BackgroundTasks(context, (id) => agent.isBusy(id)),
      sandbox: new SandboxStatus(context),
      addedTools: new AddedTools(),
      promptSections: new Set(),
      guards: new Set([absentGuards(context)]),
      restrictions: new Set([async () => absentRestrictions(context)]),
      mcpProblems: new Map(),
      hookFailures: new RecentFailures(context.clock),
    };
    const agent: Agent = new Agent(core);
    agent.recoverFromCrash();

    for (const addRoutes of [
      addTurnRoutes,
      addConversationRoutes,
      addApprovalRoutes,
      addPermissionRoutes,
      addOpenAiRoutes,
    ])
      addRoutes({ ...core, agent });
    context.whenAvailable('cron', (cron) => cron.registerType('agent', agentJobType(agent, core)));
    scheduleConsolidation(core);
    context.reportHealth(() => agentHealth(core));
    context.onPrune((nowMs, keptSince) => prune(core, nowMs, keptSince));

    return {
      openConversation: (wanted) => agent.openConversation(wanted),
      ask: (request, signal) => agent.ask(request, signal),
      interrupt: (conversationId) => agent.interrupt(conversationId),
      approvals: core.approvals,
      complete: (request) => complete(context, core.gateway, request),
      slashCommands: () => agent.slashCommands(),
      commandActions: (command, turn) => agent.commandActions(command, turn),
      isSandboxed: () => agent.isSandboxed(),
      runCommand: (command) => agent.runCommand(command),
      toJobOutcome: (result, costs) => toJobOutcome(core, result, costs),
      hasModel: () => core.gateway.isConfigured,
      standingRights: () => agent.standingRights(),
      findExchange(turnId) {
        const turn = core.turns.find(turnId);
        return turn && toExchange(core, turn);
      },
      exchangesBetween: (...period) => core.turns.between(...period).map((turn) => toExchange(core, turn)),
      registerTool: (tool) => core.addedTools.add(tool),
      registerPromptSection: adderTo(core.promptSections, (section) =>
        requireFields('prompt section', section, { name: 'string', text: 'function' }),
      ),
      registerGuard: adderTo(core.guards, (guard) => requireFunction('guard', guard)),
      registerRestrictions: adderTo(core.restrictions, (read) =>
        requireFunction('source of restrictions', read),
      ),
    };
  },
});

function adderTo<Item>(items: Set<Item>, check: (item: Item) => void): (item: Item) => Cancel {
  return (item) => {
    check(item);
    items.add(item);
    return () => items.delete(item);
  };
}

function startGateway(context: ModuleContext<AgentConfig>): Gateway {
  const ledger = new Ledger(context.db);
  const budget = new Budget(context, ledger);
  ledger.closeAbandoned();
  addSpendRoute(context, ledger, budget);
  context.onPrune((_, keptSince) => {
    const hasMonthlyCap = context.config.agent.monthly_budget_usd !== undefined;
    ledger.prune(keptSince, hasMonthlyCap ? firstOfMonth(budget.today()) : undefined);
  });
  context.whenAvailable('cron', (cron) => cron.registerMeter(budget.meter()));
  return new Gateway(context, budget);
}

/** Having no sandbox is said, but degrades health only where the config requires one. */
function agentHealth({
  context,
  gateway,
  approvals,
  sandbox,
  mcpProblems,
  hookFailures,
  addedTools,
}: Core): HealthReport {
  const report = gateway.health();
  const missing = sandbox.missing();
  const required =
    missing && context.config.agent.sandbox === 'required' && `There is no sandbox. ${missing}`;
  return {
    ...report,
    waiting_approvals: approvals.list().length,
    sandbox: missing ? `none: ${missing}` : 'on',
    problem:
      [report.problem, required, hookFailures.problem, ...mcpProblems.values(), ...addedTools.problems]
        .filter(Boolean)
        .join(' ') || undefined,
  };
}

async function prune({ context, conversations }: Core, nowMs: number, keptSince: KeptSince): Promise<void> {
  conversations.prune(keptSince);
  const [{ pruneChanges }, { pruneOutput }] = await Promise.all([
    import('./file-changes.ts'),
    import('./bash/output.ts'),
  ]);
  if (context.signal.aborted) return;

  pruneChanges(context, keptSince);
  pruneOutput(context.paths, nowMs);
}
