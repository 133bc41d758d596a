// The second thread of a Backlog. It is bundled by itself, as dist/summary-thread.cjs.
import { workerData } from 'node:worker_threads';
import { summarised, type ThreadInput } from './backlog.ts';

const BATCH_FILES = 32;

const { root, paths, port }: ThreadInput = workerData;

for (let start = 0; start < paths.length; start += BATCH_FILES) {
  const files = paths.slice(start, start + BATCH_FILES).map((path) => summarised(root, path));
  // JSON is quicker to send than the objects themselves.
  port.postMessage(JSON.stringify(files));
}
