import { existsSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { findProgram } from '../../daemon/children.ts';
import type { Config } from '../../daemon/config/load.ts';
import { resolveUserPath } from '../../daemon/home.ts';
import type { Diagnosis } from '../../daemon/modules/contract.ts';
import { plural, shellQuote } from '../../daemon/text.ts';
import { findClaude } from './claude-job.ts';
import { readCommandNeeds } from './command-needs.ts';
import type { JobSettings } from './config.ts';
import { configuredJobs } from './configured-jobs.ts';
import { searchPath } from './script-job.ts';

export function diagnoseJobs(config: Config): Diagnosis[] {
  const jobs = configuredJobs(config).filter(({ enabled }) => enabled);
  const findings = jobs.flatMap(({ name, runnable, problem }): Diagnosis[] => {
    if (!runnable) {
      return [
        {
          level: 'error',
          message: `The job "${name}" is invalid. ${problem}`,
          fix: 'Correct its [[job]], or set enabled = false in it.',
        },
      ];
    }
    const { settings } = runnable;
    if (settings.type === 'claude') return [diagnoseClaude(settings, config)];
    return settings.type === 'script' ? diagnoseScript(settings, config) : [];
  });

  if (findings.some(({ level }) => level === 'error')) return findings;
  return [
    { level: 'ok', message: `${plural(jobs.length, 'enabled job')}, with no program or script missing.` },
    ...findings,
  ];
}

function diagnoseClaude(job: JobSettings, config: Config): Diagnosis {
  const command = findClaude(job, config.env);
  return command
    ? {
        level: 'note',
        message: `The job "${job.name}" runs ${command}, whose cost is known only afterwards, so one run can pass the daily cap.`,
        fix: 'Set type = "agent" to have each call checked against the caps first.',
      }
    : {
        level: 'warn',
        message: `The job "${job.name}" finds no claude command, so the built-in agent runs it, on your API key.`,
        fix: 'Put claude on the PATH, or set type = "agent" if that is what you want.',
      };
}

function diagnoseScript(job: JobSettings, config: Config): Diagnosis[] {
  const { syntaxError, programs, scripts } = readCommandNeeds(job.command ?? '');
  const error = (cause: string, fix: string): Diagnosis[] => [
    { level: 'error', message: `The job "${job.name}" ${cause}.`, fix },
  ];
  if (syntaxError)
    return error(`has a command that bash cannot parse: ${syntaxError}`, 'Correct its command.');

  const resolvePath = (path: string): string => resolveUserPath(config.paths.home, path, config.env);
  const missingFile = (path: string): Diagnosis[] =>
    existsSync(path)
      ? []
      : error(
          `runs ${path}, which does not exist`,
          'Correct the path in its command, or set enabled = false in it.',
        );

  const diagnoseProgram = (program: string): Diagnosis[] => {
    if (!program.includes('/')) {
      // The daemon puts `pulse` on each job's PATH.
      if (program === 'pulse' || findProgram(program, searchPath(job, config.env))) return [];
      return error(
        `runs ${program}, which is not on its PATH`,
        `Install ${program}, or give its full path. A service takes its PATH from the shell that runs \`pulse install\`.`,
      );
    }

    const path = resolvePath(program);
    if (!existsSync(path) || findProgram(basename(path), dirname(path))) return missingFile(path);
    return error(`runs ${path}, which is not executable`, `chmod +x ${shellQuote(path)}`);
  };

  return [...programs.flatMap(diagnoseProgram), ...scripts.map(resolvePath).flatMap(missingFile)];
}
