import { messageOf, PulseError } from '../errors.ts';
import { parseJsonText } from '../json.ts';
import { formatBytes } from '../limits.ts';
import { decodeText } from '../text-file.ts';

/** Reads a request's body. One past the limit is refused at once, and the server discards the rest. */
export async function readBody(request: Request, maxBytes: number): Promise<Buffer> {
  const tooLarge = (): PulseError =>
    new PulseError('too_large', `The request body is over the ${formatBytes(maxBytes)} limit. Send less.`);
  if (Number(request.headers.get('content-length')) > maxBytes) throw tooLarge();
  if (request.method === 'GET' || request.method === 'HEAD') return Buffer.alloc(0);

  const chunks: Uint8Array[] = [];
  let sizeBytes = 0;
  try {
    for await (const chunk of request.body?.values({ preventCancel: true }) ?? []) {
      sizeBytes += chunk.length;
      if (sizeBytes > maxBytes) break;
      chunks.push(chunk);
    }
  } catch {
    throw new PulseError('invalid_request', 'The request ended before its body did.');
  }
  if (sizeBytes > maxBytes) throw tooLarge();
  return Buffer.concat(chunks);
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
