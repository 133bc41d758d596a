import { findProgram } from '../../daemon/children.ts';
import { isRecent, MINUTE_MS } from '../../daemon/clock.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import type { ReplyDetails } from '../chat/index.ts';
import type { Channel, SendResult } from '../notify/index.ts';
import type { ImessageConfig } from './config.ts';
import { normalHandle } from './handles.ts';
import { readMessages, readSentMessages, type SentMessage } from './messages-db.ts';
import { handleOf, handOver } from './osascript.ts';
import { fingerprint, type ImessageStore, type Send } from './store.ts';

/** A busy Messages can still act on a request long after osascript has given up on it. */
const SETTLE_MS = 2 * MINUTE_MS;
const MAX_SENDS = 3;

/** The error of a message to someone who is not on iMessage. */
const NOT_REGISTERED = 22;

const UNCONFIRMED: SendResult = {
  outcome: 'retry',
  reason: 'Messages has not yet said whether it was sent.',
  isUnconfirmed: true,
};

/** Sends through osascript, and believes only chat.db about what became of it. */
export function replyChannel(
  context: ModuleContext<ImessageConfig>,
  store: ImessageStore,
  path: string,
): Channel {
  const findRow = (send: Send, chat: string, text: string): SentMessage | undefined => {
    const { country_code } = context.config.imessage;
    const rows = readSentMessages(path, send.after_row_id).filter(
      ({ guid, handle }) =>
        (!handle || normalHandle(handle, country_code) === handleOf(chat)) && !store.isTaken(guid, send.part),
    );
    const wanted = fingerprint(text);
    const row =
      rows.find((candidate) => fingerprint(candidate.text) === wanted) ??
      // Messages may send a link as a message of its own, apart from the words around it.
      rows.find((candidate) => /^https?:\/\/\S+$/.test(candidate.text) && text.includes(candidate.text));
    if (row && row.guid !== send.guid) store.saveSend({ ...send, guid: row.guid });
    return row;
  };

  return {
    name: 'imessage-chat',
    // Whoever has just written is awake.
    isSilent: true,
    limit: { size: 8000, measure: (text) => text.length },

    async send({ id, deliveryId, index, text, details }, signal) {
      const chat = (details as ReplyDetails | null)?.chat;
      if (!chat) return { outcome: 'refused', reason: 'This channel carries only replies.' };

      const { env, clock } = context;
      const part = `${id}/${deliveryId}/${index}`;
      const earlier = store.findSend(part);
      const known = earlier && outcomeOf(earlier, findRow(earlier, chat, text), clock.now());
      if (known) return known;

      const command = findProgram('osascript', env.PATH ?? '');
      if (!command)
        return { outcome: 'retry', reason: 'There is no osascript on the PATH. iMessage needs macOS.' };

      // Stored first, so that after a crash the next attempt looks before it sends.
      const count = earlier?.count ?? 0;
      const after_row_id = readMessages(path, undefined).lastRowId;
      const begun: Send = {
        part,
        after_row_id,
        at: clock.now(),
        count: count + 1,
        state: 'unknown',
        guid: null,
      };
      store.saveSend(begun);
      store.noteSent(chat, text, clock.now());

      const result = await handOver(context, { command, chat, text }, signal);
      const send = { ...begun, state: result.state, count: result.state === 'rejected' ? count : count + 1 };
      store.saveSend(send);

      const row = findRow(send, chat, text);
      if (!row && result.state !== 'accepted') return { outcome: 'retry', reason: result.reason };
      return outcomeOf(send, row, clock.now()) ?? UNCONFIRMED;
    },
  };
}

/** What became of a send, given its row in chat.db if it has one. Undefined when it should be made again. */
function outcomeOf(
  { at, count, state }: Send,
  row: SentMessage | undefined,
  nowMs: number,
): SendResult | undefined {
  const isSettling = isRecent(at, nowMs, SETTLE_MS);
  if (row?.error) {
    const reason = `Messages shows it as Not Delivered (error ${row.error}).`;
    if (row.error === NOT_REGISTERED)
      return { outcome: 'refused', reason: `${reason} Check that the recipient is on iMessage.` };
    if (count >= MAX_SENDS)
      return {
        outcome: 'refused',
        reason: `${reason} It was tried ${count} times. Check the network, and that Messages is signed in.`,
      };
    return isSettling ? { outcome: 'retry', reason } : undefined;
  }

  if (row?.hasLeft) return { outcome: 'sent' };
  if (row)
    return isSettling
      ? UNCONFIRMED
      : { outcome: 'retry', reason: 'Messages is still sending it. Check the network.' };

  if (state === 'rejected') return undefined;
  if (isSettling) return UNCONFIRMED;
  const reason = 'Messages has no record of it';
  if (state === 'accepted')
    return {
      outcome: 'refused',
      reason: `${reason}, though it took the text. Look in Messages, and check db_path under [imessage].`,
    };
  return count >= MAX_SENDS
    ? {
        outcome: 'refused',
        reason: `${reason}, and it was tried ${count} times. Check that Messages is open and signed in.`,
      }
    : undefined;
}
