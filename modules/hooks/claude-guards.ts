import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isTable, type Table } from '../../daemon/config/conform.ts';
import { hookDecision, hookRoute } from '../../daemon/lib/net/hook-route.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { shellQuote, truncate } from '../../daemon/text.ts';
import type { HooksConfig } from './config.ts';

/** The most that Claude Code accepts. Since 2.1.271 it ends a Monitor sooner, and has no `persistent` option. */
const WATCHDOG_MS = 3_600_000;

/** The original ships this script, in a folder that has had both spellings. Pulse does not. */
const WATCHDOG_SCRIPTS = ['TOOLS/AgentWatchdog.ts', 'Tools/AgentWatchdog.ts'];

/** Adds the original's two guards for Claude Code, and returns their live counts. */
export function addClaudeGuards(context: ModuleContext<HooksConfig>): object {
  const counts = {
    requests: 0,
    skillGuard: { total: 0, blocked: 0, passed: 0 },
    agentGuard: { total: 0, warned: 0, passed: 0 },
  };
  const inputOf = (event: unknown): Table | undefined => {
    counts.requests++;
    if (!isTable(event)) return undefined;
    return isTable(event.tool_input) ? event.tool_input : {};
  };

  context.api.route(
    hookRoute('guardSkill', '/hooks/skill-guard', 'Deny a skill that is in blocked_skills', (event) => {
      const input = inputOf(event);
      if (!input) return undefined;

      const { skill_guard, blocked_skills } = context.config.hooks;
      const skill = typeof input.skill === 'string' ? input.skill.trim().toLowerCase() : '';
      const isBlocked = skill_guard && blocked_skills.includes(skill);
      counts.skillGuard.total++;
      counts.skillGuard[isBlocked ? 'blocked' : 'passed']++;

      const permissionDecisionReason = `BLOCKED: the skill "${skill}" is in blocked_skills, because it tends to be chosen by mistake. Go on with the user's request without it.`;
      return isBlocked ? hookDecision('deny', { permissionDecisionReason }) : undefined;
    }),
  );

  context.api.route(
    hookRoute('guardSubagent', '/hooks/agent-guard', 'Advise on how a subagent is started', (event) => {
      const input = inputOf(event);
      if (!input) return undefined;

      const advice = context.config.hooks.agent_guard ? adviseOnAgent(input, context.paths.root) : undefined;
      counts.agentGuard.total++;
      counts.agentGuard[advice?.permissionDecisionReason ? 'warned' : 'passed']++;
      return advice && hookDecision('allow', advice);
    }),
  );
  return counts;
}

function adviseOnAgent(input: Table, root: string): Parameters<typeof hookDecision>[1] | undefined {
  if (input.subagent_type === 'Explore' || input.model === 'haiku') return undefined;

  const label = [input.description, input.name, input.subagent_type].find(
    (text) => typeof text === 'string' && text,
  );
  const name = JSON.stringify(truncate(String(label ?? 'unknown'), 200));
  // Since Claude Code 2.1.198, an agent runs in the background unless the call says otherwise.
  const isInForeground = input.run_in_background === false;
  if (input.run_in_background !== true && isMarkedFast(input.prompt)) return undefined;
  if (isInForeground) {
    return {
      permissionDecisionReason: 'Foreground agent warning',
      additionalContext: `WARNING: the agent ${name} will hold up the conversation until it ends. Unless you need its result at once, leave out run_in_background, so that it runs in the background.`,
    };
  }

  const script = WATCHDOG_SCRIPTS.map((path) => join(root, path)).find((path) => existsSync(path));
  if (!script) return undefined;
  return {
    additionalContext: `WATCHDOG: the agent ${name} runs in the background, where it can hang unnoticed. Unless one is already running, start a Monitor with the command \`bun ${shellQuote(script)}\` and timeout_ms: ${WATCHDOG_MS}. Start it again if it expires while the agent is still at work.`,
  };
}

function isMarkedFast(prompt: unknown): boolean {
  if (typeof prompt !== 'string') return false;
  const scopeAt = prompt.search(/##\s{0,20}Scope/i);
  return scopeAt !== -1 && /Timing:\s{0,20}FAST/i.test(prompt.slice(scopeAt));
}
