import { delimiter, join } from 'node:path';
import { type ChildResult, findProgram } from '../../daemon/children.ts';
import type { Environment } from '../../daemon/home.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { truncate } from '../../daemon/text.ts';
import { type ClaudeResult, readClaudeResult } from './claude-result.ts';
import { ALLOW_IS_UNUSED, type JobSettings } from './config.ts';
import type { JobOutcome, JobRequest, JobType, SpendMeter } from './job-types.ts';
import {
  findShell,
  jobEnvironment,
  NO_ATTACHMENTS,
  searchPath,
  toOutcome,
  withoutApiKeys,
} from './script-job.ts';

/** No flag has an empty or separate value, since a wrapper script that passes on an unquoted `$@` would drop it. */
const FLAGS = [
  '--print',
  '--output-format=json',
  '--tools=',
  '--setting-sources=',
  '--system-prompt=',
  '--no-session-persistence',
  // The first leaves out the user's MCP servers, and the second any that a wrapper adds.
  '--strict-mcp-config',
  '--disallowedTools=mcp__*',
];

/** Where Claude Code's installers put it. The second is otherwise reached only through a shell alias. */
const OWN_FOLDERS = ['.local/bin', '.claude/local'];

/** Its own ten retries can outlast the job's deadline, and an outage would then count as a timeout and trip the job. */
const FEW_RETRIES = { CLAUDE_CODE_MAX_RETRIES: '2' };

/** Without a `budget_usd`, a run whose failed attempts have cost this much is not tried again. */
const RETRY_BUDGET_USD = 1;

export interface ClaudeJobParts {
  context: ModuleContext;
  meter(): SpendMeter | undefined;
  /** Runs the job when the user has no `claude` command. */
  fallback: JobType;
}

/** The user's own `claude` command. */
export function findClaude(job: JobSettings, env: Environment): string | undefined {
  const home = job.env.HOME ?? env.HOME ?? '';
  const folders = [searchPath(job, env), ...OWN_FOLDERS.map((folder) => join(home, folder))];
  return findProgram('claude', folders.join(delimiter));
}

/** Gives the job's prompt to the user's own `claude` command, with no tools, no files and no transcript. */
export async function runClaudeJob(
  { context, meter, fallback }: ClaudeJobParts,
  request: JobRequest,
): Promise<JobOutcome> {
  const { job, input, spentUsd = 0, signal } = request;
  const command = findClaude(job, context.env);
  if (!command) return fallback(request);

  const refusal = meter()?.refusal() ?? (job.budget_usd === 0 ? 'Its budget_usd is 0. Raise it.' : undefined);
  if (refusal) return { output: '', failure: `budget: ${refusal}`, isFinal: true };

  const env = claudeEnvironment(context, job);
  const model = job.model ?? 'sonnet';
  const budget = job.budget_usd === undefined ? [] : [`--max-budget-usd=${job.budget_usd}`];
  const child = await context.runChild({
    command: findShell(env),
    // A shell can also start a wrapper that has no `#!` line, which macOS itself refuses to.
    args: ['--norc', '-c', 'exec "$0" "$@"', command, ...FLAGS, `--model=${model}`, ...budget],
    stdin: input ? `${job.prompt}\n\n${input}` : job.prompt,
    cwd: context.paths.home,
    env,
    timeoutMs: job.timeout_ms,
    signal,
  });

  const result = readClaudeResult(child.stdout);
  const costUsd = result?.costUsd ?? 0;
  if (costUsd > 0) meter()?.record({ source: `job:${job.name}`, model: result?.model ?? model, costUsd });

  const outcome = judge(child, result);
  return {
    ...outcome,
    costUsd,
    isFromModel: true,
    isFinal: outcome.isFinal || spentUsd + costUsd >= (job.budget_usd ?? RETRY_BUDGET_USD),
    warning: job.allow.length > 0 ? ALLOW_IS_UNUSED : undefined,
  };
}

function claudeEnvironment(context: ModuleContext, job: JobSettings): Environment {
  // A daemon that was started from Claude Code has CLAUDECODE, with which some versions refuse to run.
  const passed = Object.entries(withoutApiKeys(jobEnvironment(context, job))).filter(
    ([name, value]) => name !== 'CLAUDECODE' && !value?.startsWith('sk-ant-api'),
  );
  return { ...FEW_RETRIES, ...Object.fromEntries(passed), ...NO_ATTACHMENTS };
}

function judge(child: ChildResult, result: ClaudeResult | undefined): JobOutcome {
  const ended = toOutcome(child);
  if (result?.isError) {
    const said = truncate(result.text.trim(), 500);
    const advice = /\/login|not logged in/i.test(said)
      ? ' (Run `claude` in a terminal, and log in there.)'
      : '';
    const failure = result.isOverBudget
      ? `budget: ${said}. Raise budget_usd.`
      : `claude failed: ${said}${advice}`;
    return { ...ended, output: '', failure, isTransient: result.isTransient, isFinal: result.isOverBudget };
  }
  // Without a result, a wrapper or an older version gives its reason on either stream.
  if (ended.failure)
    return {
      ...ended,
      failure: toOutcome({ ...child, stderr: child.stderr.trim() || child.stdout }).failure,
    };
  if (!result && child.droppedBytes > 0)
    return { ...ended, output: '', failure: "The answer is past the limit on a job's output. Ask for less." };

  // A wrapper may force another output format, and then prints the answer itself.
  const output = result?.text ?? child.stdout;
  return output.trim()
    ? { ...ended, output }
    : { ...ended, output: '', failure: 'The model gave no answer. To stay quiet, it must answer NO_ACTION.' };
}
