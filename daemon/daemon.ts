import { boot, type Daemon, type DaemonOptions } from './boot.ts';
import { isRecent, MINUTE_MS } from './clock.ts';
import { isCorruption } from './storage/faults.ts';

export type { Daemon, DaemonOptions };

/** Errors that a check of the database does not bear out must not keep the daemon restarting. */
const CHECK_AT_MOST_EVERY_MS = MINUTE_MS;

/**
 * Resolves once Pulse listens and its modules have started. If it throws, nothing is left running.
 * When SQLite finds the database damaged, then or later, Pulse boots again in this process and checks it first.
 */
export async function startDaemon(options: DaemonOptions): Promise<Daemon> {
  const { clock } = options;
  let checkedAtMs = -Infinity;
  let isSuspect = false;
  let isUp = false;
  let rebooting = Promise.resolve();
  let stopping: Promise<void> | undefined;

  const bootChecked = (port: string | undefined): Promise<Daemon> => {
    checkedAtMs = clock.now();
    return boot({ ...options, port }, { isSuspect: true, onCorruption });
  };
  const reboot = async (): Promise<void> => {
    isUp = false;
    current.log.error('The database seems to be damaged. Pulse restarts to check it');
    // Stopping writes to the same database, and so may fail.
    await current.stop().catch(() => {});
    current = await bootChecked(String(current.address.port));
    isUp = true;
  };
  const onCorruption = (): void => {
    if (stopping || isRecent(checkedAtMs, clock.now(), CHECK_AT_MOST_EVERY_MS)) return;
    isSuspect = true;
    if (!isUp) return;

    checkedAtMs = clock.now();
    // The statement that failed is still on the stack, and its request deserves an answer.
    rebooting = new Promise(setImmediate).then(reboot).catch(options.onFatal);
  };

  let current = await boot(options, { isSuspect: false, onCorruption }).catch((error) => {
    if (!isCorruption(error)) throw error;
    isSuspect = false;
    return bootChecked(options.port);
  });
  if (isSuspect) await reboot();
  isUp = true;

  return {
    get address() {
      return current.address;
    },
    get log() {
      return current.log;
    },
    paths: current.paths,
    health: () => current.health(),
    fetch: (request) => current.fetch(request),
    signInPath: () => current.signInPath(),
    stop: () => (stopping ??= rebooting.then(() => current.stop())),
  };
}
