import { isUtf8 } from 'node:buffer';
import { closeSync, constants, fstatSync, openSync, readSync, type Stats, statSync } from 'node:fs';
import { basename } from 'node:path';
import { codeOf, PulseError } from './errors.ts';
import { formatBytes, LIMITS } from './limits.ts';

// Bytes 0x80 to 0x9F of Windows-1252. Node 20's TextDecoder reads them as Latin-1 control codes.
const WINDOWS_1252_HIGH = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

const READ_FLAGS = constants.O_RDONLY | constants.O_NONBLOCK;

const GLANCE_BYTES = 32 * 1024;
let glanceBuffer: Buffer | undefined;

export interface FileBytes {
  bytes: Buffer;
  stats: Stats;
}

/** Reads a user's text file however it was saved. A missing file gives `undefined`. */
export function readTextFile(path: string, onWarning?: (warning: string) => void): string | undefined {
  try {
    // Many of these files are optional, and asking is several times faster than catching the error.
    if (!statSync(path, { throwIfNoEntry: false })) return undefined;

    const { bytes } = readFileBytes(path);
    const text = decodeText(bytes);
    const warning = onWarning && encodingWarning(bytes, text);
    if (warning) onWarning(`${basename(path)}: ${warning}`);
    return text;
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

/** The same, but refuses an encoding that it would have to guess. For a file that is obeyed, or saved again. */
export function readTextStrictly(path: string): string | undefined {
  return readTextFile(path, (warning) => {
    throw new Error(warning.slice(`${basename(path)}: `.length));
  });
}

/** Reads a regular file within the size limit. It never waits on a pipe or a device. */
export function readFileBytes(path: string, { followLink = true } = {}): FileBytes {
  const descriptor = openSync(path, READ_FLAGS | (followLink ? 0 : constants.O_NOFOLLOW));
  try {
    const stats = fstatSync(descriptor);
    if (!stats.isFile()) throw new PulseError('file_unreadable', 'This is not a regular file.');
    if (stats.size > LIMITS.textFileBytes) {
      const limit = formatBytes(LIMITS.textFileBytes);
      throw new PulseError('too_large', `The file is larger than the ${limit} limit. Split it up.`);
    }

    const buffer = Buffer.allocUnsafe(stats.size);
    let length = 0;
    for (let count = -1; count !== 0 && length < stats.size; length += count) {
      count = readSync(descriptor, buffer, length, stats.size - length, length);
    }
    return { bytes: buffer.subarray(0, length), stats };
  } finally {
    closeSync(descriptor);
  }
}

/**
 * A quick look at one of many files, which asks the system nothing about it. Undefined for one that is long, a link,
 * or in any way unreadable: `readFileBytes` is for those.
 */
export function glanceAt(path: string): { text: string; size: number } | undefined {
  glanceBuffer ??= Buffer.allocUnsafe(GLANCE_BYTES);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, READ_FLAGS | constants.O_NOFOLLOW);
    const size = readSync(descriptor, glanceBuffer, 0, GLANCE_BYTES, 0);
    return size < GLANCE_BYTES ? { text: decodeText(glanceBuffer.subarray(0, size)), size } : undefined;
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Decodes UTF-8, UTF-16 or Windows-1252 into text with LF line ends and no byte-order mark. */
export function decodeText(bytes: Buffer): string {
  let text = bytes.toString();
  // Clean UTF-8, as nearly all files are, has neither.
  if (text.includes('\uFFFD') || text.includes('\0')) {
    text = decodeOther(bytes, text);
    if (text.includes('\0'))
      throw new PulseError('file_unreadable', 'The file holds binary data, not text. Save it as UTF-8.');
  }
  if (text.startsWith('\uFEFF')) text = text.replace(/^\uFEFF+/, '');
  return text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
}

/** Set when the decoded text is probably not what its author wrote, as with a Cyrillic or Chinese code page. */
export function encodingWarning(bytes: Buffer, text: string): string | undefined {
  if (isUtf8(bytes) || utf16ByteOrder(bytes)) return undefined;

  // Western text never has this many accented letters or signs in a row.
  const position = text.search(/\uFFFD|[^\0-\x7f]{4}/);
  if (position === -1) return undefined;
  const line = text.slice(0, position).split('\n').length;
  return `Line ${line} is in an encoding that Pulse does not know, and may read wrongly. Save the file as UTF-8.`;
}

/** `lenient` is the bytes read as UTF-8. */
function decodeOther(bytes: Buffer, lenient: string): string {
  const byteOrder = utf16ByteOrder(bytes);
  if (byteOrder) {
    const units = Buffer.from(bytes.subarray(0, bytes.length - (bytes.length % 2)));
    return (byteOrder === 'big' ? units.swap16() : units).toString('utf16le');
  }
  if (isUtf8(bytes)) return lenient;

  // UTF-8 with a stray byte stays UTF-8: Windows-1252 would garble every other character in it.
  const strays = lenient.split('\uFFFD').length - 1;
  const wellFormed = (lenient.match(/[\u0080-\uFFFC]/g) ?? []).length;
  if (lenient.startsWith('\uFEFF') || wellFormed > strays) return lenient;

  return bytes
    .toString('latin1')
    .replace(/[\x80-\x9f]/g, (c) => WINDOWS_1252_HIGH.charAt(c.charCodeAt(0) - 0x80));
}

function utf16ByteOrder(bytes: Buffer): 'little' | 'big' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'little';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'big';
  if (!bytes.includes(0)) return undefined;

  // With no mark, the zero halves of ASCII characters give it away: they all fall on one side.
  let evenZeros = 0;
  let oddZeros = 0;
  const length = Math.min(bytes.length, 1024);
  for (let index = 0; index + 1 < length; index += 2) {
    if (bytes[index] === 0) evenZeros++;
    if (bytes[index + 1] === 0) oddZeros++;
  }
  const enough = length / 16;
  if (oddZeros > enough && oddZeros > evenZeros * 4) return 'little';
  if (evenZeros > enough && evenZeros > oddZeros * 4) return 'big';
  return undefined;
}
