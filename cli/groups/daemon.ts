import type { Command } from 'commander';
import { lazily } from '../../daemon/lib/command/invocation.ts';

export function addDaemonCommands(program: Command): void {
  program
    .command('run')
    .description('run the daemon in the foreground')
    .option('--port <port>', 'the port to listen on (default: PULSE_PORT, else the config, else 31337)')
    .action(lazily(() => import('../commands/run.ts'), 'run'));
  program
    .command('init')
    .description('create what the home folder lacks, overwriting nothing')
    .action(lazily(() => import('../commands/init.ts'), 'init'));
  program
    .command('status')
    .description('show the health of the running daemon')
    .action(lazily(() => import('../commands/status.ts'), 'status'));
  program
    .command('config')
    .description('check the config')
    .command('validate')
    .description('check PULSE.toml, its overlay and .env, starting nothing')
    .action(lazily(() => import('../commands/config.ts'), 'validate'));
  program
    .command('logs')
    .description("print the end of the daemon's log")
    .option('-n, --lines <count>', 'how many lines', '50')
    .option('-f, --follow', 'keep printing new lines')
    .action(lazily(() => import('../commands/logs.ts'), 'logs'));
}
