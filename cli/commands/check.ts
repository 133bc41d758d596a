import { type CheckOutcome, runCheck } from '../../checks/run.ts';
import { systemClock } from '../../daemon/clock.ts';
import { loadConfig } from '../../daemon/config/load.ts';
import { messageOf } from '../../daemon/errors.ts';
import { Client } from '../../daemon/lib/command/client.ts';
import type { Invocation } from '../../daemon/lib/command/invocation.ts';
import { plain, report } from '../../daemon/lib/command/terminal.ts';
import { readAddress } from '../../daemon/process/address.ts';
import { isTransient, TRANSIENT_EXIT_CODE } from '../../daemon/transient.ts';

export async function check({ home, json, args: [name = ''] }: Invocation): Promise<void> {
  const config = loadConfig(home, process.env);
  const { PULSE_RUN_ID, PULSE_HOME } = process.env;
  const runId = (PULSE_HOME === home && Number(PULSE_RUN_ID)) || undefined;

  const outcome = await runCheck(name, {
    config,
    clock: systemClock,
    runId,
    isDaemonRunning: readAddress(config.paths) !== undefined,
    callDaemon: (method, path, body) => new Client(home).call(method, path, body),
  }).catch((error): CheckOutcome => {
    if (runId === undefined || !isTransient(error)) throw error;
    return { report: '', sentinel: '', problems: [messageOf(error)], isTransient: true };
  });
  const { problems, problemsToSend, sentinel } = outcome;

  if (problems.length > 0 && !problemsToSend)
    process.exitCode = runId !== undefined && outcome.isTransient ? TRANSIENT_EXIT_CODE : 1;
  for (const problem of problems) console.error(`pulse: ${plain(problem)}`);

  report(json, { report: outcome.report || null, problems }, () => {
    const text = [outcome.report, ...(problemsToSend ?? [])].filter(Boolean).join('\n');
    if (text || problems.length === 0) console.log(plain(text) || sentinel);
  });
}
