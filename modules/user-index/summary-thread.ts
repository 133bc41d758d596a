// The second thread of a Backlog. It is bundled by itself, as dist/summary-thread.cjs.
import { workerData } from 'node:worker_threads';
import type { ThreadInput } from './backlog.ts';
import { readBatch } from './listing.ts';

const { root, port }: ThreadInput = workerData;

port.on('message', (paths: string[]) => {
  for (const unread = paths.values(); ; ) {
    const batch = readBatch(root, unread);
    if (batch.listings.length + batch.gone.length === 0) return;
    // JSON is quicker to send than the arrays themselves.
    port.postMessage(JSON.stringify(batch));
  }
});
