import { Argument, type Command, Option } from 'commander';
import { lazily } from '../../daemon/lib/command/invocation.ts';

export function addServiceCommands(program: Command): void {
  const load = () => import('../commands/service.ts');
  program
    .command('install')
    .description('run Pulse at each login, under launchd or systemd, starting now')
    .addOption(new Option('--print <manager>', 'only print the definition').choices(['launchd', 'systemd']))
    .action(lazily(load, 'install'));
  program
    .command('uninstall')
    .description('stop Pulse and remove its service, keeping your files')
    .action(lazily(load, 'uninstall'));
  program
    .command('start')
    .description('start the service, or a background process')
    .action(lazily(load, 'start'));
  program.command('stop').description('stop the daemon, however it was started').action(lazily(load, 'stop'));
  program
    .command('restart')
    .description('stop the daemon and start it again')
    .action(lazily(load, 'restart'));
}

export function addUpkeepCommands(program: Command): void {
  program
    .command('doctor')
    .description('check the installation, and say how to fix what is wrong')
    .option('--online', 'also try the configured services, without sending or spending')
    .action(lazily(() => import('../commands/doctor.ts'), 'doctor'));
  program
    .command('backup [file]')
    .description("archive the config, your files and the database (default: into the home's backups/)")
    .option('--secrets', 'include .env, the token and other secrets')
    .action(lazily(() => import('../commands/backup.ts'), 'backup'));
  program
    .command('restore <file>')
    .description('check an archive and restore it, keeping what it replaces')
    .option('--check', 'only check it')
    .option('--overwrite-user', "restore USER into a folder that holds files and is not this home's")
    .action(lazily(() => import('../commands/backup.ts'), 'restore'));
  program
    .command('repair')
    .description('set a damaged database aside, and go on from the newest sound snapshot')
    .action(lazily(() => import('../commands/backup.ts'), 'repair'));

  const load = () => import('../commands/completions.ts');
  program
    .command('completions')
    .description('print the completions for a shell')
    .addArgument(new Argument('<shell>').choices(['bash', 'zsh', 'fish']))
    .action(lazily(load, 'completions'));
  program.command('complete [words...]', { hidden: true }).action(lazily(load, 'complete'));
}
