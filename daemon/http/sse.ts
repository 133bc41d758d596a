import { every, systemClock } from '../clock.ts';
import { onOneLine } from '../json.ts';
import type { Client } from './api.ts';
import type { EventSink } from './event-feed.ts';
import type { Reply } from './replies.ts';

/** Proxies and `fetch` give up on a stream that stays silent. */
const KEEP_ALIVE_MS = 25_000;

const HEADERS = {
  'content-type': 'text/event-stream; charset=utf-8',
  'cache-control': 'no-store',
  'x-accel-buffering': 'no',
};

/** A stream of server-sent events. What is written before the client has `reply` waits for it. */
export class EventStream implements EventSink {
  readonly reply: Reply;
  private controller: ReadableStreamDefaultController<Uint8Array> | undefined;
  private readonly closeListeners: (() => void)[] = [];
  private readonly flushListeners: (() => void)[] = [];
  private readonly client: Client;

  constructor(client: Client) {
    this.client = client;
    const body = new ReadableStream<Uint8Array>(
      {
        start: (controller) => {
          this.controller = controller;
        },
        pull: () => this.announce(this.flushListeners),
        cancel: () => this.markClosed(),
      },
      new ByteLengthQueuingStrategy({ highWaterMark: 1 }),
    );
    this.reply = new Response(body, { headers: HEADERS });

    this.write(': connected\n\n');
    this.onClose(every(systemClock, KEEP_ALIVE_MS, () => this.write(': waiting\n\n')));
    if (client.signal.aborted) this.end();
    else client.signal.addEventListener('abort', () => this.end());
  }

  send({ seq, type, json }: Parameters<EventSink['send']>[0]): void {
    this.write(`id: ${seq}\nevent: ${type}\ndata: ${onOneLine(json)}\n\n`);
  }

  write(text: string): void {
    this.controller?.enqueue(Buffer.from(text));
  }

  backlogBytes(): number {
    return 1 - (this.controller?.desiredSize ?? 1);
  }

  flushed(): Promise<void> {
    return this.backlogBytes() === 0
      ? Promise.resolve()
      : new Promise((resolve) => this.flushListeners.push(resolve));
  }

  /** Ends the stream once the client has read what was written. */
  end(): void {
    this.controller?.close();
    this.markClosed();
  }

  readonly disconnect = (): void => {
    this.client.hangUp();
    this.end();
  };

  onClose(listener: () => void): void {
    if (this.controller) this.closeListeners.push(listener);
    else listener();
  }

  private markClosed(): void {
    this.controller = undefined;
    this.announce(this.closeListeners);
    this.announce(this.flushListeners);
  }

  private announce(listeners: (() => void)[]): void {
    for (const listener of listeners.splice(0)) listener();
  }
}
