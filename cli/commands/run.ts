import { realpathSync } from 'node:fs';
import { join, relative } from 'node:path';
import { findProgram } from '../../daemon/children.ts';
import { systemClock } from '../../daemon/clock.ts';
import { type Daemon, startDaemon } from '../../daemon/daemon.ts';
import { messageOf } from '../../daemon/errors.ts';
import { resolveHome } from '../../daemon/home.ts';
import type { Invocation } from '../../daemon/lib/command/invocation.ts';
import { paint, plain } from '../../daemon/lib/command/terminal.ts';
import { Lifetime } from '../../daemon/modules/lifetime.ts';
import { baseUrl } from '../../daemon/process/address.ts';
import { explainRefusedWrite } from '../../daemon/storage/faults.ts';
import { shellQuote } from '../../daemon/text.ts';
import { builtInModules } from '../../modules/index.ts';
import { formatLogLine } from '../log-line.ts';
import { relauncherOf } from '../service/relauncher.ts';

/** Service managers are promised an exit within five seconds. */
const EXIT_LIMIT_MS = 4500;

export async function run({ home, options }: Invocation<{ port?: string }>): Promise<void> {
  let daemon: Daemon | undefined;
  let isStopping = false;

  const stop = async (exitCode: number): Promise<void> => {
    if (isStopping) return;
    isStopping = true;
    setTimeout(() => process.exit(1), EXIT_LIMIT_MS);
    try {
      await (await starting).stop();
      process.exit(exitCode);
    } catch (error) {
      console.error(error);
      process.exit(1);
    }
  };
  const isCharged = (error: unknown): boolean => {
    if (Lifetime.charge(error)) return true;
    daemon?.log.error({ err: error }, 'An error that belongs to no module was not caught');
    console.error(error);
    return false;
  };

  for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, () => stop(0));
  process.on('unhandledRejection', isCharged);
  // After an exception in the host itself, its state cannot be trusted.
  process.on('uncaughtException', (error) => isCharged(error) || stop(1));

  const entryPoint = realpathSync(process.argv[1] ?? '');
  const starting = startDaemon({
    home,
    env: { ...process.env },
    port: options.port,
    modules: builtInModules,
    clock: systemClock,
    entryPoint,
    // A port that was given as a flag is in no config.
    relauncher: relauncherOf(home, entryPoint, () => (options.port ? daemon?.address.port : undefined)),
    // Under a service manager, standard output is a file that nothing rotates.
    echoLog: (line) => daemon && process.stdout.isTTY && console.log(formatLogLine(line)),
    onFatal(error) {
      console.error(`pulse: ${messageOf(explainRefusedWrite(error))}`);
      process.exit(1);
    },
  });
  daemon = await starting;
  printWelcome(daemon);
}

function printWelcome({ address, paths, health, signInPath }: Daemon): void {
  const isInstalled =
    findProgram('pulse', process.env.PATH) && paths.home === resolveHome(undefined, process.env);
  const launcher = join(paths.bin, 'pulse');
  const nearby = relative(process.cwd(), launcher);
  const pulse = isInstalled ? 'pulse' : shellQuote(nearby.startsWith('..') ? launcher : `./${nearby}`);

  const { reasons, subsystems } = health();
  const warnings = subsystems.config?.warnings;
  const askNote = subsystems.agent?.configured
    ? ''
    : paint('dim', '   # after you put ANTHROPIC_API_KEY in .env');

  // The link signs in as the owner, so it stays out of a service manager's log.
  const isWatched = process.stdout.isTTY || process.env.npm_lifecycle_event === 'start';
  const link = isWatched
    ? `${baseUrl(address)}${signInPath()}\n  ${paint('dim', `The link works once, within 5 minutes. \`${pulse} open\` makes another.`)}`
    : `\`${pulse} open\` signs your browser in.`;
  const dashboard = subsystems.dashboard?.status === 'disabled' ? '' : `Open the dashboard:\n\n  ${link}\n\n`;

  console.log(`${paint('bold', 'Pulse')} is listening on ${baseUrl(address)}

  Config  ${paths.config}
  Files   ${paths.user}
  Log     ${paths.logFile}

${dashboard}Try, in another terminal:

  ${pulse} status
  ${pulse} jobs list
  ${pulse} notify "Hello from Pulse"
  ${pulse} user search goals
  ${pulse} ask "which books did I rate highest?"${askNote}
`);
  for (const note of [...reasons, ...(Array.isArray(warnings) ? warnings : [])]) {
    console.log(`${paint('yellow', 'Note:')} ${plain(note)}`);
  }
}
