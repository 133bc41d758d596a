import type { EventBus } from '../events.ts';
import type { Logger } from '../log.ts';
import type { Supervisor } from '../modules/supervisor.ts';
import type { Restarts } from '../process/restarts.ts';
import type { Credentials } from './credentials.ts';
import type { Arrival, Gate } from './gate.ts';
import type { Health } from './responses.ts';

export interface ServerParts {
  gate: Gate;
  credentials: Credentials;
  events: EventBus;
  supervisor: Supervisor;
  restarts: Restarts;
  log: Logger;
  health(): Health;
}

/** What Hono's adapter for Node gives each handler. A request that came over no socket has no `outgoing`. */
export interface AppEnv {
  Bindings: { incoming: Arrival; outgoing?: { headersSent: boolean; destroy(): unknown } };
  Variables: { bytes: Buffer | undefined; passedOver: Set<object> | undefined };
}
