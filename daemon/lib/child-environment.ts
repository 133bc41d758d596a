import { delimiter } from 'node:path';
import { FALLBACK_PATH, findProgram } from '../children.ts';
import type { Environment } from '../home.ts';
import type { ModuleContext } from '../modules/contract.ts';

/** A list of what to pass, since no list of what to hold back could be complete. */
const PASSED = /^(HOME|PATH|USER|LOGNAME|SHELL|LANG|LC_\w+|TZ|TMPDIR)$/;

/** The environment of the agent's commands, hooks and MCP servers, and of actions. It holds no secret. */
export function childEnvironment({ env, paths }: ModuleContext): Environment {
  const passed = Object.entries(env).filter(([name]) => PASSED.test(name));
  // The launcher there would act with the owner's token.
  const folders = (env.PATH || FALLBACK_PATH).split(delimiter).filter((folder) => folder !== paths.bin);
  return {
    ...Object.fromEntries(passed),
    PATH: folders.join(delimiter),
    CLAUDE_PROJECT_DIR: paths.workspace,
    // A first-level bash takes the socket that Node gives it as input for a remote login, and reads ~/.bashrc.
    SHLVL: '1',
  };
}

export function findBash({ env }: ModuleContext): string {
  return findProgram('bash', `${env.PATH}${delimiter}${FALLBACK_PATH}`) ?? 'bash';
}
