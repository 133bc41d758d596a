import { mkdirSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { homePaths } from '../../daemon/home.ts';
import type { Health } from '../../daemon/http/responses.ts';
import { Client, CommandError } from '../../daemon/lib/command/client.ts';
import type { Invocation } from '../../daemon/lib/command/invocation.ts';
import { currentLaunch } from '../../daemon/lib/command/launch.ts';
import { paint, plain, report } from '../../daemon/lib/command/terminal.ts';
import { isHomeLocked } from '../../daemon/process/instance.ts';
import { writeFileAtomically } from '../../daemon/write-file.ts';
import type { Service } from '../service/contract.ts';
import { activeService, allServices, availableService, installedService } from '../service/find.ts';
import {
  askHealth,
  isRunByDaemon,
  requireStartableConfig,
  startDaemonOf,
  stopDaemonOf,
  stopForRestart,
} from '../service/lifecycle.ts';
import { shellOnlyVariables } from '../service/shell-secrets.ts';
import { waitUntil } from '../service/waiting.ts';
import { prepareHome } from './init.ts';

export async function install({
  home,
  json,
  options,
}: Invocation<{ print?: Service['kind'] }>): Promise<void> {
  const printed = allServices(home).find(({ kind }) => kind === options.print);
  if (printed) {
    const definition = printed.define(currentLaunch(home));
    return report(json, { file: printed.file, definition }, () => process.stdout.write(definition));
  }

  const service = await availableService(home);
  if (!service) {
    throw new CommandError(
      'no_service_manager',
      'Neither launchd nor a systemd user session answers here, so nothing was installed. ' +
        '`pulse start` runs Pulse in the background until the machine restarts.',
    );
  }

  const definition = service.define(currentLaunch(home));
  await prepareHome(home);
  const isInside = isRunByDaemon(home);
  if (!isInside) await stopDaemonOf(home, await activeService(home));
  mkdirSync(dirname(service.file), { recursive: true });
  await writeFileAtomically(service.file, definition, { mode: 0o644 });
  await service.enable();
  if (!json) console.log(`Installed ${service.file}`);
  if (isInside) return requestRestart(home, json);
  const health = await startDaemonOf(home, service);

  const lingerFix = await service.lingerFix?.();
  const unseen = shellOnlyVariables(home).join(', ');
  reportStarted(json, health, service, [
    lingerFix && `Lingering is off, so Pulse runs only while you are logged in. To change that: ${lingerFix}`,
    unseen &&
      `The service does not see your shell's ${unseen}. Put what it needs in ${homePaths(home).envFile}.`,
  ]);
}

export async function uninstall({ home, json }: Invocation): Promise<void> {
  const service = installedService(home);
  const active = await activeService(home);
  const stopped = await stopDaemonOf(home, active);

  if (active) await active.disable(() => rmSync(active.file));
  else if (service) rmSync(service.file);

  report(json, { removed: service?.file ?? null, stopped }, () => {
    if (stopped) console.log('Pulse has stopped.');
    console.log(service ? `Removed ${service.file}` : 'No service was installed for this home.');
    console.log(`Your files in ${home} are untouched.`);
  });
}

export async function start({ home, json }: Invocation): Promise<void> {
  const service = await activeService(home);
  if (!isHomeLocked(homePaths(home))) return startAndReport(home, json, service);

  const health = await waitUntil(() => askHealth(home));
  if (!health)
    throw new CommandError('no_answer', 'Pulse is running but does not answer. Try `pulse restart`.');
  report(json, { started: false, pid: health.pid, port: health.port }, () =>
    console.log(`Pulse is already running (pid ${health.pid}, port ${health.port}).`),
  );
}

export async function stop({ home, json }: Invocation): Promise<void> {
  const stopped = await stopDaemonOf(home, await activeService(home));
  report(json, { stopped }, () => console.log(stopped ? 'Pulse has stopped.' : 'Pulse was not running.'));
}

export async function restart({ home, json }: Invocation): Promise<void> {
  requireStartableConfig(home);
  if (isRunByDaemon(home)) return requestRestart(home, json);

  const service = await activeService(home);
  await stopForRestart(home, service);
  await startAndReport(home, json, service);
}

async function requestRestart(home: string, json: boolean): Promise<void> {
  await new Client(home).call('POST', '/api/restart');
  report(json, { started: false, requested: true }, () =>
    console.log('Pulse restarts when this job has finished.'),
  );
}

async function startAndReport(home: string, json: boolean, service: Service | undefined): Promise<void> {
  requireStartableConfig(home);
  const health = await startDaemonOf(home, service);
  reportStarted(json, health, service, [
    !service &&
      'Nothing restarts it after a crash or a reboot. `pulse install` does, under launchd or systemd.',
  ]);
}

function reportStarted(
  json: boolean,
  { pid, port, reasons }: Health,
  service: Service | undefined,
  remarks: (string | false | undefined)[],
): void {
  const notes = [...reasons, ...remarks.flatMap((remark) => remark || [])];
  const facts = {
    started: true,
    pid,
    port,
    managed_by: service?.kind ?? null,
    file: service?.file ?? null,
    notes,
  };

  report(json, facts, () => {
    console.log(
      `Pulse is running ${service ? `under ${service.kind}` : 'in the background'} (pid ${pid}, port ${port}).`,
    );
    for (const note of notes) console.log(`${paint('yellow', 'Note:')} ${plain(note)}`);
  });
}
