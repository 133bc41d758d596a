import type { Command } from 'commander';
import { lazily } from '../../../daemon/lib/command/invocation.ts';

export function addCommands(program: Command): void {
  const local = () => import('./local.ts');
  const workers = () => import('./workers.ts');
  const arbol = program
    .command('arbol')
    .description('run actions, pipelines and flows, here or on Cloudflare Workers');

  arbol.command('list').description('list the actions, pipelines and flows').action(lazily(local, 'list'));
  arbol
    .command('run <name> [input...]')
    .description('run an action or a pipeline on JSON (- for standard input), or on --FIELD VALUE pairs')
    .option('--input <json>', 'the input')
    .option('--remote', 'call the deployed Worker')
    .option('--local', 'run it here, which is the default')
    .allowUnknownOption()
    .action(lazily(local, 'run'));
  arbol
    .command('new <kind> <name>')
    .description('start an action, a pipeline or a flow')
    .option('--url <url...>', "a flow's feeds")
    .option('--opml <file>', "import a flow's feeds, or add them to an existing flow")
    .action(lazily(() => import('./new.ts'), 'create'));
  arbol
    .command('trigger <flow>')
    .description('run a flow now, and wait for it')
    .option('--retry', 'first put back the items that were set aside')
    .option('--remote', 'call the deployed Worker')
    .action(lazily(local, 'trigger'));
  arbol
    .command('build [names...]')
    .description('write Workers for these, or for all of yours, and for what they use')
    .option('--out <folder>', 'where to write them (default: state/workers in the home)')
    .action(lazily(workers, 'build'));
  arbol
    .command('deploy [names...]')
    .description('build, then deploy with your wrangler')
    .option('--out <folder>', 'where to write them (default: state/workers in the home)')
    .option('--dry-run', 'have wrangler check them, and upload nothing')
    .action(lazily(workers, 'deploy'));
}
