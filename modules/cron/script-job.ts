import { delimiter } from 'node:path';
import { type ChildResult, FALLBACK_PATH, findProgram } from '../../daemon/children.ts';
import type { Environment } from '../../daemon/home.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { TRANSIENT_EXIT_CODE } from '../../daemon/transient.ts';
import type { JobSettings } from './config.ts';
import type { JobOutcome, JobType } from './job-types.ts';

/** With one of these set, the `claude` command bills the API instead of the user's subscription. */
const API_KEY_VARIABLES = ['ANTHROPIC_API_KEY', 'ANTHROPIC_AUTH_TOKEN'];

/** Claude Code puts any file that its prompt names as `@PATH` into that prompt, even with no tools. No flag stops it. */
export const NO_ATTACHMENTS = { CLAUDE_CODE_DISABLE_ATTACHMENTS: '1' };

export function scriptJobType(context: ModuleContext): JobType {
  return async ({ job, runId, input, signal }) => {
    const env: Environment = {
      ...jobEnvironment(context, job),
      // The script may pipe its untrusted input to `claude`.
      ...(input !== undefined && NO_ATTACHMENTS),
      PULSE_RUN_ID: runId?.toString(),
    };
    const result = await context.runChild({
      command: findShell(env),
      // Bash takes the socket that Node gives it as input for a remote login, and would read ~/.bashrc.
      args: ['--norc', '-c', '--', job.command ?? ''],
      stdin: input,
      cwd: context.paths.home,
      env,
      timeoutMs: job.timeout_ms,
      signal,
    });
    return toOutcome(result);
  };
}

export function findShell({ PATH }: Environment): string {
  return findProgram('bash', `${PATH}${delimiter}${FALLBACK_PATH}`) ?? 'bash';
}

/** Where a job looks for programs, after the folder that holds `pulse`. */
export function searchPath(job: JobSettings, env: Environment): string {
  return job.env.PATH || env.PATH || FALLBACK_PATH;
}

/** A script may call `claude` too, so it gets the API key only by naming it in its own `env`. */
export function jobEnvironment({ env, paths }: ModuleContext, job: JobSettings): Environment {
  return {
    ...withoutApiKeys(env),
    ...job.env,
    PATH: `${paths.bin}${delimiter}${searchPath(job, env)}`,
    PULSE_HOME: paths.home,
    PULSE_JOB: job.name,
  };
}

export function withoutApiKeys(env: Environment): Environment {
  return Object.fromEntries(Object.entries(env).filter(([name]) => !API_KEY_VARIABLES.includes(name)));
}

export function toOutcome({
  ending,
  exitCode,
  killedBy,
  stdout,
  stderr,
  droppedBytes,
}: ChildResult): JobOutcome {
  const outcome = { output: stdout, exitCode, stderr, droppedBytes };
  if (ending === 'exited' && exitCode === 0) return outcome;
  if (ending === 'failed') return { ...outcome, failure: stderr };

  const how = killedBy ? `Killed by ${killedBy}` : `Exited with code ${exitCode}`;
  const lastWords = stderr.trim().slice(-300).toWellFormed();
  return {
    ...outcome,
    failure: lastWords ? `${how}: ${lastWords}` : `${how}.`,
    isTransient: ending === 'exited' && exitCode === TRANSIENT_EXIT_CODE,
  };
}
