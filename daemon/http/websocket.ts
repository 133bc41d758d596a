import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { type WebSocket, WebSocketServer } from 'ws';
import * as z from 'zod/mini';
import { isTable } from '../config/conform.ts';
import { PulseError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { parseRequest } from '../validate.ts';
import { type Caller, SCOPES } from './api.ts';
import { parseJson } from './body.ts';
import { type EventSink, feedEvents, feedQuery, sendOrDrop } from './event-feed.ts';
import { requireScope } from './gate.ts';
import type { ServerParts } from './parts.ts';
import { toRefusal, unavailable } from './refusal.ts';

const GOING_AWAY = 1001;

const messageSchema = z.object({
  id: z.optional(z.union([z.string(), z.number()])),
  type: z.string(),
  data: z.optional(z.unknown()),
});

/** Serves /ws: events go out, and commands come in under the scopes of the token that connected. */
export class WebSocketHub {
  private readonly server = new WebSocketServer({ noServer: true, maxPayload: LIMITS.requestBytes });
  private readonly parts: ServerParts;

  constructor(parts: ServerParts) {
    this.parts = parts;
  }

  /** Throws a `PulseError` to refuse the upgrade. */
  accept(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    const { gate, events, credentials } = this.parts;
    const [, path, search] = /^([^?]*)(.*)$/.exec(request.url ?? '') ?? [];
    if (path !== '/ws') throw new PulseError('not_found', 'Not found: the WebSocket is at /ws.');

    const caller = gate.admit(request, { scopes: SCOPES });
    const query = parseRequest(feedQuery, Object.fromEntries(new URLSearchParams(search)));

    this.server.handleUpgrade(request, socket, head, (client) => {
      const sink = toSink(client);
      // The library closes the connection itself, with the code that names the cause.
      client.on('error', () => {});
      client.on('message', (bytes: Buffer) => void this.answer(bytes, caller, sink));
      client.once('close', feedEvents(events, sink, caller, query));
      client.once('close', credentials.trackConnection(caller, sink.disconnect));
    });
  }

  sayGoodbye(): void {
    for (const client of this.server.clients) client.close(GOING_AWAY, 'Pulse is stopping');
  }

  dropAll(): void {
    for (const client of this.server.clients) client.terminate();
  }

  private async answer(bytes: Buffer, caller: Caller, sink: EventSink): Promise<void> {
    let id: unknown = null;
    let json: string;
    try {
      const message = parseJson(bytes);
      if (isTable(message) && ['string', 'number'].includes(typeof message.id)) id = message.id;

      const { type, data } = parseRequest(messageSchema, message);
      json = JSON.stringify({ id, ok: true, data: (await this.run(type, data ?? {}, caller)) ?? {} });
    } catch (error) {
      json = JSON.stringify({ id, ok: false, error: toRefusal(error, this.parts.log) });
    }
    sendOrDrop(sink, { seq: 0, type: 'reply', json });
  }

  private run(type: string, data: unknown, caller: Caller): unknown {
    const offers = this.parts.supervisor.modules.flatMap((module) =>
      (module.instance?.api.commands ?? []).map((command) => ({ module, command })),
    );
    const offer = offers.find(({ command }) => command.type === type);
    if (!offer) {
      const known = offers.map(({ command }) => command.type).join(', ');
      throw new PulseError(
        'unknown_command',
        `No running module takes this type of message. Known types: ${known}.`,
      );
    }

    const { module, command } = offer;
    requireScope(caller, command);
    if (!module.running) throw unavailable(module);
    return module.running.api.enter(() => command.handle(parseRequest(command.input, data), caller));
  }
}

function toSink(client: WebSocket): EventSink {
  return {
    send: ({ json }) => client.send(json),
    backlogBytes: () => client.bufferedAmount,
    // A ping's callback runs once all that was queued before it has been written.
    flushed: () => new Promise((resolve) => client.ping(undefined, false, () => resolve())),
    disconnect: () => client.terminate(),
  };
}
