import { PulseError } from '../../daemon/errors.ts';
import type { JobOutcome, JobType } from '../cron/index.ts';
import type { Agent } from './agent.ts';
import type { AgentResult } from './responses.ts';
import type { Core } from './session.ts';

/** Each run is a conversation of its own, so a job's cost does not grow with its history. */
export function agentJobType(agent: Agent, core: Core): JobType {
  return async ({ job, input, spentUsd, signal }) => {
    try {
      agent.requireModel();
    } catch (error) {
      if (!(error instanceof PulseError)) throw error;
      const preface =
        job.type === 'claude'
          ? 'There is no `claude` command on the PATH, so the built-in agent was tried. '
          : '';
      return { output: '', failure: preface + error.message, isFinal: true };
    }

    const source = `job:${job.name}`;
    const conversation = agent.openConversation({ owner: source, title: job.name, model: job.model });
    const result = await agent.ask(
      {
        conversation,
        text: [job.prompt, input].filter(Boolean).join('\n\n'),
        outside: input ? 'webhook' : undefined,
        source,
        budgetUsd: job.budget_usd,
        unattended: { allow: job.allow },
      },
      signal,
    );
    return toJobOutcome(core, result, { spentUsd, budgetUsd: job.budget_usd });
  };
}

export function toJobOutcome(
  { context }: Core,
  { status, text, reason, cost_usd, is_transient, has_changed }: AgentResult,
  { spentUsd = 0, budgetUsd }: { spentUsd?: number | undefined; budgetUsd?: number | undefined },
): JobOutcome {
  const facts = { isFromModel: true, costUsd: cost_usd, hasChanged: has_changed };
  if (status === 'success') return { ...facts, output: text };

  const isSpent = spentUsd + cost_usd >= (budgetUsd ?? context.config.agent.turn_budget_usd);
  return {
    ...facts,
    output: text === reason ? '' : text,
    failure: `${status}: ${reason}`,
    isTransient: is_transient,
    // Trying again after a cap or a refusal would only spend more.
    isFinal: is_transient ? isSpent : status !== 'error',
  };
}
