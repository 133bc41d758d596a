import type { Command } from 'commander';
import { lazily } from '../../../daemon/lib/command/invocation.ts';

export function addCommands(program: Command): void {
  const jobs = program.command('jobs').description('list, run and control jobs');
  const load = () => import('./jobs.ts');
  jobs.command('list').description('list the jobs').action(lazily(load, 'list'));
  jobs
    .command('run <name>')
    .description('run a job now and print its output')
    .option('--wait', 'wait for the result (the default)')
    .option('--no-wait', 'only start it')
    .action(lazily(load, 'run'));
  jobs
    .command('history <name>')
    .description("list a job's runs and skipped slots")
    .option('-n, --limit <count>', 'how many records', '20')
    .action(lazily(load, 'history'));
  jobs
    .command('preview <schedule>')
    .description('show the next times of a schedule, or of the job with that name')
    .option('--timezone <zone>', 'an IANA time zone')
    .option('--from <time>', 'start from this ISO 8601 time')
    .option('-n, --count <count>', 'how many times', '5')
    .action(lazily(() => import('./preview.ts'), 'preview'));
  jobs
    .command('why <name>')
    .description('say why a job last ran or did not, and when it runs next')
    .action(lazily(() => import('./why.ts'), 'why'));
  jobs
    .command('pause <name>')
    .description("skip a job's slots until it is resumed")
    .action(lazily(load, 'pause'));
  jobs.command('resume <name>').description('let a paused job run again').action(lazily(load, 'resume'));
  jobs.command('reset <name>').description("clear a job's failures").action(lazily(load, 'reset'));
  jobs.command('cancel <name>').description("end a job's current run").action(lazily(load, 'cancel'));
}
