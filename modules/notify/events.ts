import type { Notification } from './responses.ts';

declare module '../../daemon/events.ts' {
  interface EventData {
    /** With only the start of a long message. */
    'notification.updated': Notification;
  }
}
