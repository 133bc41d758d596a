import type { Limit, SplitText } from '../text/split-text.ts';

export const PRIORITIES = ['low', 'normal', 'urgent'] as const;
export type Priority = (typeof PRIORITIES)[number];

export interface OutgoingMessage {
  /** The notification's id. */
  id: string;
  /** The same on each attempt, and new when the notification is sent again after a snooze. */
  deliveryId: number;
  source: string;
  title: string | null;
  text: string;
  priority: Priority;
  /** What the sender passed for one channel's use, such as a voice. */
  details: unknown;
  /** Whether it escalates unless the user acknowledges it. */
  awaitsAck: boolean;
}

/** One of the parts that a message was split into. A short message is its own first and last. */
export interface OutgoingPart extends OutgoingMessage {
  /** Counted from 0. */
  index: number;
  isFirst: boolean;
  isLast: boolean;
}

export type SendResult =
  /** `reason` says what was left out, if the channel cut the text. */
  | { outcome: 'sent'; reason?: string | undefined }
  /** The service said no, and would say so again. */
  | { outcome: 'refused'; reason: string }
  | {
      outcome: 'retry';
      reason: string;
      /** The service's own request. It pauses the whole channel. */
      afterMs?: number | undefined;
      /** The service said 429. The whole channel rests, even if it named no time. */
      isRateLimited?: boolean;
      /**
       * The part has been handed over, and the next attempt looks for its outcome. This neither degrades health nor
       * meets `max_attempts`, so the channel must say it for a limited time only.
       */
      isUnconfirmed?: boolean;
    };

/** A way to reach the user. The outbox stores, orders, splits and retries; a channel only sends. */
export interface Channel {
  name: string;
  /** Whether it gets the messages that name no channel, once it is set up. */
  isDefault?: boolean;
  /** Its place among the default channels, lowest first. Default: after those that have one. */
  rank?: number;
  /** Longer text is sent in parts. `measure` counts as the service does. */
  limit?: Limit;
  /** In place of `limit`, for a channel whose parts hold markup or the title. `send` gets each as its text. */
  split?(message: OutgoingMessage, cutNote: string): SplitText | Promise<SplitText>;
  /** For a channel that cuts long text: how much it gets across. Held messages fill digests of this length. */
  digestCapacity?: number;
  /** It disturbs nobody, so quiet hours do not hold it. */
  isSilent?: boolean;
  /** It needs a screen or a speaker, which a healthy machine may lack. Its failures do not degrade health. */
  isLocalDevice?: boolean;
  /** With this many waiting, a further message fails at once. Urgent ones have as many places again. */
  maxWaiting?: number;
  /** What the user must set before this channel can be used. */
  missingSetting?(): string | undefined;
  /** Reads the presses of its buttons that came while Pulse was away. Undefined if there can be none. It must have a deadline. */
  catchUp?(): Promise<void> | undefined;
  /** It must have a deadline of its own. Throwing means `retry`. */
  send(part: OutgoingPart, signal: AbortSignal): Promise<SendResult>;
}

export interface NewNotification {
  message: string;
  /** Who asked, such as `job:backup`. */
  source: string;
  title?: string | undefined;
  /** Default: `defaultChannels()`. */
  channels?: string[] | undefined;
  priority?: Priority | undefined;
  /** A source's messages with the same key are sent once within `key_window_ms`. */
  key?: string | undefined;
  ackWithinMs?: number | undefined;
  /** Default: `escalate_to` in the config, else the default channels. */
  escalateTo?: string[] | undefined;
  /** Reaches the channels as it is. It must survive JSON. */
  details?: unknown;
  /** See `onReceipt`. */
  receipt?: string | undefined;
}
