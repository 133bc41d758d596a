import { Socket } from 'node:net';
import { createTransport } from 'nodemailer';
import { abortWith } from '../../../daemon/abort.ts';
import { type Clock, SECOND_MS, sleep } from '../../../daemon/clock.ts';
import { codeOf, messageOf } from '../../../daemon/errors.ts';
import { mailSecurity } from '../../../daemon/lib/net/mail-security.ts';
import type { OutgoingMessage, SendResult } from '../../../daemon/lib/plugins/channel.ts';
import { truncate } from '../../../daemon/text.ts';
import type { NotifyConfig } from '../config.ts';

const TIMEOUT_MS = 30 * SECOND_MS;
const SUBJECT_LENGTH = 78;

const MAIL_PRIORITY = { low: 'low', normal: 'normal', urgent: 'high' } as const;

type MailSettings = NotifyConfig['notifications']['email'];

export async function sendMail(
  clock: Clock,
  settings: MailSettings,
  message: OutgoingMessage,
  signal: AbortSignal,
): Promise<SendResult> {
  // The library has no way to abort, so it is given a socket that can be destroyed.
  const socket = new Socket().on('error', () => {});
  const finished = new AbortController();
  const release = abortWith(signal, finished);
  const deadline = sleep(clock, TIMEOUT_MS, finished.signal).then(
    (): SendResult => ({
      outcome: 'retry',
      reason: `${settings.host} gave no answer within ${TIMEOUT_MS / SECOND_MS} s.`,
    }),
  );

  try {
    return await Promise.race([submit(socket, settings, message).catch(toFailure), deadline]);
  } finally {
    release();
    finished.abort();
    socket.destroy();
  }
}

async function submit(socket: Socket, settings: MailSettings, message: OutgoingMessage): Promise<SendResult> {
  const { host, port, user, password, from, to } = settings;
  const { id, deliveryId, title, text, priority } = message;
  const security = mailSecurity(settings);

  const { rejected = [] } = await createTransport({
    host,
    port,
    socket,
    secure: security === 'implicit',
    requireTLS: security === 'starttls',
    ignoreTLS: security === 'none',
    auth: user ? { user, pass: password } : undefined,
  }).sendMail({
    from,
    to,
    subject: (title || truncate(text.trim().split('\n', 1)[0] ?? '', SUBJECT_LENGTH)).replace(
      /[\s\p{Cc}]+/gu,
      ' ',
    ),
    text,
    priority: MAIL_PRIORITY[priority],
    // The same on each attempt, so that a mail program can drop a repeat.
    messageId: `<${id}-${deliveryId}@pulse.invalid>`,
    headers: { 'Auto-Submitted': 'auto-generated' },
  });

  if (rejected.length === 0) return { outcome: 'sent' };
  return {
    outcome: 'refused',
    reason: `The mail server refused ${rejected.join(', ')} and took the rest. Check to under [notifications.email].`,
  };
}

function toFailure(error: unknown): SendResult {
  const reply = error instanceof Error && 'responseCode' in error ? Number(error.responseCode) : 0;
  const reason = `The mail was not accepted: ${truncate(messageOf(error), 300).trim()}.`;
  const isOurMistake = !reply && ['EAUTH', 'EENVELOPE'].includes(codeOf(error) ?? '');
  return reply >= 500 || isOurMistake
    ? { outcome: 'refused', reason: `${reason} Check [notifications.email].` }
    : { outcome: 'retry', reason };
}
