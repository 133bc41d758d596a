import { hash } from 'node:crypto';
import { ImapFlow, type MessageEnvelopeObject } from 'imapflow';
import { SECOND_MS } from '../daemon/clock.ts';
import { codeOf, messageOf } from '../daemon/errors.ts';
import { mailSecurity } from '../daemon/lib/net/mail-security.ts';
import { isTransient } from '../daemon/transient.ts';
import type { CheckSettings, MailHeading } from '../modules/checks/offline.ts';
import { type Check, cannotCheck, oneLine } from './check.ts';

const TIMEOUT_MS = 20 * SECOND_MS;

/** For one call to the model. Further new mail waits for the next run. */
const JUDGED_PER_RUN = 50;
/** Only this many of the newest unread messages are looked at. */
const WATCHED = 2000;
const REMEMBERED = 2 * WATCHED;

type Settings = CheckSettings<'email'>;

interface EmailState {
  /** The account, the mailbox and its UIDVALIDITY. Under another, the UIDs mean nothing. */
  numbering: string;
  uids: number[];
  /** These know a message again after it has been renumbered. */
  fingerprints: string[];
}

interface Mail extends MailHeading {
  uid: number;
  fingerprint: string;
}

export const checkEmail: Check<Settings, EmailState> = async ({ settings, state, callDaemon }) => {
  const { numbering, unreadUids, unknown } = await readUnread(settings, state);
  const fingerprints = new Set(state?.fingerprints);
  const fresh = unknown.filter(({ fingerprint }) => !fingerprints.has(fingerprint));

  // On the first run, the backlog behind the newest mail is not news.
  const judged = state ? fresh.slice(0, JUDGED_PER_RUN) : fresh.slice(-JUDGED_PER_RUN);
  const waiting = new Set(state ? fresh.slice(JUDGED_PER_RUN).map(({ uid }) => uid) : []);

  const messages = judged.map(({ from, subject }) => ({ from, subject }));
  const { urgent } =
    messages.length > 0
      ? await callDaemon<{ urgent: number[] }>('POST', '/api/checks/email/triage', {
          model: settings.model,
          messages,
        })
      : { urgent: [] as number[] };

  for (const { uid, fingerprint } of fresh) if (!waiting.has(uid)) fingerprints.add(fingerprint);
  return {
    lines: judged
      .filter((_, index) => urgent.includes(index))
      .map(({ from, subject }) => `Urgent mail from ${from}: ${subject}`),
    state: {
      numbering,
      uids: unreadUids.filter((uid) => !waiting.has(uid)),
      fingerprints: [...fingerprints].slice(-REMEMBERED),
    },
  };
};

export async function readUnread(
  settings: Settings,
  state: EmailState | undefined,
): Promise<{ numbering: string; unreadUids: number[]; unknown: Mail[] }> {
  const { host, port, user, password, mailbox } = settings;
  if (!host || !user || !password)
    throw cannotCheck(
      'There is no mailbox to check. Set host, user and password under [checks.email] in PULSE.toml.',
    );

  const security = mailSecurity(settings);
  const client = new ImapFlow({
    host,
    port,
    secure: security === 'implicit',
    doSTARTTLS: security === 'implicit' ? undefined : security === 'starttls',
    auth: { user, pass: password },
    logger: false,
    disableAutoIdle: true,
    connectionTimeout: TIMEOUT_MS,
    greetingTimeout: TIMEOUT_MS,
    socketTimeout: TIMEOUT_MS,
  });
  // The command that was under way fails too, and says why.
  client.on('error', () => {});

  try {
    await client.connect();
    // Read-only, so that the server cannot mark anything as read.
    const { uidValidity } = await client.mailboxOpen(mailbox, { readOnly: true });
    const numbering = JSON.stringify([host, user, mailbox, String(uidValidity)]);

    // The library gives `false` for a search that failed.
    const found = await client.search({ seen: false }, { uid: true });
    if (!Array.isArray(found)) throw new Error('the search for unread mail failed');
    const unreadUids = found.sort((a, b) => a - b).slice(-WATCHED);

    const known = new Set(state?.numbering === numbering ? state.uids : []);
    const wanted = unreadUids.filter((uid) => !known.has(uid));
    const unknown: Mail[] = [];
    // Servers limit the length of a command.
    for (let start = 0; start < wanted.length; start += 500) {
      const fetched = await client.fetchAll(
        wanted.slice(start, start + 500),
        { envelope: true },
        { uid: true },
      );
      unknown.push(...fetched.map(({ uid, envelope }) => toMail(uid, envelope)));
    }

    await client.logout();
    return { numbering, unreadUids, unknown };
  } catch (error) {
    const cause =
      error instanceof Error && 'responseText' in error ? String(error.responseText) : messageOf(error);
    throw cannotCheck(
      `${mailbox} on ${host} could not be read: ${oneLine(cause).replace(/\.$/, '')}. Check [checks.email].`,
      { isTransient: isTransient(error) || isTransientForImap(error) },
    );
  } finally {
    client.close();
  }
}

/** The library's own codes for a connection that stalled or closed, and a server's for being busy (RFC 5530). */
function isTransientForImap(error: unknown): boolean {
  const serverCode = error instanceof Error && 'serverResponseCode' in error ? error.serverResponseCode : '';
  return (
    /^(ETIMEOUT|(CONNECT|GREETING|UPGRADE)_TIMEOUT|NoConnection|EConnectionClosed|ClosedAfterConnect\w+|ETHROTTLE)$/.test(
      codeOf(error) ?? '',
    ) ||
    serverCode === 'UNAVAILABLE' ||
    serverCode === 'INUSE' ||
    serverCode === 'LIMIT'
  );
}

function toMail(uid: number, { from, subject, messageId, date }: MessageEnvelopeObject = {}): Mail {
  const { name, address } = from?.[0] ?? {};
  return {
    uid,
    from: oneLine(
      name && address ? `${oneLine(name, 80)} (${address})` : name || address || 'an unknown sender',
    ),
    subject: oneLine(subject || '(no subject)'),
    fingerprint: hash('sha256', JSON.stringify([messageId, address, subject, date]), 'base64url').slice(
      0,
      16,
    ),
  };
}
