import { accessSync, constants } from 'node:fs';
import { codeOf, messageOf, PulseError } from '../errors.ts';

/** SQLite reports a quota or a file-size limit as a failed write, and only ENOSPC as "full". */
const NO_ROOM = /^(ENOSPC|EDQUOT|EFBIG|SQLITE_FULL|SQLITE_IOERR_(WRITE|SHMSIZE)|storage_full)$/;

export function isOutOfRoom(error: unknown): boolean {
  return NO_ROOM.test(codeOf(error) ?? '');
}

/** Whether a write failed on a read-only file system, or for lack of the right to write. */
export function isReadOnly(error: unknown): boolean {
  const code = codeOf(error) ?? '';
  if (/^(EROFS|SQLITE_READONLY|storage_read_only)$/.test(code)) return true;
  // A file that may not be read gives the same codes. Pulse writes a file by way of a temporary one.
  return /^(EACCES|EPERM)$/.test(code) && /, (mkdir|rename|unlink) '|\.tmp'$/.test(messageOf(error));
}

/** The system's code for why a path takes no writes. One that is not there has none. */
export function whyUnwritable(path: string): string | undefined {
  try {
    accessSync(path, constants.W_OK);
    return undefined;
  } catch (error) {
    return codeOf(error) === 'ENOENT' ? undefined : codeOf(error);
  }
}

/** Whether an error, or one that caused it, says that a database file is damaged. */
export function isCorruption(error: unknown): boolean {
  if (/^SQLITE_(CORRUPT|NOTADB)/.test(codeOf(error) ?? '')) return true;
  return error instanceof Error && isCorruption(error.cause);
}

/** Puts a failure for lack of room, or of the right to write, in the user's words. Any other error comes back as it is. */
export function explainRefusedWrite<Failure>(error: Failure): Failure | PulseError {
  if (error instanceof PulseError) return error;
  if (isReadOnly(error)) {
    return new PulseError(
      'storage_read_only',
      `The place for this is read-only (${messageOf(error)}), so it was not stored. Make it writable and try again.`,
    );
  }

  if (!isOutOfRoom(error)) return error;
  return new PulseError(
    'storage_full',
    `The disk is full or cannot be written (${messageOf(error)}), so this was not stored. Free some space and try again.`,
  );
}
