import { SECOND_MS } from '../../daemon/clock.ts';
import type { OperationId, ResponseOf } from '../../daemon/http/operations.ts';
import type { Health } from '../../daemon/http/responses.ts';
import { Client, CommandError } from '../../daemon/lib/command/client.ts';
import type { Invocation } from '../../daemon/lib/command/invocation.ts';
import {
  cell,
  formatDuration,
  paint,
  paintStatus,
  plain,
  printTable,
  report,
} from '../../daemon/lib/command/terminal.ts';
import { plural } from '../../daemon/text.ts';
import { installedService } from '../service/find.ts';

const ANSWER_LIMIT_MS = 15 * SECOND_MS;

interface ServiceState {
  kind: string;
  name: string;
  state: string;
}

export async function status({ home, json }: Invocation): Promise<void> {
  const service = await describeService(home);
  const { client, health } = await reach(home, service);

  // Each of these is missing while its module is down, which the table says.
  const orNothing = <Id extends OperationId>(path: string): Promise<ResponseOf<Id> | undefined> =>
    client.get<Id>(path).catch(() => undefined);
  const [jobList, spend] = json
    ? []
    : await Promise.all([orNothing<'listJobs'>('/api/jobs'), orNothing<'getSpend'>('/api/spend')]);

  report(json, { ...health, managed_by: service ?? null }, ({ subsystems, pid, uptime }) => {
    console.log(
      `Pulse is ${paintStatus(health.status)} on ${client.url} (pid ${pid}, up ${formatDuration(uptime * 1000)})`,
    );
    console.log(service ? `${inWords(service)}\n` : '');

    const details: Record<string, string | undefined> = {
      cron: jobList && summariseJobs(jobList.jobs),
      notify: `${subsystems.notify?.pending ?? 0} waiting to be sent`,
      agent:
        spend && subsystems.agent?.configured
          ? `$${spend.today_usd.toFixed(2)} of $${spend.daily_budget_usd} spent today`
          : 'no API key',
    };
    printTable(
      ['PART', 'STATUS', 'RESTARTS', 'DETAIL'],
      Object.entries(subsystems).map(([name, part]) => [
        cell(name),
        paintStatus(part.status),
        String(part.restarts),
        cell(part.problem ?? (part.status === 'ok' ? details[name] : ''), 400),
      ]),
    );

    const warnings = subsystems.config?.warnings;
    for (const warning of Array.isArray(warnings) ? warnings : [])
      console.log(`${paint('yellow', 'Warning:')} ${plain(warning)}`);
  });
}

async function describeService(home: string): Promise<ServiceState | undefined> {
  const service = installedService(home);
  if (!service) return undefined;
  const state = (await service.isAvailable()) ? await service.state() : 'out of reach';
  return { kind: service.kind, name: service.name, state };
}

function inWords({ kind, name, state }: ServiceState): string {
  return `Its ${kind} service, ${name}, is ${cell(state)}.`;
}

async function reach(
  home: string,
  service: ServiceState | undefined,
): Promise<{ client: Client; health: Health }> {
  try {
    const client = new Client(home, ANSWER_LIMIT_MS);
    return { client, health: await client.get<'getHealth'>('/healthz') };
  } catch (error) {
    if (!service || !(error instanceof CommandError)) throw error;
    throw new CommandError(error.code, `${error.message}\n${inWords(service)} \`pulse doctor\` checks it.`);
  }
}

function summariseJobs(jobs: { status: string }[]): string {
  const others = [...new Set(jobs.map(({ status }) => status))]
    .filter((status) => status !== 'ok')
    .map((status) => `${jobs.filter((job) => job.status === status).length} ${status}`);
  return [plural(jobs.length, 'job'), ...others].join(', ');
}
