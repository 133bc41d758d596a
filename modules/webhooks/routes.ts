import { createHmac, hash, timingSafeEqual } from 'node:crypto';
import * as z from 'zod/mini';
import { isoTime, MINUTE_MS } from '../../daemon/clock.ts';
import { PulseError } from '../../daemon/errors.ts';
import { newestFirstQuery, type RouteRequest, toPage } from '../../daemon/http/api.ts';
import type { Handled } from '../../daemon/http/operations.ts';
import { jsonReply } from '../../daemon/http/replies.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { truncate } from '../../daemon/text.ts';
import type { Webhook } from './config.ts';
import type { Starter } from './starter.ts';
import type { DeliveryStore, NewDelivery } from './store.ts';

const MAX_WAITING = 100;
const ID_HEADERS = ['x-github-delivery', 'idempotency-key', 'webhook-id'];

type Request = RouteRequest<unknown, unknown>;

export interface RouteParts {
  context: ModuleContext;
  store: DeliveryStore;
  starter: Starter;
  webhooks: Webhook[];
}

export function addRoutes(parts: RouteParts): void {
  const { context, store } = parts;

  context.api.route({
    id: 'deliverWebhook',
    method: 'POST',
    path: '/webhooks/:name',
    summary:
      "Start a webhook's job or prompt. It takes that webhook's signature or secret in place of a token",
    open: 'anyone',
    status: 202,
    otherStatuses: [200],
    handle: (request) => accept(parts, request),
  });

  context.api.route({
    id: 'listWebhookDeliveries',
    method: 'GET',
    path: '/api/webhooks/deliveries',
    summary: 'What became of each delivery, newest first',
    scopes: ['read'],
    query: z.object(newestFirstQuery),
    handle({ query: { cursor, limit } }) {
      const { rows, next_cursor } = toPage(store.list(cursor, limit + 1), limit, ({ id }) => id);
      const deliveries = rows.map(({ body_hash: _, ...row }) => ({
        ...row,
        received_at: isoTime(row.received_at),
      }));
      return { deliveries, next_cursor };
    },
  });
}

function accept(
  { context, store, starter, webhooks }: RouteParts,
  request: Request,
): Handled<'deliverWebhook'> {
  const { bytes, header, param } = request;
  const webhook = webhooks.find(({ name }) => name === param('name'));
  // One answer for both, so that a stranger cannot learn the names.
  if (!webhook || !isAuthentic(webhook, request))
    throw new PulseError(
      'unauthorized',
      'There is no such webhook, or the proof is wrong. Send X-Hub-Signature-256, or with verify = "secret", X-Webhook-Secret.',
    );
  if (header('x-github-event') === 'ping') return jsonReply(200, { id: null, duplicate: false });

  const senderId = ID_HEADERS.map((name) => header(name)).find(Boolean);
  const delivery = {
    webhook: webhook.name,
    sender_id: senderId ? truncate(senderId, 200) : null,
    body_hash: hash('sha256', bytes),
    received_at: context.clock.now(),
  };
  const earlierId = store.findEarlier(delivery, sameBodyWithinMs(webhook, delivery));
  if (earlierId) return jsonReply(200, { id: earlierId, duplicate: true });

  if (store.waiting().filter((waiting) => waiting.webhook === webhook.name).length >= MAX_WAITING)
    throw new PulseError(
      'too_many_requests',
      `${MAX_WAITING} deliveries already wait for this webhook. Send it later.`,
    );

  const id = store.add(delivery, bytes.toString());
  starter.startWaiting();
  return { id, duplicate: false };
}

/** How near in time another delivery with the same body makes this one a repeat. */
function sameBodyWithinMs({ verify }: Webhook, { sender_id }: NewDelivery): number {
  // A signature does not cover the id, so whoever has seen a signed body could send it again under a new one.
  if (verify === 'hmac') return Number.MAX_SAFE_INTEGER;
  return sender_id === null ? MINUTE_MS : 0;
}

function isAuthentic({ verify, secret }: Webhook, { bytes, header }: Request): boolean {
  if (verify === 'secret')
    return isSame(header('x-webhook-secret') ?? header('authorization')?.replace(/^bearer +/i, ''), secret);

  const signature = `sha256=${createHmac('sha256', secret).update(bytes).digest('hex')}`;
  return isSame(header('x-hub-signature-256')?.toLowerCase(), signature);
}

function isSame(given: string | undefined, expected: string): boolean {
  return timingSafeEqual(hash('sha256', given ?? '', 'buffer'), hash('sha256', expected, 'buffer'));
}
