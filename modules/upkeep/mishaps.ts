import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { DAY_MS, HOUR_MS, isRecent } from '../../daemon/clock.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { listDamageNotices } from '../../daemon/storage/notices.ts';
import { writeFileAtomically } from '../../daemon/write-file.ts';
import type { NewNotification } from '../notify/index.ts';

/** Marks the folder of a damaged database once the outbox has the news. */
const TOLD_FILE = '.told';

/** A disk that hovers at its limit fills and clears again and again. */
const TELL_OF_FULL_DISK_EVERY_MS = 6 * HOUR_MS;

/**
 * Tells the user of a database that was set aside, of a disk that took no writes, and of a restart that is needed. Returns a way to ask for the
 * last day's damage, which health shows for those who have no channel but the log.
 */
export function tellOfMishaps(context: ModuleContext): () => string | undefined {
  const { clock, paths } = context;
  const notices = listDamageNotices(paths);
  const untold = notices.filter(({ folder }) => !existsSync(join(folder, TOLD_FILE)));
  let fullDisk: NewNotification | undefined;
  let fullDiskNotedAtMs = -Infinity;

  const tell = async (): Promise<void> => {
    const outbox = context.use('notify');
    if (!outbox) return;

    if (fullDisk) outbox.send(fullDisk);
    fullDisk = undefined;
    for (const { folder, text } of untold.splice(0)) {
      outbox.send({ source: 'upkeep', title: "Pulse's database was damaged", message: text });
      await writeFileAtomically(join(folder, TOLD_FILE), '');
    }
  };

  // Only then are all the default channels plugged in.
  context.onReady(() => context.whenAvailable('notify', () => void context.background(tell)));
  context.events.on('storage.recovered', ({ at, data }) => {
    if (isRecent(fullDiskNotedAtMs, clock.now(), TELL_OF_FULL_DISK_EVERY_MS)) return;

    fullDiskNotedAtMs = clock.now();
    const title = `The disk was ${data.was_read_only ? 'read-only' : 'full'}`;
    const message = `${title} from ${data.full_since} until ${at}. Pulse refused what it could not store, and jobs may have waited. It is working again.`;
    fullDisk = { source: 'upkeep', title, message };
    context.background(tell);
  });

  context.events.on('restart.needed', ({ data }) => {
    context
      .use('notify')
      ?.send({ source: 'upkeep', title: 'Pulse needs a restart', message: String(data.message) });
  });

  return () =>
    notices.findLast(({ atMs, folder }) => isRecent(atMs, clock.now(), DAY_MS) && existsSync(folder))?.text;
}
