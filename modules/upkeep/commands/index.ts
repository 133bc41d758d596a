import { type Command, Option } from 'commander';
import { lazily } from '../../../daemon/lib/command/invocation.ts';

export function addCommands(program: Command): void {
  program
    .command('menubar')
    .description('print the state for a menu bar')
    .addOption(
      new Option('--format <host>', 'the menu bar (default: the one that runs this)').choices([
        'swiftbar',
        'xbar',
        'argos',
        'waybar',
      ]),
    )
    .option('--plugin', 'print a script for the plug-in folder of SwiftBar, xbar or Argos')
    .action(lazily(() => import('./menubar.ts'), 'menubar'));
}
