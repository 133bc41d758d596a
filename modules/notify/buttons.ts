import { hash, randomBytes } from 'node:crypto';
import { DAY_MS, MINUTE_MS } from '../../daemon/clock.ts';
import type { OutgoingMessage } from '../../daemon/lib/plugins/channel.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import type { Outbox } from './outbox.ts';

/** Counted from the end of the time to acknowledge. It outlasts a weekend. */
const CODE_LIFE_MS = 3 * DAY_MS;
const CODE_BYTES = 16;

export const CODE_LENGTH = 2 * CODE_BYTES;

/** What a press does. It is stored as JSON, so a kind may be added and never changed. */
type Action = { kind: 'acknowledge' } | { kind: 'snooze'; minutes: number };

export interface Choice {
  label: string;
  action: Action;
}

export interface CodedButton {
  label: string;
  code: string;
}

/** The buttons that a message offers. ntfy shows at most three. */
export function choicesFor({ awaitsAck, priority }: OutgoingMessage): Choice[] {
  if (!awaitsAck && priority !== 'urgent') return [];
  return [
    { label: 'Acknowledge', action: { kind: 'acknowledge' } },
    { label: 'Snooze 10 min', action: { kind: 'snooze', minutes: 10 } },
    { label: 'Snooze 1 h', action: { kind: 'snooze', minutes: 60 } },
  ];
}

/**
 * One-time codes for buttons, on a channel that cannot say who pressed. A code stands for one action on one
 * notification, and only its hash is stored.
 */
export class ButtonCodes {
  private readonly context: ModuleContext;
  private readonly outbox: Pick<Outbox, 'acknowledge' | 'snooze'>;

  constructor(context: ModuleContext, outbox: Pick<Outbox, 'acknowledge' | 'snooze'>) {
    this.context = context;
    this.outbox = outbox;
  }

  issue(notificationId: string, choices: Choice[]): CodedButton[] {
    const { db, clock } = this.context;
    return db.transaction(() =>
      choices.map(({ label, action }) => {
        const code = randomBytes(CODE_BYTES).toString('hex');
        db.run(
          `INSERT INTO button_codes (hash, notification_id, action, issued_at, expires_at)
           SELECT @hash, id, @action, @nowMs, @nowMs + @lifeMs + coalesce(ack_within_ms, 0)
           FROM notifications WHERE id = @notificationId AND acknowledged_at IS NULL`,
          {
            hash: hash('sha256', code),
            notificationId,
            action: JSON.stringify(action),
            nowMs: clock.now(),
            lifeMs: CODE_LIFE_MS,
          },
        );
        return { label, code };
      }),
    );
  }

  /** For buttons that certainly never reached the user. */
  withdraw(buttons: CodedButton[]): void {
    for (const { code } of buttons)
      this.context.db.run('DELETE FROM button_codes WHERE hash = ?', hash('sha256', code));
  }

  /** Uses a code up and does what it stands for. One that is unknown, used or too old does nothing. */
  press(code: string, pressedAtMs: number): void {
    const { db, clock } = this.context;
    db.transaction(() => {
      const row = db.get<{ notification_id: string; action: string; issued_at: number }>(
        'DELETE FROM button_codes WHERE hash = ? AND expires_at > ? RETURNING *',
        hash('sha256', code),
        clock.now(),
      );
      if (!row) return;

      const action: Action = JSON.parse(row.action);
      // A snooze counts from the press, which may have waited while this machine slept. That time is another clock's.
      const fromMs = Math.min(Math.max(pressedAtMs, row.issued_at), clock.now());
      if (action.kind === 'acknowledge') this.outbox.acknowledge(row.notification_id);
      else this.outbox.snooze(row.notification_id, fromMs + action.minutes * MINUTE_MS);
    });
  }

  hasOutstanding(): boolean {
    const { db, clock } = this.context;
    return db.get('SELECT 1 FROM button_codes WHERE expires_at > ? LIMIT 1', clock.now()) !== undefined;
  }

  prune(nowMs: number): void {
    this.context.db.run('DELETE FROM button_codes WHERE expires_at < ?', nowMs);
  }
}
