import * as z from 'zod/mini';
import { DAY_MS, MINUTE_MS } from '../../daemon/clock.ts';
import { PulseError } from '../../daemon/errors.ts';
import { type Caller, mayRead, newestFirstQuery, toPage } from '../../daemon/http/api.ts';
import { PRIORITIES } from '../../daemon/lib/plugins/channel.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { integerBetween, someText } from '../../daemon/validate.ts';
import type { Outbox } from './outbox.ts';
import type { Notification } from './responses.ts';
import type { OutboxStore } from './store.ts';

const DEFAULT_SNOOZE_MS = 10 * MINUTE_MS;
const LONGEST_WAIT_MS = 30 * DAY_MS;

const channelList = z.array(z.string()).check(z.minLength(1), z.maxLength(20));

const notificationRequest = z.strictObject({
  message: someText,
  title: z.optional(z.string().check(z.maxLength(250))),
  channels: z.optional(channelList),
  priority: z.optional(z.enum(PRIORITIES)),
  key: z.optional(someText.check(z.maxLength(250))),
  ack_within_ms: z.optional(integerBetween(1, LONGEST_WAIT_MS)),
  escalate_to: z.optional(z.union([z.string(), channelList])),
});

const snoozeRequest = z.strictObject({
  for_ms: z.optional(integerBetween(1, LONGEST_WAIT_MS)),
  until: z.optional(z.iso.datetime({ offset: true })),
});

export function addRoutes(context: ModuleContext, outbox: Outbox, store: OutboxStore): void {
  const { api } = context;

  const notify = (request: z.infer<typeof notificationRequest>, caller: Caller): { id: string } => {
    const { ack_within_ms: ackWithinMs, escalate_to, ...notification } = request;
    const escalateTo = typeof escalate_to === 'string' ? [escalate_to] : escalate_to;
    if (escalateTo && !ackWithinMs)
      throw new PulseError(
        'invalid_request',
        'escalate_to needs ack_within_ms, which says when to escalate.',
      );

    const named = [...(request.channels ?? []), ...(escalateTo ?? [])];
    const unknown = named.map((name) => outbox.unknownChannel(name)).find(Boolean);
    if (unknown) throw new PulseError('unknown_channel', unknown);
    return { id: outbox.send({ ...notification, ackWithinMs, escalateTo, source: caller.name }) };
  };

  const visibleTo = (caller: Caller, id: string): Notification => {
    const notification = store.find(id);
    if (notification && (mayRead(caller) || notification.source === caller.name)) return notification;
    throw new PulseError(
      'not_found',
      'There is no notification with this id. Old ones are deleted after 30 days, or after history_days.',
    );
  };

  api.command({ type: 'notify', scopes: ['notify'], input: notificationRequest, handle: notify });
  api.route({
    id: 'sendNotification',
    method: 'POST',
    path: '/api/notifications',
    summary: 'Store a notification and send it',
    scopes: ['notify'],
    body: notificationRequest,
    status: 202,
    handle: ({ body, caller }) => notify(body, caller),
  });

  api.route({
    id: 'listNotifications',
    method: 'GET',
    path: '/api/notifications',
    summary: 'List notifications, newest first',
    scopes: ['read'],
    query: z.object(newestFirstQuery),
    handle({ query: { cursor, limit } }) {
      const { rows, next_cursor } = toPage(store.list(cursor, limit + 1), limit, (row) => row.seq);
      return { notifications: rows.map((row) => store.describe(row)), next_cursor };
    },
  });

  api.route({
    id: 'getNotification',
    method: 'GET',
    path: '/api/notifications/:id',
    summary: 'What became of a notification on each channel',
    scopes: ['read', 'notify'],
    handle: ({ param, caller }) => visibleTo(caller, param('id')),
  });

  api.route({
    id: 'acknowledgeNotification',
    method: 'POST',
    path: '/api/notifications/:id/ack',
    summary: 'Acknowledge a notification, so that it is neither escalated nor sent again',
    scopes: ['notify'],
    handle({ param, caller }) {
      const { id } = visibleTo(caller, param('id'));
      outbox.acknowledge(id);
      return visibleTo(caller, id);
    },
  });

  api.route({
    id: 'snoozeNotification',
    method: 'POST',
    path: '/api/notifications/:id/snooze',
    summary: 'Send a notification again later',
    scopes: ['notify'],
    body: snoozeRequest,
    handle({ param, caller, body: { for_ms, until } }) {
      const { id } = visibleTo(caller, param('id'));
      const nowMs = context.clock.now();
      const waitMs = until ? Date.parse(until) - nowMs : (for_ms ?? DEFAULT_SNOOZE_MS);
      if ((until && for_ms) || waitMs <= 0 || waitMs > LONGEST_WAIT_MS)
        throw new PulseError(
          'invalid_request',
          'Give either for_ms or until, for a time in the next 30 days.',
        );

      outbox.snooze(id, nowMs + waitMs);
      return visibleTo(caller, id);
    },
  });
}
