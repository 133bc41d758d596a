import { EventEmitter, getEventListeners } from 'node:events';
import { readdirSync, statSync } from 'node:fs';
import { Session } from 'node:inspector/promises';
import { Socket } from 'node:net';
import { types } from 'node:util';
import { getHeapSpaceStatistics } from 'node:v8';

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

export const measureDatabase = (db) =>
  db.get('SELECT page_count * page_size AS bytes FROM pragma_page_count, pragma_page_size').bytes;

export function measureHoldings({ pulse: { home, clock }, db }) {
  const files = readdirSync(home.dir, { recursive: true });
  const bytesOf = (pattern) =>
    sum(files.filter((name) => pattern.test(name)).map((name) => sizeOf(home.path(name))));
  const tables = db.all("SELECT name FROM pragma_table_list WHERE schema = 'main' AND type = 'table'");

  return {
    timers: clock.timerCount,
    descriptors: readdirSync('/dev/fd').length,
    handles: process.getActiveResourcesInfo().length,
    files: files.length,
    logBytes: bytesOf(/^logs\//),
    databaseBytes: measureDatabase(db),
    journalBytes: bytesOf(/\.db-wal$/),
    cacheBytes: bytesOf(/cache\.db$/),
    rows: Object.fromEntries(tables.map(({ name }) => [name, db.get(`SELECT count(*) AS n FROM ${name}`).n])),
  };
}

const sizeOf = (path) => statSync(path, { throwIfNoEntry: false })?.size ?? 0;

/**
 * After a full collection. The daemon shares this process with the test, which keeps nothing from day to day.
 * The heap's size is too coarse to show one small thing left behind by each request, so those are counted too.
 */
export async function measureMemory() {
  const counts = { entries: 0, listeners: 0 };
  await visitLiveObjects((found) => {
    // Idle connections come and go with real time. They are counted as descriptors.
    if (types.isProxy(found) || found instanceof Socket) return;

    if (types.isMap(found) || types.isSet(found)) counts.entries += found.size;
    if (found instanceof EventEmitter && Object.hasOwn(found, '_eventsCount'))
      counts.listeners += sum(found.eventNames().map((name) => found.listenerCount(name)));
    // A finished `fetch` leaves one on its own signal until a finalizer has run.
    if (found instanceof AbortSignal) counts.listeners += getEventListeners(found, 'abort').slice(1).length;
  });

  // Compiled code comes and goes as V8 sees fit.
  const data = getHeapSpaceStatistics().filter(({ space_name }) => !space_name.startsWith('code'));
  return { heapBytes: sum(data.map(({ space_used_size }) => space_used_size)), ...counts };
}

/** Collects the garbage before and after. */
async function visitLiveObjects(visit) {
  const session = new Session();
  session.connect();
  globalThis.visitLiveObject = visit;

  const { result } = await session.post('Runtime.evaluate', { expression: 'Object.prototype' });
  const { objects } = await session.post('Runtime.queryObjects', { prototypeObjectId: result.objectId });
  const { exceptionDetails } = await session.post('Runtime.callFunctionOn', {
    objectId: objects.objectId,
    functionDeclaration: 'function () { this.forEach(visitLiveObject); }',
  });
  await session.post('Runtime.releaseObject', { objectId: objects.objectId });
  await session.post('HeapProfiler.collectGarbage');

  session.disconnect();
  delete globalThis.visitLiveObject;
  if (exceptionDetails) throw new Error(exceptionDetails.exception.description);
}
