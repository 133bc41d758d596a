import type { ServerResponse } from 'node:http';
import { every, systemClock } from '../clock.ts';
import { onOneLine } from '../json.ts';
import { drained } from './api.ts';
import type { EventSink } from './event-feed.ts';

/** Proxies and `fetch` give up on a stream that stays silent. */
const KEEP_ALIVE_MS = 25_000;

export function openEventStream(response: ServerResponse): EventSink {
  response.writeHead(200, {
    'content-type': 'text/event-stream; charset=utf-8',
    'cache-control': 'no-store',
    'x-accel-buffering': 'no',
  });
  const write = (text: string): unknown => response.writableEnded || response.write(text);
  write(': connected\n\n');
  response.once(
    'close',
    every(systemClock, KEEP_ALIVE_MS, () => write(': waiting\n\n')),
  );

  return {
    send: ({ seq, type, json }) => void write(`id: ${seq}\nevent: ${type}\ndata: ${onOneLine(json)}\n\n`),
    backlogBytes: () => response.writableLength,
    flushed: () => drained(response),
    disconnect: () => void response.destroy(),
  };
}
