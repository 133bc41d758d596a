import { setTimeout as delay } from 'node:timers/promises';
import { Client } from '../../../daemon/lib/command/client.ts';
import type { Invocation } from '../../../daemon/lib/command/invocation.ts';
import { cell, paintStatus, report, textFromArguments } from '../../../daemon/lib/command/terminal.ts';
import type { Notification } from '../index.ts';
import { parseDuration } from './duration.ts';

/** How long to wait for each channel's first attempt. The outbox goes on trying afterwards. */
const WAIT_MS = 3000;
const POLL_MS = 25;

interface NotifyOptions {
  title?: string;
  channel?: string[];
  priority?: string;
  key?: string;
  ackWithin?: string;
  escalateTo?: string[];
}

export async function notify(invocation: Invocation<NotifyOptions>): Promise<void> {
  const { home, json, args, options } = invocation;
  const client = new Client(home);
  const { id } = await client.call<'sendNotification'>('POST', '/api/notifications', {
    message: await textFromArguments(args),
    title: options.title,
    channels: options.channel,
    priority: options.priority,
    key: options.key,
    ack_within_ms: parseDuration(options.ackWithin),
    escalate_to: options.escalateTo,
  });

  const notification = await afterFirstAttempts(client, id);
  if (notification.deliveries.some(({ status }) => status === 'failed')) process.exitCode = 1;

  report(json, notification, ({ deliveries, repeats, escalate_at }) => {
    if (repeats > 0) console.log('A recent message had this key, so this one is not sent. That one:');
    for (const { channel, status, reason } of deliveries) {
      const notes = [
        reason,
        status === 'pending' && 'Pulse keeps trying.',
        status === 'held' && 'It is sent when quiet hours end.',
      ]
        .filter(Boolean)
        .join(' ');
      console.log(`${channel}: ${paintStatus(status)}${notes && `. ${cell(notes, 400)}`}`);
    }
    if (escalate_at) console.log(`To acknowledge it: pulse notifications ack ${id}`);
  });
}

async function afterFirstAttempts(client: Client, id: string): Promise<Notification> {
  for (const deadline = performance.now() + WAIT_MS; ; await delay(POLL_MS)) {
    const notification = await client.get<'getNotification'>(`/api/notifications/${id}`);
    const isUntried = notification.deliveries.some(({ status, reason }) => status === 'pending' && !reason);
    if (!isUntried || performance.now() > deadline) return notification;
  }
}
