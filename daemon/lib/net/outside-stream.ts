import { codeOf, messageOf } from '../../errors.ts';
import type { OutsideRequest, OutsideResponse } from './outside-request.ts';

const LONGEST_LINE = 64 * 1024;

/**
 * Reads an answer that an outside service keeps open, a line at a time. It has no deadline: the caller knows how long
 * the service may be silent, and aborts. Resolves when the service ends the answer. A refusal's body is not read.
 */
export async function streamOutside(
  { url, ...init }: Pick<OutsideRequest, 'url' | 'headers' | 'signal'>,
  onLine: (line: string) => void,
): Promise<Pick<OutsideResponse, 'status' | 'headers'>> {
  try {
    const { status, headers, body } = await fetch(url, { ...init, redirect: 'manual' });
    if (status !== 200 || !body) {
      await body?.cancel();
      return { status, headers };
    }

    let unfinished = '';
    for await (const text of body.pipeThrough(new TextDecoderStream())) {
      const lines = (unfinished + text).split('\n');
      unfinished = lines.pop() ?? '';
      if (unfinished.length > LONGEST_LINE) throw new Error('a line of its answer is too long');
      for (const line of lines) onLine(line);
    }
    return { status, headers };
  } catch (error) {
    const cause = error instanceof Error && error.cause ? error.cause : error;
    // The host alone, since a URL can hold a secret.
    throw new Error(`${new URL(url).host} could not be reached: ${messageOf(cause) || codeOf(cause)}`);
  }
}
