import { type IncomingMessage, type ServerResponse, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { HEALTH_ROUTES } from '../health.ts';
import { asksForHtml } from './api.ts';
import { isDirectLoopback } from './gate.ts';
import type { RequestHandler } from './handler.ts';
import type { ServerParts } from './parts.ts';
import type { Port, PortHandler } from './port.ts';
import { refusalOf, toRefusal } from './refusal.ts';
import { JSON_HEADERS } from './replies.ts';
import type { WebSocketHub } from './websocket.ts';

/** Answers what comes to the port. The routes and the WebSocket library load when a client first needs them. */
export class HttpServer implements PortHandler {
  private readonly port: Port;
  private readonly parts: ServerParts;
  private handler: Promise<RequestHandler> | undefined;
  private hub: Promise<WebSocketHub> | undefined;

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

  async onRequest(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { gate, supervisor, log, health } = this.parts;
    try {
      gate.requireOwnSite(request);
      await supervisor.booted;

      // Monitors ask all day. Answering here keeps Hono's adapter, and Node's `fetch`, out of an idle daemon's memory.
      const isProbe =
        request.method === 'GET' &&
        HEALTH_ROUTES.some(({ path }) => path === request.url) &&
        isDirectLoopback(request) &&
        !asksForHtml(request.headers.accept);
      if (isProbe) sendJson(response, 200, health());
      else await (await this.loadHandler()).listener(request, response);
    } catch (cause) {
      const error = toRefusal(cause, log);
      if (response.headersSent) response.destroy();
      else sendJson(response, error.status, { error });
    }
  }

  /** Answers a request with no socket, as if it had come from loopback. */
  async fetch(request: Request): Promise<Response> {
    const { gate, supervisor, log } = this.parts;
    const incoming = {
      headers: { host: new URL(request.url).host, ...Object.fromEntries(request.headers) },
      socket: { remoteAddress: '127.0.0.1', localAddress: '127.0.0.1', localPort: this.port.number },
    };
    try {
      gate.requireOwnSite(incoming);
    } catch (error) {
      return refusalOf(error, log);
    }
    await supervisor.booted;
    return (await this.loadHandler()).fetch(request, { incoming });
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

  private loadHandler(): Promise<RequestHandler> {
    this.handler ??= import('./handler.ts').then(({ RequestHandler }) => new RequestHandler(this.parts));
    return this.handler;
  }
}

function sendJson(response: ServerResponse, status: number, body: unknown): void {
  const json = JSON.stringify(body);
  response.writeHead(status, { ...JSON_HEADERS, 'content-length': Buffer.byteLength(json) }).end(json);
}
