import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import { settlesWithin, systemClock } from '../clock.ts';
import { codeOf, messageOf, PulseError } from '../errors.ts';

/** For answers that are on their way when the daemon stops. */
const CLOSE_MS = 300;

export interface PortHandler {
  onRequest(request: IncomingMessage, response: ServerResponse): unknown;
  onUpgrade(request: IncomingMessage, socket: Duplex, head: Buffer): unknown;
  onError(error: Error): void;
}

/**
 * The daemon's one port, on each of its addresses. It is bound first, so that a start which cannot have it
 * changes nothing. Requests wait until `serve` is called.
 */
export class Port {
  number = 0;
  private readonly servers: Server[] = [];
  private handler: PortHandler | undefined;
  private waiting: ((handler: PortHandler) => unknown)[] = [];

  /** Given 0, the system picks the number. */
  async listen(addresses: string[], wanted: number): Promise<void> {
    this.number = wanted;
    for (const host of addresses) {
      const server = this.createServer();
      try {
        await once(server.listen({ host, port: this.number }), 'listening');
      } catch (error) {
        if (host === '::1' && ['EADDRNOTAVAIL', 'EAFNOSUPPORT'].includes(codeOf(error) ?? '')) continue;
        const cause = codeOf(error) === 'EADDRINUSE' ? 'it is already in use' : messageOf(error);
        throw new PulseError(
          'cannot_start',
          `Cannot listen on port ${this.number} of ${host}: ${cause}. Stop what is using it, or choose another with --port.`,
        );
      }

      this.servers.push(server.on('error', (error) => this.handler?.onError(error)));
      const bound = server.address();
      if (typeof bound === 'object' && bound) this.number = bound.port;
    }
  }

  serve(handler: PortHandler): void {
    this.handler = handler;
    for (const handle of this.waiting.splice(0)) handle(handler);
  }

  /** Java's client and `curl --http2` offer HTTP/2 with each request. It is served again without the offer. */
  declineUpgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    const headers = Object.entries(request.headers)
      .filter(([name]) => name !== 'upgrade')
      .map(([name, value]) => `${name}: ${value}\r\n`);
    const replay = `${request.method} ${request.url} HTTP/${request.httpVersion}\r\n${headers.join('')}\r\n`;

    socket.unshift(Buffer.concat([Buffer.from(replay, 'latin1'), head]));
    this.servers[0]?.emit('connection', socket);
  }

  async close(): Promise<void> {
    const servers = this.servers.splice(0);
    const closed = Promise.all(servers.map((server) => new Promise((resolve) => server.close(resolve))));
    await settlesWithin(systemClock, CLOSE_MS, closed);
    for (const server of servers) server.closeAllConnections();
  }

  private createServer(): Server {
    return createServer({ keepAlive: true, keepAliveInitialDelay: 60_000 })
      .on('request', (request, response) => {
        if (this.handler) this.handler.onRequest(request, response);
        else this.waiting.push((handler) => handler.onRequest(request, response));
      })
      .on('upgrade', (request, socket, head) => {
        socket.on('error', () => socket.destroy());
        if (this.handler) this.handler.onUpgrade(request, socket, head);
        else this.waiting.push((handler) => handler.onUpgrade(request, socket, head));
      });
  }
}
