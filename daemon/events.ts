import { type Cancel, type Clock, DAY_MS, isoTime } from './clock.ts';
import type { Logger } from './log.ts';
import type { Store } from './storage/store.ts';

const KEPT_EVENTS = 10_000;
const KEPT_MS = 7 * DAY_MS;

/** Numbers for live-only events are set aside in blocks, so that none is used again after a crash. */
const RESERVED_BLOCK = 1000;

export interface PulseEvent {
  seq: number;
  at: string;
  type: string;
  data: Record<string, unknown>;
}

/** The data of Pulse's own events, by type. Each module's events.ts adds its own. */
export interface EventData {
  'config.reloaded': { problem: string | null };
  'config.failed': { problem: string | null };
  'module.status': { name: string; status: string; restarts: number; problem: string | null };
  'restart.needed': { message: string | undefined };
  'storage.recovered': { full_since: string; was_read_only: boolean };
}

export type EventType = keyof EventData;

/** A type that Pulse does not know, such as one of a user's module, may carry anything. */
export type DataOf<Type extends string> = Type extends EventType ? EventData[Type] : PulseEvent['data'];

/** One of Pulse's own events. Testing `type` narrows `data`. */
export type KnownEvent<Type extends EventType = EventType> = {
  [Each in Type]: { seq: number; at: string; type: Each; data: EventData[Each] };
}[Type];

type TypesMatching<Pattern> = Extract<
  EventType,
  Pattern extends `${infer Prefix}.*` ? `${Prefix}.${string}` : Pattern
>;

/** The events that a pattern such as `job.finished` or `job.*` selects. */
export type EventMatching<Pattern extends string> = [TypesMatching<Pattern>] extends [never]
  ? PulseEvent
  : KnownEvent<TypesMatching<Pattern>>;

export interface EmitOptions {
  /** Delivered to whoever listens now, and never stored. */
  liveOnly?: boolean;
  /** A caller who may see the event without the `read` scope. */
  audience?: string;
}

/** An event as it is stored and sent: serialised once, however many clients there are. */
export interface EncodedEvent {
  seq: number;
  type: string;
  audience: string | null;
  json: string;
}

export type EventListener = (event: PulseEvent, encoded: EncodedEvent) => void;

/** Whether a type is selected by a pattern: the type itself, `job`, `job.*` or `*`. */
export function matchesType(pattern: string, type: string): boolean {
  return pattern === '*' || pattern === type || type.startsWith(`${pattern.replace(/\.\*?$/, '')}.`);
}

export class EventBus {
  private readonly listeners = new Set<EventListener>();
  private pending: { type: string; data: PulseEvent['data']; options: EmitOptions; atMs: number }[] = [];
  private reservedThrough: number;
  private closed = false;
  private readonly store: Store;
  private readonly clock: Clock;
  private readonly log: Logger;
  /** The number of the newest event that has been delivered. */
  lastSeq: number;

  constructor(store: Store, clock: Clock, log: Logger) {
    this.store = store;
    this.clock = clock;
    this.log = log;
    this.lastSeq =
      store.get<{ seq: number }>(
        `SELECT max(reserved_through, pruned_through, coalesce((SELECT max(seq) FROM events), 0)) AS seq
         FROM event_marks`,
      )?.seq ?? 0;
    this.reservedThrough = this.lastSeq;
  }

  /** Listeners hear of it once the caller's synchronous work, and so its transaction, is over. */
  emit<Type extends string>(type: Type, data: DataOf<Type>, options: EmitOptions = {}): void {
    if (this.closed) return;
    if (this.pending.length === 0) queueMicrotask(() => this.flush());
    this.pending.push({ type, data, options, atMs: this.clock.now() });
  }

  subscribe(listener: EventListener): Cancel {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  now(): string {
    return isoTime(this.clock.now());
  }

  storedAfter(seq: number, limit: number): EncodedEvent[] {
    return this.store.all(
      'SELECT seq, type, audience, json FROM events WHERE seq > ? ORDER BY seq LIMIT ?',
      seq,
      limit,
    );
  }

  /** Events up to this number can no longer be replayed. */
  prunedThrough(): number {
    return this.store.get<{ seq: number }>('SELECT pruned_through AS seq FROM event_marks')?.seq ?? 0;
  }

  /** Deletes the stored events about something that the user has deleted. */
  forget(field: string, value: string): void {
    this.store.transaction(() => {
      this.store.run('UPDATE event_marks SET reserved_through = max(reserved_through, ?)', this.lastSeq);
      this.store.run('DELETE FROM events WHERE json ->> ? = ?', `$.data.${field}`, value);
    });
  }

  prune(nowMs: number): void {
    const last = this.store.get<{ seq: number | null }>(
      `SELECT max(seq) AS seq FROM events
       WHERE at < ? OR seq <= (SELECT seq FROM events ORDER BY seq DESC LIMIT 1 OFFSET ?)`,
      nowMs - KEPT_MS,
      KEPT_EVENTS,
    )?.seq;
    if (!last) return;

    this.store.transaction(() => {
      this.store.run('DELETE FROM events WHERE seq <= ?', last);
      this.store.run('UPDATE event_marks SET pruned_through = ?', last);
    });
  }

  close(): void {
    this.flush();
    this.closed = true;
  }

  private flush(): void {
    const batch = this.pending.flatMap(({ type, data, options, atMs }) => {
      const event = { seq: this.lastSeq + 1, at: isoTime(atMs), type, data };
      try {
        const encoded = {
          seq: event.seq,
          type,
          audience: options.audience ?? null,
          json: JSON.stringify(event),
        };
        this.lastSeq = event.seq;
        return [{ event, encoded, atMs, liveOnly: options.liveOnly }];
      } catch (error) {
        this.log.error({ err: error, type }, 'An event was dropped because its data is not JSON');
        return [];
      }
    });
    this.pending = [];

    const kept = batch.filter(({ liveOnly }) => !liveOnly);
    const mustReserve = kept.length < batch.length && this.lastSeq > this.reservedThrough;
    if (kept.length > 0 || mustReserve) this.save(kept, mustReserve);

    for (const { event, encoded } of batch) {
      for (const listener of this.listeners) listener(event, encoded);
    }
  }

  private save(events: { encoded: EncodedEvent; atMs: number }[], mustReserve: boolean): void {
    try {
      this.store.withoutSync(() => {
        for (const { encoded, atMs } of events) {
          this.store.run('INSERT INTO events VALUES (@seq, @atMs, @type, @audience, @json)', {
            ...encoded,
            atMs,
          });
        }
        if (mustReserve) {
          this.reservedThrough = this.lastSeq + RESERVED_BLOCK;
          this.store.run('UPDATE event_marks SET reserved_through = ?', this.reservedThrough);
        }
      });
    } catch (error) {
      this.log.error({ err: error }, 'Events were delivered but could not be stored for replay');
    }
  }
}
