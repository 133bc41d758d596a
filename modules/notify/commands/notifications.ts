import { Client } from '../../../daemon/lib/command/client.ts';
import type { Invocation } from '../../../daemon/lib/command/invocation.ts';
import { cell, formatTime, paintStatus, printTable, report } from '../../../daemon/lib/command/terminal.ts';
import type { Notification } from '../index.ts';
import { parseDuration } from './duration.ts';

export async function list({ home, json, options }: Invocation<{ limit: string }>): Promise<void> {
  const page = await new Client(home).get<'listNotifications'>('/api/notifications', {
    limit: options.limit,
  });
  report(json, page, ({ notifications }) =>
    printTable(
      ['ID', 'TIME', 'DELIVERIES', 'FOLLOW-UP', 'MESSAGE'],
      notifications.map((notification) => [
        notification.id,
        formatTime(notification.created_at),
        notification.deliveries
          .map(({ channel, status }) => `${cell(channel)} ${paintStatus(status)}`)
          .join(', '),
        followUp(notification),
        cell(notification.message, 50),
      ]),
    ),
  );
}

export function ack(invocation: Invocation): Promise<void> {
  return act(invocation, 'ack', {});
}

export function snooze(invocation: Invocation): Promise<void> {
  return act(invocation, 'snooze', { for_ms: parseDuration(invocation.args[1]) });
}

async function act({ home, json, args: [id = ''] }: Invocation, action: string, body: object): Promise<void> {
  const path = `/api/notifications/${encodeURIComponent(id)}/${action}`;
  const notification = await new Client(home).call<'acknowledgeNotification'>('POST', path, body);
  report(json, notification, () => console.log(`It is ${followUp(notification)}.`));
}

function followUp({ acknowledged_at, snoozed_until, escalate_at, escalated_at }: Notification): string {
  if (acknowledged_at) return 'acknowledged';
  if (snoozed_until) return `snoozed until ${formatTime(snoozed_until)}`;
  if (escalate_at) return `escalates at ${formatTime(escalate_at)}`;
  return escalated_at ? 'escalated' : '-';
}
