import { findProgram } from '../../../daemon/children.ts';
import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import type { AgentConfig } from '../config.ts';

/** Whether commands can be sandboxed here. It is light enough for health to ask. */
export class SandboxStatus {
  /** Why a trial run failed, once one has. */
  failure: string | undefined;
  private lookup: { missing: string | undefined } | undefined;
  private readonly context: ModuleContext<AgentConfig>;

  constructor(context: ModuleContext<AgentConfig>) {
    this.context = context;
    context.onConfigChange(() => {
      this.lookup = undefined;
    });
  }

  /** Why there is no sandbox, if there is none. */
  missing(): string | undefined {
    const { config, env } = this.context;
    if (config.agent.sandbox === 'off') return 'It is switched off by sandbox under [agent].';

    this.lookup ??= { missing: missingPrograms(env.PATH) };
    return this.lookup.missing ?? this.failure;
  }
}

export function missingPrograms(path: string | undefined): string | undefined {
  if (process.platform === 'darwin')
    return findProgram('sandbox-exec', '/usr/bin') ? undefined : 'This macOS has no sandbox-exec.';
  if (!['bwrap', 'socat'].every((name) => findProgram(name, path)))
    return 'Install the bubblewrap and socat packages, and restart Pulse.';
  // sandbox-runtime finds its programs with it, and would call them all missing.
  return findProgram('which', path) ? undefined : 'Install the which package, and restart Pulse.';
}
