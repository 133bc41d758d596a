import type { OutsideResponse } from './outside-request.ts';

/** A network's sign-in page, or a site at a mistyped address, answers 200 to anything. No API answers with one. */
export function isWebPage({ headers, body }: OutsideResponse): boolean {
  // Some frameworks call any text HTML, so the type alone does not make it a page.
  return (
    /^text\/html/i.test(headers.get('content-type') ?? '') && /^\s*</.test(body.toString('utf8', 0, 1024))
  );
}
