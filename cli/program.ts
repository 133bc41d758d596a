import { Command } from 'commander';
import { VERSION } from '../daemon/version.ts';
import { builtInModules } from '../modules/index.ts';
import { addAccessCommands } from './groups/access.ts';
import { addDaemonCommands } from './groups/daemon.ts';
import { addServiceCommands, addUpkeepCommands } from './groups/machine.ts';
import { addOfflineCommands } from './groups/offline.ts';

export async function createProgram(): Promise<Command> {
  const program = new Command('pulse')
    .description('Runs your scheduled jobs, indexes your Markdown and answers questions about it.')
    .version(VERSION)
    .option('--home <dir>', 'the home folder (default: PULSE_HOME, else ~/.pulse)')
    .option('--json', 'print JSON')
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError('Add --help to see the usage.');

  addDaemonCommands(program);
  addServiceCommands(program);
  addUpkeepCommands(program);
  const offered = await Promise.all(builtInModules.entries.map(({ commands }) => commands?.()));
  for (const module of offered) module?.addCommands(program);
  addOfflineCommands(program);
  addAccessCommands(program);
  return program;
}
