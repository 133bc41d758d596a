import type { Notification } from '../../modules/notify/index.ts';
import { request } from '../client.ts';
import { Action, LineForm } from '../parts/controls.tsx';
import { Page, Section, Status, toneOf, When } from '../parts/layout.tsx';
import { PagedRows } from '../parts/paged-rows.tsx';
import { useData } from '../use-data.ts';

const SNOOZE_MS = 60 * 60 * 1000;

export function Notifications({ name: wanted }: { name: string }) {
  const found = useData<'getNotification'>(
    wanted ? `/api/notifications/${encodeURIComponent(wanted)}` : undefined,
    'notification.',
  ).value;

  return (
    <Page title="Notifications" lede="What Pulse told you, and what became of it on each channel.">
      {found && (
        <Section title="Found">
          <ul class="rows">
            <Message notification={found} />
          </ul>
        </Section>
      )}
      <LineForm
        label="Message"
        placeholder="Send yourself a message"
        button="Send"
        submit={(message) => request('POST', '/api/notifications', { message })}
      />
      <PagedRows<'listNotifications'>
        path="/api/notifications"
        field="notifications"
        step={50}
        events={['notification.']}
        empty={
          <>
            Nothing has been sent. Send a message above to try your channels, or give a job an{' '}
            <code>output</code>.
          </>
        }
      >
        {(notification) => <Message key={notification.id} notification={notification} />}
      </PagedRows>
    </Page>
  );
}

function Message({ notification }: { notification: Notification }) {
  const {
    id,
    title,
    message,
    source,
    priority,
    repeats,
    created_at,
    acknowledged_at,
    snoozed_until,
    escalate_at,
    deliveries,
  } = notification;
  return (
    <li class="row">
      <div>
        {title && <div class="row-title">{title}</div>}
        <div class="keep-lines">
          {message.length > 600 ? (
            <details>
              <summary>
                <span class="clipped">{message.slice(0, 200)}</span>
              </summary>
              {message}
            </details>
          ) : (
            message
          )}
        </div>
        <div class="muted">
          {priority === 'urgent' && <Status of="urgent" />} {source} · <When at={created_at} />
          {repeats > 0 && ` · repeated ${repeats}×`}
          {escalate_at && (
            <>
              {' '}
              · escalates <When at={escalate_at} />
            </>
          )}
          {snoozed_until && (
            <>
              {' '}
              · comes again <When at={snoozed_until} />
            </>
          )}
        </div>
        {deliveries.map(({ channel, status, reason, attempts }, index) => (
          <div key={index} class="muted">
            <span class={`dot ${toneOf(status)}`} /> {channel}: {status}
            {attempts > 1 && ` after ${attempts} attempts`}
            {reason && `. ${reason}`}
          </div>
        ))}
      </div>
      <div class="toolbar">
        {acknowledged_at ? (
          <span class="muted">Acknowledged</span>
        ) : (
          <>
            <Action run={() => request('POST', `/api/notifications/${id}/snooze`, { for_ms: SNOOZE_MS })}>
              Snooze 1 h
            </Action>
            <Action run={() => request('POST', `/api/notifications/${id}/ack`)}>Acknowledge</Action>
          </>
        )}
      </div>
    </li>
  );
}
