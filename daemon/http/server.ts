import { type IncomingMessage, type ServerResponse, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { EventBus } from '../events.ts';
import { HEALTH_PATHS, type Health } from '../health.ts';
import type { Logger } from '../log.ts';
import type { Supervisor } from '../modules/supervisor.ts';
import type { Restarts } from '../restarts.ts';
import { asksForHtml, Reply } from './api.ts';
import type { Credentials } from './credentials.ts';
import { type Gate, isDirectLoopback } from './gate.ts';
import type { Port, PortHandler } from './port.ts';
import { refuse, toRefusal } from './refusal.ts';
import type { Router } from './router.ts';
import type { WebSocketHub } from './websocket.ts';

export interface ServerParts {
  gate: Gate;
  credentials: Credentials;
  events: EventBus;
  supervisor: Supervisor;
  restarts: Restarts;
  log: Logger;
  health(): Health;
}

/** Answers what comes to the port. The router and the WebSocket library load when a client first needs them. */
export class HttpServer implements PortHandler {
  private readonly port: Port;
  private readonly parts: ServerParts;
  private router: Promise<Router> | undefined;
  private hub: Promise<WebSocketHub> | undefined;
  private sharedHealth: Promise<Reply> | undefined;

  constructor(port: Port, parts: ServerParts) {
    this.port = port;
    this.parts = parts;
  }

  async close(): Promise<void> {
    const hub = await this.hub;
    hub?.sayGoodbye();
    await this.port.close();
    hub?.dropAll();
  }

  onError(error: Error): void {
    this.parts.log.error({ err: error }, 'The server could not accept a connection');
  }

  async onRequest(request: IncomingMessage, response: ServerResponse, isEarly: boolean): Promise<void> {
    const { gate, supervisor, log } = this.parts;
    try {
      gate.requireOwnSite(request);
      const isHealth =
        request.method === 'GET' &&
        HEALTH_PATHS.includes(request.url ?? '') &&
        isDirectLoopback(request) &&
        !asksForHtml(request.headers.accept);

      // A probe that has waited for the host hears at once that the modules are starting.
      if (!(isHealth && isEarly)) await supervisor.booted;

      // Monitors ask all day. Answering here keeps the router out of an idle daemon's memory.
      if (isHealth) {
        const reply = isEarly ? Reply.json(200, this.parts.health()) : await this.nextHealth();
        reply.write(response);
        return;
      }

      this.router ??= import('./router.ts').then(({ Router }) => new Router(this.parts));
      await (await this.router).answer(request, response);
    } catch (error) {
      refuse(response, error, log);
    }
  }

  async onUpgrade(request: IncomingMessage, socket: Duplex, head: Buffer): Promise<void> {
    try {
      this.parts.gate.requireOwnSite(request);
      await this.parts.supervisor.booted;

      if (request.headers.upgrade?.toLowerCase() !== 'websocket')
        return this.port.declineUpgrade(request, socket, head);

      this.hub ??= import('./websocket.ts').then(({ WebSocketHub }) => new WebSocketHub(this.parts));
      (await this.hub).accept(request, socket, head);
    } catch (cause) {
      const error = toRefusal(cause, this.parts.log);
      const body = JSON.stringify({ error });
      const headers = `connection: close\r\ncontent-type: application/json\r\ncontent-length: ${Buffer.byteLength(body)}`;
      socket.end(`HTTP/1.1 ${error.status} ${STATUS_CODES[error.status]}\r\n${headers}\r\n\r\n${body}`, () =>
        socket.destroy(),
      );
    }
  }

  /** Requests that arrive together share one answer: asking every module, and waking the client, is most of the cost. */
  private nextHealth(): Promise<Reply> {
    this.sharedHealth ??= nextTurn().then(() => {
      this.sharedHealth = undefined;
      return Reply.json(200, this.parts.health());
    });
    return this.sharedHealth;
  }
}
