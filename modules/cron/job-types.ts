import { delimiter, join } from 'node:path';
import { type ChildResult, FALLBACK_PATH, findProgram } from '../../daemon/children.ts';
import type { Environment } from '../../daemon/home.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import type { JobSettings } from './config.ts';

/** With one of these set, the `claude` command bills the API instead of the user's subscription. */
const API_KEY_VARIABLES = ['ANTHROPIC_API_KEY', 'ANTHROPIC_AUTH_TOKEN'];

export interface JobRequest {
  job: JobSettings;
  runId?: number;
  /** Text from outside, such as a webhook's payload. It must never reach a command line. */
  input?: string | undefined;
  /** Aborts at the job's deadline, on a cancel and when the daemon stops. */
  signal: AbortSignal;
}

export interface JobOutcome {
  output: string;
  /** Why it failed, if it did. */
  failure?: string | undefined;
  /** Set when trying again could not help. */
  isFinal?: boolean;
  exitCode?: number | null;
  stderr?: string;
  droppedBytes?: number;
}

/** One attempt at a job. The scheduler does the rest: deadline, retries, records and delivery. */
export interface JobType {
  (request: JobRequest): Promise<JobOutcome>;
  /** Being given the same `input` twice does no harm, so that of a run which was cut off can be given again. */
  ignoresRepeats?: boolean;
}

export function scriptJobType(context: ModuleContext): JobType {
  return async ({ job, runId, input, signal }) => {
    const env: Environment = { ...jobEnvironment(context, job), PULSE_RUN_ID: runId?.toString() };
    const result = await context.runChild({
      command: findProgram('bash', `${env.PATH}${delimiter}${FALLBACK_PATH}`) ?? 'bash',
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

/** Runs the user's own `claude` command, or `fallback` when they have none. */
export function claudeJobType(context: ModuleContext, fallback: JobType): JobType {
  return async (request) => {
    const { job, input, signal } = request;
    const env = withoutApiKeys(jobEnvironment(context, job));
    const command = findClaude(job, context.env);
    if (!command) return fallback(request);

    const emptied = ['--tools', '--setting-sources', '--system-prompt'].flatMap((flag) => [flag, '']);
    const result = await context.runChild({
      command,
      args: ['--print', '--model', job.model ?? 'sonnet', '--output-format', 'text', ...emptied],
      stdin: input ? `${job.prompt}\n\n${input}` : job.prompt,
      cwd: context.paths.home,
      env: Object.fromEntries(Object.entries(env).filter(([, value]) => !value?.startsWith('sk-ant-api'))),
      timeoutMs: job.timeout_ms,
      signal,
    });
    return toOutcome(result);
  };
}

/** Where a job looks for programs, after the folder that holds `pulse`. */
export function searchPath(job: JobSettings, env: Environment): string {
  return job.env.PATH || env.PATH || FALLBACK_PATH;
}

/** The user's own `claude` command. */
export function findClaude(job: JobSettings, env: Environment): string | undefined {
  const ownFolder = join(job.env.HOME ?? env.HOME ?? '', '.local/bin');
  return findProgram('claude', [searchPath(job, env), ownFolder].join(delimiter));
}

/** A script may call `claude` too, so it gets the API key only by naming it in its own `env`. */
function jobEnvironment({ env, paths }: ModuleContext, job: JobSettings): Environment {
  return {
    ...withoutApiKeys(env),
    ...job.env,
    PATH: `${paths.bin}${delimiter}${searchPath(job, env)}`,
    PULSE_HOME: paths.home,
    PULSE_JOB: job.name,
  };
}

function withoutApiKeys(env: Environment): Environment {
  return Object.fromEntries(Object.entries(env).filter(([name]) => !API_KEY_VARIABLES.includes(name)));
}

function toOutcome({ ending, exitCode, killedBy, stdout, stderr, droppedBytes }: ChildResult): JobOutcome {
  const outcome = { output: stdout, exitCode, stderr, droppedBytes };
  if (ending === 'exited' && exitCode === 0) return outcome;
  if (ending === 'failed') return { ...outcome, failure: stderr };

  const how = killedBy ? `Killed by ${killedBy}` : `Exited with code ${exitCode}`;
  const lastWords = stderr.trim().slice(-300).toWellFormed();
  return { ...outcome, failure: lastWords ? `${how}: ${lastWords}` : `${how}.` };
}
