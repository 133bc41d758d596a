/** A response whose JSON body the compiler knows. The property exists only in this type. */
export type Reply<Body = never> = Response & { readonly bodyType?: Body };

/** `Response` refuses a body with these. */
export const BODILESS_STATUSES = [204, 205, 304];

export const JSON_HEADERS = {
  'content-type': 'application/json; charset=utf-8',
  'cache-control': 'no-store',
  'x-content-type-options': 'nosniff',
};

/** For an answer that needs a status or headers of its own. */
export function jsonReply<Body>(
  status: number,
  body: Body,
  headers: Record<string, string> = {},
): Reply<Body> {
  return bytesReply(status, JSON.stringify(body), { ...JSON_HEADERS, ...headers });
}

export function textReply(contentType: string, text: string): Reply {
  return bytesReply(200, text, { ...JSON_HEADERS, 'content-type': contentType });
}

export function bytesReply(status: number, content: string | Buffer, headers: Record<string, string>): Reply {
  if (BODILESS_STATUSES.includes(status)) return new Response(null, { status, headers });

  const body = typeof content === 'string' ? content : new Uint8Array(content);
  return new Response(body, {
    status,
    headers: { ...headers, 'content-length': `${Buffer.byteLength(content)}` },
  });
}

/** Sends JSON that is too large to hold in memory, as fast as the client reads it. */
export function jsonPartsReply(parts: AsyncIterable<string>): Reply {
  const iterator = parts[Symbol.asyncIterator]();
  const body = new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const { done, value } = await iterator.next();
        if (done) controller.close();
        else controller.enqueue(Buffer.from(value));
      },
      cancel: async () => void (await iterator.return?.()),
    },
    { highWaterMark: 0 },
  );
  return new Response(body, { headers: JSON_HEADERS });
}
