import { existsSync } from 'node:fs';
import { loadConfig } from '../../daemon/config/load.ts';
import { PulseError } from '../../daemon/errors.ts';
import { homePaths } from '../../daemon/home.ts';
import type { Invocation } from '../../daemon/lib/command/invocation.ts';
import { cell, paint, paintStatus, plain, printTable, report } from '../../daemon/lib/command/terminal.ts';
import { plural } from '../../daemon/text.ts';
import type { JobOverview } from '../../modules/cron/index.ts';
import { configuredJobs, statusOf } from '../../modules/cron/offline.ts';
import { reviewConfig } from '../config-review.ts';

interface Validation {
  jobs: Pick<JobOverview, 'name' | 'status' | 'problem'>[];
  warnings: string[];
  errors: string[];
}

export async function validate({ home, json }: Invocation): Promise<void> {
  const validation = await examine(home).catch((error): Validation => {
    if (!(error instanceof PulseError)) throw error;
    return { jobs: [], warnings: [], errors: error.message.split('\n') };
  });
  const problemCount =
    validation.errors.length + validation.jobs.filter(({ status }) => status === 'invalid').length;
  if (problemCount > 0) process.exitCode = 1;

  report(json, validation, ({ jobs, warnings, errors }) => {
    if (jobs.length > 0) {
      printTable(
        ['JOB', 'STATUS', 'PROBLEM'],
        jobs.map((job) => [cell(job.name), paintStatus(job.status), cell(job.problem, 400)]),
      );
      console.log();
    }
    for (const warning of warnings) console.log(`${paint('yellow', 'Warning:')} ${plain(warning)}`);
    for (const error of errors) console.log(`${paint('red', 'Error:')} ${plain(error)}`);
    console.log(
      problemCount === 0 ? 'The config is valid.' : `The config has ${plural(problemCount, 'problem')}.`,
    );
  });
}

async function examine(home: string): Promise<Validation> {
  const path = homePaths(home).config;
  if (!existsSync(path))
    throw new PulseError('not_found', `There is no ${path}. Run \`pulse init\`, or give the right --home.`);

  const config = loadConfig(home, process.env);
  const { warnings, sectionProblems, missingModules } = await reviewConfig(config);

  return {
    jobs: configuredJobs(config).map((job) => ({
      name: job.name,
      status: statusOf(job),
      problem: job.problem ?? null,
    })),
    warnings,
    errors: [
      ...(config.overlayProblem ? [config.overlayProblem] : []),
      ...sectionProblems,
      ...missingModules.map((file) => `${file} does not exist. Correct the path of this [[module]].`),
    ],
  };
}
