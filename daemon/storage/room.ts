import { type Cancel, type Clock, every, isoTime, isRecent, SECOND_MS } from '../clock.ts';
import { isReadOnly, whyUnwritable } from './faults.ts';
import type { Store } from './store.ts';

const PROBE_EVERY_MS = 10 * SECOND_MS;

/** Enough that a few free pages do not count as room. */
const PROBE_BYTES = 1024 * 1024;

/** Health may be asked for thousands of times a second. */
const LOOK_AT_MOST_EVERY_MS = SECOND_MS;

export interface Outage {
  sinceMs: number;
  /** Else the disk is full. */
  isReadOnly: boolean;
}

/** Knows, from the first write that the disk refuses, whether it takes writes again. */
export class RoomWatch {
  private outage: Outage | undefined;
  private lastLook: { atMs: number; refusal: string | undefined } | undefined;
  private stopProbing: Cancel | undefined;
  private readonly store: Store;
  private readonly folder: string;
  private readonly clock: Clock;
  private readonly onRoom: (outage: Outage) => void;

  constructor(store: Store, folder: string, clock: Clock, onRoom: (outage: Outage) => void) {
    this.store = store;
    this.folder = folder;
    this.clock = clock;
    this.onRoom = onRoom;
  }

  get problem(): string | undefined {
    // The database is open already, so it can go on working in a folder that takes no other file.
    const refusal = this.folderRefusal();
    if (refusal || this.outage?.isReadOnly)
      return `${this.folder} is read-only (${refusal ?? 'the database takes no writes'}), and Pulse refuses what it cannot store. Make it writable, and Pulse goes on by itself.`;

    return (
      this.outage &&
      `The disk has been full since ${isoTime(this.outage.sinceMs)}, and Pulse refuses what it cannot store. Free some space, and it goes on by itself.`
    );
  }

  noteRefusal(error: unknown): void {
    if (this.outage) return;

    // SQLite reports a file system that has turned read-only as it does a quota.
    const outage = {
      sinceMs: this.clock.now(),
      isReadOnly: isReadOnly(error) || whyUnwritable(this.folder) !== undefined,
    };
    this.outage = outage;
    this.stopProbing = every(this.clock, PROBE_EVERY_MS, () => {
      if (!this.hasRoom()) return;
      this.stop();
      this.outage = undefined;
      this.onRoom(outage);
    });
  }

  stop(): void {
    this.stopProbing?.();
  }

  private folderRefusal(): string | undefined {
    const atMs = this.clock.now();
    if (!this.lastLook || !isRecent(this.lastLook.atMs, atMs, LOOK_AT_MOST_EVERY_MS))
      this.lastLook = { atMs, refusal: whyUnwritable(this.folder) };
    return this.lastLook.refusal;
  }

  private hasRoom(): boolean {
    try {
      this.store.run('INSERT INTO room_probe VALUES (zeroblob(?))', PROBE_BYTES);
      this.store.run('DELETE FROM room_probe');
      return true;
    } catch {
      return false;
    }
  }
}
