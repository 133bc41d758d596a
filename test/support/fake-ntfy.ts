import { isUtf8 } from 'node:buffer';
import { sendJson, serve } from './server.ts';

/**
 * A self-hosted ntfy without attachments, after its server's source. Push `{ status, headers }` or `'hang'`
 * to `failures` to spoil the next request.
 */
export async function fakeNtfy({ token } = {}) {
  const ntfy = { messages: [], failures: [], requests: 0 };
  const refuse = (response, http, code, error, headers) =>
    sendJson(response, http, { code, http, error }, headers);

  ntfy.url = await serve((request, response, body) => {
    ntfy.requests++;
    const failure = ntfy.failures.shift();
    if (failure === 'hang') return;
    if (failure)
      return refuse(response, failure.status, failure.status * 100 + 1, 'scripted failure', failure.headers);

    const topic = /^\/([\w-]{1,64})$/.exec(request.url)?.[1];
    if (!topic) return refuse(response, 404, 40401, 'page not found');
    if (token && request.headers.authorization !== `Bearer ${token}`)
      return refuse(response, 403, 40301, 'forbidden');
    if (body.length >= 4096 || !isUtf8(body))
      return refuse(response, 400, 40014, 'invalid request: attachments not allowed');

    const title = request.headers.title?.replace(/=\?UTF-8\?B\?(.*?)\?=/g, (_, text) =>
      Buffer.from(text, 'base64').toString(),
    );
    ntfy.messages.push({
      topic,
      title,
      priority: Number(request.headers.priority),
      message: body.toString(),
    });
    sendJson(response, 200, { event: 'message', topic });
  });

  ntfy.shown = () => ntfy.messages.map(({ message }) => message);
  ntfy.config = `[notifications.ntfy]\nserver = "${ntfy.url}"\ntopic = "my-phone"\n`;
  return ntfy;
}
