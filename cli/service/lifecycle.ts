import { spawn } from 'node:child_process';
import {
  closeSync,
  lstatSync,
  mkdirSync,
  openSync,
  readFileSync,
  statSync,
  symlinkSync,
  truncateSync,
} from 'node:fs';
import { dirname, relative } from 'node:path';
import { SECOND_MS } from '../../daemon/clock.ts';
import { loadConfig } from '../../daemon/config/load.ts';
import { codeOf } from '../../daemon/errors.ts';
import { homePaths } from '../../daemon/home.ts';
import type { Health } from '../../daemon/http/responses.ts';
import { Client, CommandError } from '../../daemon/lib/command/client.ts';
import { currentLaunch } from '../../daemon/lib/command/launch.ts';
import { readAddress } from '../../daemon/process/address.ts';
import { isHomeLocked } from '../../daemon/process/instance.ts';
import { MARKER_VARIABLE } from '../../daemon/process/processes.ts';
import type { Service } from './contract.ts';
import { outputFiles } from './output-files.ts';
import { repairDefinition } from './repair.ts';
import { WAIT_LIMIT_MS, waitUntil } from './waiting.ts';

/** Pulse exits within five seconds of SIGTERM unless it is stuck. */
const KILL_AFTER_MS = 8 * SECOND_MS;

/** Nothing rotates the output files, so a start empties one that has grown past this. */
const MAX_OUTPUT_BYTES = 1024 * 1024;

/** Starts the daemon, through its service or else detached. Resolves once it answers, or says why it did not. */
export async function startDaemonOf(home: string, service: Service | undefined): Promise<Health> {
  const { stdout, stderr } = outputFiles(home, { isService: service !== undefined });
  mkdirSync(dirname(stdout), { recursive: true, mode: 0o700 });
  if (service) {
    await repairDefinition(home, service);
    linkForMenubar(home, stdout);
  }
  const descriptors = [stdout, stderr].map((path) => {
    if ((statSync(path, { throwIfNoEntry: false })?.size ?? 0) > MAX_OUTPUT_BYTES) truncateSync(path);
    return openSync(path, 'a', 0o600);
  });
  const earlierBytes = statSync(stderr).size;
  const complaint = (): string => readFileSync(stderr).subarray(earlierBytes).toString().trim();

  let hasExited = false;
  if (service) {
    await service.start();
  } else {
    const { node, entry } = currentLaunch(home);
    // With a job's marker, the daemon would take itself for that job's orphan.
    const { [MARKER_VARIABLE]: _, ...env } = process.env;
    const child = spawn(node, [entry, 'run', '--home', home], {
      cwd: home,
      env,
      detached: true,
      stdio: ['ignore', ...descriptors],
    });
    for (const event of ['exit', 'error']) {
      child.on(event, () => {
        hasExited = true;
      });
    }
    child.unref();
  }
  for (const descriptor of descriptors) closeSync(descriptor);

  const outcome = await waitUntil(
    async () => (await askHealth(home)) ?? (hasExited || /^pulse: /m.test(complaint())),
  );
  if (typeof outcome === 'object') return outcome;

  const cause =
    complaint().replace(/^pulse: /m, '') ||
    (outcome ? 'It ended without a word.' : `It gave no answer within ${WAIT_LIMIT_MS / SECOND_MS} s.`);
  const retrying = service ? ` ${service.kind} keeps trying until you run \`pulse stop\`.` : '';
  throw new CommandError(
    'cannot_start',
    `Pulse did not start. ${cause}\n\`pulse doctor\` may say more.${retrying}`,
  );
}

/** The original's menu bar opens logs/pulse-stdout.log. */
function linkForMenubar(home: string, target: string): void {
  const { stdout: link } = outputFiles(home, { isService: false });
  mkdirSync(dirname(link), { recursive: true, mode: 0o700 });
  if (!lstatSync(link, { throwIfNoEntry: false })) symlinkSync(relative(dirname(link), target), link);
}

/** Stops the daemon before another is started. */
export async function stopForRestart(home: string, service: Service | undefined): Promise<void> {
  // This loads SQLite. If an upgrade has broken that, the command fails here, and the daemon goes on.
  isHomeLocked(homePaths(home));
  // systemd ends every process of a service that it stops, which may include this one, so its start does both steps.
  if (service?.kind !== 'systemd' || (await service.state()) !== 'active') await stopDaemonOf(home, service);
}

/** Whether this command is part of the daemon's own work, such as a job, which stopping the daemon would end. */
export function isRunByDaemon(home: string): boolean {
  return Boolean(process.env[MARKER_VARIABLE]) && readAddress(homePaths(home)) !== undefined;
}

/** Stops the daemon, however it was started. False if none was running. */
export async function stopDaemonOf(home: string, service: Service | undefined): Promise<boolean> {
  const paths = homePaths(home);
  const wasRunning = readAddress(paths) !== undefined;
  await service?.stop();

  // A pid is believed only while the home is locked: whoever takes the lock removes the address before it.
  const signal = (name: NodeJS.Signals): boolean => {
    const pid = readAddress(paths)?.pid;
    try {
      return (
        pid !== undefined && isHomeLocked(paths) && readAddress(paths)?.pid === pid && process.kill(pid, name)
      );
    } catch (error) {
      if (codeOf(error) !== 'ESRCH') throw error;
      return false;
    }
  };
  const isFree = (): boolean => !isHomeLocked(paths);
  if (isFree()) return wasRunning && readAddress(paths) === undefined;

  // One that is just starting has no address yet.
  await waitUntil(() => isFree() || signal('SIGTERM'), KILL_AFTER_MS);
  if (await waitUntil(isFree, KILL_AFTER_MS)) return true;
  if (signal('SIGKILL') && (await waitUntil(isFree))) return true;
  throw new CommandError(
    'cannot_stop',
    `A process that Pulse cannot identify holds ${paths.lock}. End it by hand.`,
  );
}

/** A restart or an install must not trade a daemon that works for a config that cannot start. */
export function requireStartableConfig(home: string): void {
  loadConfig(home, process.env);
}

/** `undefined` unless the daemon of this home answers. */
export async function askHealth(home: string): Promise<Health | undefined> {
  try {
    const client = new Client(home, 3 * SECOND_MS);
    const health = await client.get<'getHealth'>('/healthz');
    return health.pid === client.address.pid ? health : undefined;
  } catch {
    return undefined;
  }
}
