import type { Priority } from './channel.ts';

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
