import { closeSync, openSync } from 'node:fs';
import { codeOf, messageOf } from '../../daemon/errors.ts';
import { Store } from '../../daemon/storage/store.ts';
import { readAttributedBody } from './attributed-body.ts';

const APPLE_EPOCH_MS = Date.UTC(2001, 0, 1);
const BATCH = 200;
const GROUP_STYLE = 43;
/** Stands in the text where an attachment is. */
const ATTACHMENT_MARK = /\uFFFC/g;

interface Row {
  row_id: number;
  guid: string;
  text: string | null;
  attributedBody: Buffer | null;
  /** Nanoseconds since 2001. */
  date: number;
  service: string | null;
  is_from_me: number;
  /** Not zero for a reaction or a sticker. */
  associated_message_type: number | null;
  /** Not zero for a notice, such as a renamed group. */
  item_type: number | null;
  cache_has_attachments: number | null;
  account: string | null;
  destination_caller_id: string | null;
  handle: string | null;
  /** Names the group, even before the row has been joined to its chat. */
  cache_roomnames: string | null;
  chat_style: number | null;
  error: number | null;
  is_sent: number | null;
  is_delivered: number | null;
}

const ROWS = `
  SELECT message.*, message.ROWID AS row_id, handle.id AS handle,
    (SELECT min(style) FROM chat_message_join JOIN chat ON chat.ROWID = chat_id
     WHERE message_id = message.ROWID) AS chat_style
  FROM message LEFT JOIN handle ON handle.ROWID = message.handle_id`;

export interface SentMessage {
  guid: string;
  /** Messages leaves it out of some rows. */
  handle: string | null;
  text: string;
  /** Not zero when Messages shows "Not Delivered". */
  error: number;
  hasLeft: boolean;
}

export interface ReceivedMessage {
  guid: string;
  handle: string;
  /** The user's own addresses, as far as this row names them. */
  ownHandles: string[];
  isIMessage: boolean;
  isInGroup: boolean;
  /** Empty when there is none, or it cannot be read. */
  text: string;
  hasAttachment: boolean;
  sentAtMs: number;
}

export interface Batch {
  messages: ReceivedMessage[];
  lastRowId: number;
  hasMore: boolean;
}

/** What people wrote after a row. With no row, only where the table ends. What it throws names the fix. */
export function readMessages(path: string, afterRowId: number | undefined): Batch {
  return read(path, (db) => readBatch(db, afterRowId));
}

/** What this account sent to single people after a row, oldest first. */
export function readSentMessages(path: string, afterRowId: number): SentMessage[] {
  const sql = `${ROWS} WHERE message.ROWID > ? AND is_from_me ORDER BY message.ROWID`;
  return read(path, (db) => db.all<Row>(sql, afterRowId))
    .filter((row) => !isInGroup(row) && !row.associated_message_type)
    .map((row) => ({
      guid: row.guid,
      handle: row.handle,
      text: textOf(row),
      error: row.error ?? 0,
      hasLeft: row.is_sent !== 0 || Boolean(row.is_delivered),
    }));
}

function read<Result>(path: string, query: (db: Store) => Result): Result {
  let db: Store | undefined;
  try {
    // SQLite gives one error for every reason that a file will not open.
    closeSync(openSync(path, 'r'));
    db = new Store(path, { readonly: true });
    // Waiting for a lock would hold up the whole daemon.
    db.connection.pragma('busy_timeout = 0');
    return query(db);
  } catch (error) {
    throw new Error(explainFailure(path, error));
  } finally {
    db?.close();
  }
}

function readBatch(db: Store, afterRowId: number | undefined): Batch {
  const newest = db.get<{ id: number | null }>('SELECT max(ROWID) AS id FROM message')?.id ?? 0;
  if (afterRowId === undefined || newest <= afterRowId)
    return { messages: [], lastRowId: newest, hasMore: false };

  const rows = db.all<Row>(
    `${ROWS} WHERE message.ROWID > ? ORDER BY message.ROWID LIMIT ?`,
    afterRowId,
    BATCH,
  );
  return {
    messages: rows.flatMap(toMessage),
    lastRowId: rows.at(-1)?.row_id ?? afterRowId,
    hasMore: rows.length === BATCH,
  };
}

function toMessage(row: Row): ReceivedMessage[] {
  if (row.is_from_me || row.associated_message_type || row.item_type || !row.handle) return [];

  return [
    {
      guid: row.guid,
      handle: row.handle,
      ownHandles: [row.account, row.destination_caller_id].flatMap((handle) => handle || []),
      isIMessage: row.service === 'iMessage',
      isInGroup: isInGroup(row),
      text: textOf(row),
      hasAttachment: Boolean(row.cache_has_attachments),
      sentAtMs: APPLE_EPOCH_MS + row.date / 1e6,
    },
  ];
}

function textOf({ text, attributedBody }: Row): string {
  const written = text || (attributedBody && readAttributedBody(attributedBody)) || '';
  return written.replace(ATTACHMENT_MARK, '').trim();
}

function isInGroup({ chat_style, cache_roomnames }: Row): boolean {
  return chat_style === GROUP_STYLE || Boolean(cache_roomnames);
}

export function explainFailure(path: string, error: unknown): string {
  const code = codeOf(error);
  if (code === 'ENOENT')
    return `There is no ${path}. Sign in to Messages on this Mac, or set db_path under [imessage].`;
  if (code === 'EPERM' || code === 'EACCES' || code === 'SQLITE_AUTH')
    return `Pulse may not read ${path}. Give Full Disk Access to ${process.execPath} in System Settings, under Privacy & Security, and run \`pulse restart\`.`;
  return `${path} cannot be read: ${messageOf(error)}. Check db_path under [imessage].`;
}
