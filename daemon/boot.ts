import { AsyncResource } from 'node:async_hooks';
import { chmodSync } from 'node:fs';
import { Children } from './children.ts';
import { type Clock, every, isoTime, MINUTE_MS } from './clock.ts';
import { LiveConfig } from './config/live.ts';
import { loadConfig } from './config/load.ts';
import { watchFiles } from './config/watch.ts';
import { PulseError } from './errors.ts';
import { EventBus } from './events.ts';
import { describeHealth } from './health.ts';
import type { Environment, Paths } from './home.ts';
import { allowedHosts, chosenPort, listenAddresses } from './http/binding.ts';
import { Credentials } from './http/credentials.ts';
import { Gate } from './http/gate.ts';
import { Port } from './http/port.ts';
import type { Health } from './http/responses.ts';
import { HttpServer } from './http/server.ts';
import { type Logger, openLog } from './log.ts';
import type { ModuleList } from './modules/contract.ts';
import type { Host } from './modules/instance.ts';
import { Supervisor } from './modules/supervisor.ts';
import type { DaemonAddress } from './process/address.ts';
import { createMissingFiles } from './process/first-start.ts';
import { announce, lockHome, withdraw } from './process/instance.ts';
import { type Relauncher, Restarts } from './process/restarts.ts';
import { Secrets } from './secrets.ts';
import { isCorruption, isOutOfRoom, isReadOnly } from './storage/faults.ts';
import { openDatabase } from './storage/open.ts';
import { RetentionClock } from './storage/retention-clock.ts';
import { RoomWatch } from './storage/room.ts';
import { plural } from './text.ts';
import { readTextFile } from './text-file.ts';
import { localDate } from './time-zone.ts';

const PRUNE_EVERY_MS = 30 * MINUTE_MS;

export interface DaemonOptions {
  home: string;
  env: Environment;
  modules: ModuleList;
  clock: Clock;
  /** The script that is the `pulse` command. */
  entryPoint: string;
  /** Without one, Pulse cannot restart itself, and only says when it must be restarted. */
  relauncher?: Relauncher;
  port?: string;
  echoLog?: (line: string) => void;
  /** Pulse had to restart itself and could not, so nothing is running. */
  onFatal?: (error: unknown) => void;
}

export interface DamageHandling {
  /** Check the database before opening it. */
  isSuspect: boolean;
  onCorruption(): void;
}

export interface Daemon {
  address: DaemonAddress;
  paths: Paths;
  log: Logger;
  health(): Health;
  /** Answers a request with no socket, as if it had come from loopback. */
  fetch(request: Request): Promise<Response>;
  /** The path of a one-time link that signs a browser in. */
  signInPath(): string;
  stop(): Promise<void>;
}

/** Registers how to undo a step of the start. Stopping runs these in reverse. */
type Defer = (undo: () => unknown) => void;

/** One run of the daemon, on one opening of the database. If it throws, nothing is left running. */
export async function boot(options: DaemonOptions, damage: DamageHandling): Promise<Daemon> {
  const undoSteps: (() => unknown)[] = [];
  const unwind = async (): Promise<void> => {
    const errors: unknown[] = [];
    for (const undo of undoSteps.reverse()) {
      try {
        await undo();
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length > 0) throw errors[0];
  };

  try {
    const daemon = await start(options, damage, (undo) => undoSteps.push(undo));
    let stopping: Promise<void> | undefined;
    return { ...daemon, stop: () => (stopping ??= unwind()) };
  } catch (error) {
    await unwind();
    throw error;
  }
}

async function start(
  options: DaemonOptions,
  damage: DamageHandling,
  defer: Defer,
): Promise<Omit<Daemon, 'stop'>> {
  const { clock } = options;
  const startedAtMs = clock.now();
  const config = new LiveConfig(loadConfig(options.home, options.env), options.env);
  const { paths, timezone } = config.current;
  const wantedPort = chosenPort(options.port, config.current);

  defer(lockHome(paths));
  const port = new Port();
  defer(() => port.close());
  await port.listen(listenAddresses(config.current), wantedPort);

  await createMissingFiles(paths, localDate(startedAtMs, timezone));
  const ownerToken = readOwnerToken(paths);
  const shared = await openShared(options, config, ownerToken, damage, defer);
  const host: Host = { ...shared, health: () => health(), isRestarting: () => restarts.isUnderWay };
  const { log, events, children, store, retention } = host;

  const supervisor = new Supervisor(options.modules, host);
  const { entryPoint, relauncher } = options;
  const restarts = new Restarts({
    clock,
    log,
    events,
    entryPoint,
    relauncher,
    isBusy: () => supervisor.isBusy,
  });
  const room = new RoomWatch(store, paths.state, clock, (outage) => {
    events.emit('storage.recovered', {
      full_since: isoTime(outage.sinceMs),
      was_read_only: outage.isReadOnly,
    });
    void supervisor.reconcile();
  });
  defer(() => restarts.stop());
  defer(() => room.stop());
  // Bound here, so that what follows a fault is not charged to the module whose statement met it.
  store.onError = AsyncResource.bind((error: unknown) => {
    if (isOutOfRoom(error) || isReadOnly(error)) room.noteRefusal(error);
    if (isCorruption(error)) damage.onCorruption();
  });

  const credentials = new Credentials(store, clock, ownerToken);
  const gate = new Gate(credentials, () => allowedHosts(config.current));
  let configWarnings: string[] = [];
  const health = (): Health =>
    describeHealth({
      port: port.number,
      startedAtMs,
      nowMs: clock.now(),
      configProblem: config.problem,
      configWarnings,
      storageProblem: room.problem,
      restartProblem: restarts.problem,
      modules: supervisor.modules,
    });

  const address = { pid: process.pid, host: '127.0.0.1', port: port.number };
  defer(() => withdraw(paths));
  await announce(paths, address, entryPoint);

  const server = new HttpServer(port, { gate, credentials, events, supervisor, restarts, log, health });
  defer(() => server.close());
  port.serve(server);

  const orphans = children.endRecorded();
  if (orphans > 0) log.warn(`Ended ${plural(orphans, 'process group')} that survived a crash`);
  defer(() => children.endRecorded());
  defer(() => supervisor.stop('Pulse was stopped.'));

  const applyConfig = async (): Promise<void> => {
    // Whoever shortens the history does not want it readable in the file's free pages.
    host.store.connection.pragma(`secure_delete = ${config.current.host.history_days ? 'ON' : 'OFF'}`);
    await supervisor.reconcile();
    const warnings = supervisor.warnings().map((warning) => host.secrets.redact(warning));
    for (const warning of warnings) {
      if (!configWarnings.includes(warning)) log.warn(warning);
    }
    configWarnings = warnings;
  };
  const reloadConfig = async (): Promise<void> => {
    if (config.reload()) {
      host.secrets.addConfig(config.current);
      log.level = config.current.host.log_level;
      await applyConfig();
      log.info('The config was reloaded');
    }
    if (config.problem) log.error(config.problem);
    events.emit(config.problem ? 'config.failed' : 'config.reloaded', { problem: config.problem ?? null });
  };
  defer(watchFiles(config.files, clock, () => void reloadConfig()));
  await applyConfig();
  if (config.problem) log.error(config.problem);

  const prune = (): void => {
    try {
      retention.beginPass();
      supervisor.prune();
      events.prune(retention.nowMs);
      credentials.prune(retention.nowMs);
    } catch (error) {
      log.error({ err: error }, 'Old records could not be pruned');
    }
  };
  // A daemon that never runs for half an hour must still prune, but not while it starts.
  defer(clock.after(MINUTE_MS, prune));
  defer(every(clock, PRUNE_EVERY_MS, prune));

  log.info({ port: port.number, pid: process.pid }, 'Pulse started');
  defer(() => log.info('Pulse is stopping'));
  return {
    address,
    paths,
    log,
    health,
    fetch: (request) => server.fetch(request),
    signInPath: () => `/sign-in/${credentials.createLinkCode()}`,
  };
}

async function openShared(
  options: DaemonOptions,
  config: LiveConfig,
  ownerToken: string,
  { isSuspect }: DamageHandling,
  defer: Defer,
): Promise<Omit<Host, 'health' | 'isRestarting'>> {
  const { clock, modules, echoLog: echo } = options;
  const { paths, host } = config.current;

  const secrets = new Secrets();
  secrets.add(ownerToken);
  secrets.addConfig(config.current);
  const { log, close } = openLog({ path: paths.logFile, level: host.log_level, clock, secrets, echo });
  defer(close);

  const store = await openDatabase({ paths, modules, clock, log, isSuspect });
  defer(() => store.close());

  const events = new EventBus(store, clock, log);
  defer(() => events.close());

  const children = new Children(store, clock, ownerToken);
  const retention = new RetentionClock(store, clock, log);
  return { config: () => config.current, clock, log, store, events, children, secrets, retention };
}

function readOwnerToken(paths: Paths): string {
  const token = readTextFile(paths.token)?.trim() ?? '';
  if (!/^\S{8,}$/.test(token)) {
    throw new PulseError(
      'cannot_start',
      `${paths.token} holds no usable token. Delete it, and Pulse makes a new one.`,
    );
  }
  chmodSync(paths.token, 0o600);
  return token;
}
