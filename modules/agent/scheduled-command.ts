import { randomUUID } from 'node:crypto';
import { TRANSIENT_EXIT_CODE } from '../../daemon/transient.ts';
import { analyseCommand } from './bash/analyse.ts';
import { CommandOutput } from './bash/output.ts';
import type { Mode } from './config.ts';
import type { Turn } from './extension.ts';
import { runHooks } from './hooks.ts';
import { sessionOf, withRestrictions } from './open-session.ts';
import type { Action } from './permissions/actions.ts';
import { Permissions, type Policy } from './permissions/check.ts';
import { GuardedPaths } from './permissions/guarded-paths.ts';
import { Places } from './permissions/places.ts';
import { parseRule } from './permissions/rules.ts';
import type { Parts } from './session.ts';

/** A command that passed the permission check in a conversation, to be run after that is over. */
export interface ScheduledCommand {
  command: string;
  /** The real paths that it was allowed to write to. */
  approvedEdits: string[];
  wasSandboxed: boolean;
  timeoutMs: number;
  signal: AbortSignal;
}

/** What a new conversation would start with. Work that the agent scheduled earlier gets no more. */
export interface StandingRights {
  mode: Mode;
  allow: string[];
}

export function standingRights({ context, approvals, setup: loader }: Parts): StandingRights {
  const { allow } = loader.load(new Places(context.paths, context.env));
  const rules = [...allow, ...approvals.savedRules().map(parseRule)];
  return { mode: context.config.agent.mode, allow: rules.map(({ text }) => text) };
}

/** The user's hooks, and other modules' guards, have the say that they would have on `Bash`. Throws if one blocks it. */
export async function commandActions(command: string, turn: Turn): Promise<Action[]> {
  const session = sessionOf(turn);
  const details = { tool_name: 'Bash', tool_input: { command } };
  const { block, permission, updatedInput } = await runHooks(session, 'PreToolUse', 'Bash', details);
  if (block) throw new Error(`A hook blocked this. ${block}`);

  const actions = analyseCommand(command, session.places, await session.parts.shell.isSandboxed());
  const call = { tool: 'Bash', input: { command }, actions };
  // Nobody will be watching when it runs, so the guards judge it as they would a scheduled run's.
  const { policy, guarded } = session.permissions;
  const permissions = new Permissions({ ...policy, isUnattended: true }, session.places, guarded);
  const objections = await Promise.all(
    [...session.parts.guards].map((guard) => guard(call, { ...turn, permissions })),
  );
  const denial = objections.find((objection) => objection?.decision === 'deny');
  if (denial) throw new Error(`Permission denied. ${denial.reason}`);

  const doubt = [
    updatedInput && 'A hook would change this command.',
    permission?.decision === 'ask' && permission.reason,
    ...objections.map((objection) => objection?.reason),
  ].find((reason) => typeof reason === 'string');
  return doubt === undefined ? actions : [...actions, { kind: 'unknown', reason: doubt }];
}

/** Runs it as `Bash` would, unless it could now do more than was allowed then. */
export async function runScheduledCommand(
  { context, setup: loader, shell, restrictions }: Parts,
  { command, approvedEdits, wasSandboxed, timeoutMs, signal }: ScheduledCommand,
): Promise<{ output: string; failure?: string; exitCode?: number | null; isTransient?: boolean }> {
  const places = new Places(context.paths, context.env);
  const { ask, deny, trustedPaths } = withRestrictions(
    loader.load(places),
    await Promise.all([...restrictions].map((read) => read())),
  );
  const policy: Policy = {
    // Only what is forbidden counts now. What asks was settled when the command was scheduled.
    mode: context.config.agent.mode === 'plan' ? 'plan' : 'bypassPermissions',
    isUnattended: false,
    allow: () => [],
    ask,
    deny,
    readable: [],
    outsideSource: () => null,
    isKnownUrl: () => false,
  };
  const permissions = new Permissions(policy, places, new GuardedPaths(places, trustedPaths));
  const isSandboxed = await shell.isSandboxed();
  const actions = analyseCommand(command, places, isSandboxed);

  const decision = permissions.check({ tool: 'Bash', isReadOnly: false, actions });
  const refusal = [
    decision.verdict === 'deny' && decision.reason,
    wasSandboxed && !isSandboxed && 'It was allowed inside the sandbox, and now there is none.',
    actions.some((action) => action.kind === 'edit' && !approvedEdits.includes(action.target.real)) &&
      'It would now write to another file than the one that was allowed.',
  ].find(Boolean);
  if (refusal) return { output: '', failure: `The command was not run. ${refusal}` };

  const printed = new CommandOutput(context.paths, randomUUID().slice(0, 8));
  let output = '';
  const { ending, exitCode } = await shell
    .run({ command, places, permissions, actions, timeoutMs, signal, attach: printed.attach })
    .finally(() => {
      output = printed.finish({ keepFile: false });
    });
  if (ending === 'exited' && exitCode === 0) return { output, exitCode };
  return {
    output,
    exitCode,
    failure: exitCode ? `Exited with code ${exitCode}.` : 'It did not finish.',
    isTransient: exitCode === TRANSIENT_EXIT_CODE,
  };
}
