import type { OperationId, ResponseOf } from '../daemon/http/operations.ts';
import { SharedValue } from './shared-value.ts';

export class ApiError extends Error {
  readonly code: string;

  constructor(code: string, message: string) {
    super(message);
    this.code = code;
  }
}

export const isSignedOut = new SharedValue(false);

/** Calls the daemon with the browser's cookie. It throws only an `ApiError`. */
export async function request<Id extends OperationId = never>(
  method: string,
  path: string,
  body?: object,
  headers: Record<string, string> = {},
): Promise<ResponseOf<Id>> {
  let response: Response;
  let answer: ResponseOf<Id> & { error?: { code: string; message: string } };
  try {
    response = await fetch(path, { method, headers, body: body && JSON.stringify(body) });
    answer = await response.json();
  } catch {
    throw new ApiError('unreachable', 'Pulse did not answer. Check that it is running with `pulse status`.');
  }

  if (response.ok) return answer;
  if (response.status === 401) isSignedOut.set(true);
  throw new ApiError(
    answer.error?.code ?? 'unknown',
    answer.error?.message ?? `Pulse answered ${response.status}.`,
  );
}

export function withQuery(path: string, query: Record<string, string | number>): string {
  return `${path}?${new URLSearchParams(Object.entries(query).map(([key, value]) => [key, String(value)]))}`;
}

export function encodePath(path: string): string {
  return path.toWellFormed().split('/').map(encodeURIComponent).join('/');
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
