import { messageOf } from '../../daemon/errors.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { explainRefusedWrite } from '../../daemon/storage/faults.ts';
import { DAILY, listSnapshots, takeSnapshot } from '../../daemon/storage/snapshots.ts';
import { localDate } from '../../daemon/time-zone.ts';

/** Takes one in the first regular pass of each day. Returns a way to ask why the latest attempt failed, if it did. */
export function keepDailySnapshots(context: ModuleContext, keep: () => number): () => string | undefined {
  const { db, paths, clock, log } = context;
  let problem: string | undefined;

  context.onPrune(() => {
    const nowMs = clock.now();
    const isToday = (atMs: number): boolean =>
      localDate(atMs, context.timezone) === localDate(nowMs, context.timezone);
    try {
      if (!listSnapshots(paths).some(({ label, atMs }) => label === DAILY && isToday(atMs))) {
        takeSnapshot(db, paths, nowMs, DAILY, keep());
      }
      problem = undefined;
    } catch (error) {
      problem = `Today's snapshot of the database could not be taken. ${messageOf(explainRefusedWrite(error))}`;
      log.error('%s', problem);
    }
  });
  return () => problem;
}
