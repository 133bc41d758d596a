import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import type { Guard, Restrictions } from '../extension.ts';
import type { Action } from './actions.ts';

/** The modules that tighten the agent's rights, with what each judges. A module that is down is not plugged in. */
const JUDGED_BY: Record<string, Action['kind'][]> = {
  hooks: ['read', 'edit', 'command', 'mention', 'unknown'],
  containment: ['edit'],
};

/** A turn reads the hooks module's rules about paths only as it begins. One that missed them asks instead. */
export function absentRestrictions(context: ModuleContext): Restrictions {
  return { deny: [], ask: context.isDown('hooks') ? ['Read', 'Edit', 'Bash'] : [] };
}

/** Refuses what a module would have judged, for as long as it is switched on and not running. */
export function absentGuards(context: ModuleContext): Guard {
  return ({ actions }) => {
    const [name] =
      Object.entries(JUDGED_BY).find(
        ([name, kinds]) => context.isDown(name) && actions.some(({ kind }) => kinds.includes(kind)),
      ) ?? [];
    if (!name) return undefined;

    return {
      decision: 'deny',
      reason: `The ${name} module must judge this, and is not running. \`pulse status\` says why.`,
    };
  };
}
