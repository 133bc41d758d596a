import type { IncomingMessage } from 'node:http';
import { messageOf, PulseError } from '../errors.ts';
import { parseJsonText } from '../json.ts';
import { formatBytes } from '../limits.ts';
import { decodeText } from '../text-file.ts';

/** Reads a request's body. One past the limit is refused at once, and the rest is discarded. */
export function readBody(request: IncomingMessage, maxBytes: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const refuse = (): void =>
      reject(
        new PulseError(
          'too_large',
          `The request body is over the ${formatBytes(maxBytes)} limit. Send less.`,
        ),
      );
    const cutOff = (): void =>
      reject(new PulseError('invalid_request', 'The request ended before its body did.'));
    if (Number(request.headers['content-length']) > maxBytes) return refuse();
    if (request.destroyed) return cutOff();

    const chunks: Buffer[] = [];
    let sizeBytes = 0;
    request.on('data', (chunk: Buffer) => {
      sizeBytes += chunk.length;
      if (sizeBytes <= maxBytes) chunks.push(chunk);
      else refuse();
    });
    request.on('end', () => resolve(Buffer.concat(chunks))).on('error', cutOff);
  });
}

/** Parses a body as JSON whatever its content type says, since `curl -d` calls it a form. */
export function parseJson(body: Buffer): unknown {
  try {
    const text = decodeText(body);
    return text.trim() === '' ? {} : parseJsonText(text);
  } catch (error) {
    throw new PulseError('invalid_json', `This is not valid JSON: ${messageOf(error)}`);
  }
}
