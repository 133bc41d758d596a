import type { ZodMiniType } from 'zod/mini';
import { abortWith } from '../../abort.ts';
import { type Clock, SECOND_MS } from '../../clock.ts';
import { codeOf, messageOf } from '../../errors.ts';
import { parseJsonText } from '../../json.ts';
import { formatBytes, LIMITS } from '../../limits.ts';
import { TransientError } from '../../transient.ts';

export interface OutsideRequest {
  url: string;
  method?: string;
  headers?: Record<string, string>;
  body?: string | FormData;
  /** For the whole exchange, the body included. */
  timeoutMs: number;
  signal: AbortSignal;
  /** For a request that carries no secret in its headers or body, or only in `Authorization`. */
  followRedirects?: boolean;
  /** For when only the status matters. */
  skipBody?: boolean;
}

export interface OutsideResponse {
  status: number;
  headers: Headers;
  body: Buffer;
}

/** Calls an outside service with a deadline and a size limit. Redirects are returned unless asked for. */
export async function requestOutside(clock: Clock, request: OutsideRequest): Promise<OutsideResponse> {
  const { url, timeoutMs, signal, followRedirects, skipBody, ...init } = request;
  const controller = new AbortController();
  const release = abortWith(signal, controller);
  const cancelDeadline = clock.after(timeoutMs, () =>
    controller.abort(new TransientError(`no answer within ${timeoutMs / SECOND_MS} s`)),
  );

  try {
    const redirect = followRedirects ? 'follow' : 'manual';
    const response = await fetch(url, { ...init, redirect, signal: controller.signal });
    if (skipBody) await response.body?.cancel();

    const chunks: Uint8Array[] = [];
    let sizeBytes = 0;
    for await (const chunk of skipBody ? [] : (response.body ?? [])) {
      sizeBytes += chunk.length;
      if (sizeBytes > LIMITS.fetchedBytes)
        throw new Error(`the answer is over ${formatBytes(LIMITS.fetchedBytes)}`);
      chunks.push(chunk);
    }
    return { status: response.status, headers: response.headers, body: Buffer.concat(chunks) };
  } catch (error) {
    const cause = error instanceof Error && error.cause ? error.cause : error;
    // The host alone, since a URL can hold a secret.
    throw new Error(`${new URL(url).host} could not be reached: ${messageOf(cause) || codeOf(cause)}`, {
      cause,
    });
  } finally {
    cancelDeadline();
    release();
  }
}

/** An answer's JSON, if it has the expected shape. A proxy's error page, for one, does not. */
export function readJson<Value>({ body }: OutsideResponse, schema: ZodMiniType<Value>): Value | undefined {
  try {
    return schema.parse(parseJsonText(body.toString()));
  } catch {
    return undefined;
  }
}

/** The wait that a `Retry-After` header asks for, in either of its two forms. */
export function retryAfterMs(headers: Headers | undefined, nowMs: number): number | undefined {
  const value = headers?.get('retry-after');
  if (!value) return undefined;

  const waitMs = Number.isNaN(Number(value)) ? Date.parse(value) - nowMs : Number(value) * SECOND_MS;
  return Number.isFinite(waitMs) ? Math.max(0, Math.ceil(waitMs)) : undefined;
}
