import { messageOf, PulseError } from '../errors.ts';
import type { Logger } from '../log.ts';
import type { SupervisedModule } from '../modules/supervised.ts';
import { explainRefusedWrite, isCorruption } from '../storage/faults.ts';
import type { Caller } from './api.ts';
import { jsonReply } from './replies.ts';

/** What to tell a client about an error. An unexpected one is logged, and its detail stays in the log. */
export function toRefusal(error: unknown, log: Logger): PulseError {
  const explained = explainRefusedWrite(error);
  if (explained instanceof PulseError) return explained;

  log.error({ err: error }, `A request failed: ${messageOf(error)}`);
  return new PulseError(
    'internal_error',
    isCorruption(error)
      ? 'The database is damaged, and Pulse is going back to its last snapshot. Try again shortly.'
      : 'Pulse failed to handle this. `pulse logs` shows the cause.',
  );
}

export function refusalOf(cause: unknown, log: Logger): Response {
  const error = toRefusal(cause, log);
  return jsonReply(error.status, { error }, error.status === 401 ? { 'www-authenticate': 'Bearer' } : {});
}

export function unavailable(
  { name, shownStatus: status, problem }: SupervisedModule,
  caller?: Caller,
): PulseError {
  // The cause can hold a path or a line of the config.
  if (caller?.name === 'public')
    return new PulseError('module_unavailable', 'This is not available now. Try again later.');

  const advice: Partial<Record<typeof status, string>> = {
    disabled: 'is switched off. Set enabled = true in its section of PULSE.toml.',
    invalid: `has a bad config. ${problem}`,
    restarting: `failed and is restarting. Try again shortly. The cause: ${problem}`,
  };
  return new PulseError(
    'module_unavailable',
    `The ${name} module ${advice[status] ?? `is ${status}. Try again shortly.`}`,
  );
}
