import { isUtf8 } from 'node:buffer';
import { sendJson, serve } from './server.ts';

const PUSH_BYTES = 4000;
const BAN_AFTER_REFUSALS = 100;

const decodeHeader = (value) =>
  value?.replace(/=\?UTF-8\?B\?(.*?)\?=/g, (_, text) => Buffer.from(text, 'base64').toString());

/** JSON as Go writes it. */
const goJson = (value) =>
  JSON.stringify(value).replace(
    /[<>&\u2028\u2029]/g,
    (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

/** The text as Android gets it. The push holds all fields twice, and the text is cut by as much as the push is over. */
export function onAndroid({ topic, title = '', message, actions }) {
  const data = {
    ...{ id: 'twelve-chars', sequence_id: 'twelve-chars', time: '1780000000', event: 'message', topic },
    ...{ priority: '5', tags: '', click: '', icon: '', title, message, content_type: '', encoding: '' },
    actions: actions && goJson(actions.map((action) => ({ id: 'ten-chars.', ...action }))),
  };
  const bytes = Buffer.from(message);
  const aps = { alert: { title, body: bytes.toString('utf8', 0, 100) }, 'mutable-content': 1 };
  const push = { topic, data, android: { priority: 'high' }, apns: { payload: { aps, ...data } } };

  const overBytes = Buffer.byteLength(goJson(push)) - PUSH_BYTES;
  return overBytes > 0 ? bytes.toString('utf8', 0, Math.max(0, bytes.length - overBytes - 16)) : message;
}

/**
 * An ntfy without attachments, after its server's source. `messages` are as an Android phone gets them, and `requests`
 * counts the attempts to publish. Push `{ status, headers }` or `'hang'` to `failures` to spoil the next of those, or to
 * `subscriptionFailures` for the next subscription.
 *
 * A message's `actions` hold random codes, so comparisons of whole messages skip them.
 *
 * With a `token`, guests may only write, and only to `guestTopics`. With a `clock`, it has ntfy's rate limit: a burst of
 * 60 requests and then one every 5 s, with no Retry-After. It bans a client that it has refused 100 times.
 */
export async function fakeNtfy({ token, guestTopics = /^pulse-/, clock } = {}) {
  const ntfy = { messages: [], failures: [], requests: 0, refusals: 0 };
  Object.assign(ntfy, { subscriptions: [], subscriptionFailures: [] });
  const [cache, streams, replyTopics] = [[], new Map(), new Set()];
  const nowMs = () => clock?.now() ?? Date.now();
  const line = (event) => `${JSON.stringify({ time: Math.floor(nowMs() / 1000), ...event })}\n`;

  const refuse = (response, http, code, error, headers) => {
    if (http < 500) ntfy.refusals++;
    sendJson(response, http, { code, http, error }, headers);
  };

  const bucket = { tokens: 60, atMs: nowMs() };
  const takeToken = () => {
    bucket.tokens = Math.min(60, bucket.tokens + Math.max(0, nowMs() - bucket.atMs) / 5000);
    bucket.atMs = nowMs();
    return bucket.tokens >= 1 && bucket.tokens--;
  };

  const announce = (topic, message) => {
    const written = line({ id: String(cache.length).padStart(12, '0'), event: 'message', topic, message });
    cache.push({ topic, written });
    for (const [response, subscribed] of streams) if (subscribed === topic) response.write(written);
  };

  function publish({ headers }, response, topic, body) {
    if (body.length >= 4096 || !isUtf8(body))
      return refuse(response, 400, 40014, 'invalid request: attachments not allowed');
    const title = decodeHeader(headers.title);
    if (Buffer.byteLength(title ?? '') > 1024)
      return refuse(response, 400, 40057, 'invalid request: title too large');
    const actions = headers.actions && JSON.parse(decodeHeader(headers.actions));
    if (actions?.length > 3 || actions?.some(({ action, label, url }) => action !== 'http' || !label || !url))
      return refuse(response, 400, 40018, 'invalid request: actions invalid');

    for (const { url } of actions ?? []) replyTopics.add(url.split('/').at(-1));
    const sent = { topic, title, priority: Number(headers.priority), message: body.toString(), actions };
    if (headers.cache !== 'no' && replyTopics.has(topic)) announce(topic, sent.message);
    else if (headers.firebase !== 'no')
      ntfy.messages.push(
        Object.defineProperty({ ...sent, message: onAndroid(sent) }, 'actions', { enumerable: false }),
      );
    sendJson(response, 200, { event: 'message', topic });
  }

  function subscribe(response, topic, query) {
    response.writeHead(200, { 'content-type': 'application/x-ndjson' });
    if (!query.has('poll')) response.write(line({ event: 'open', topic }));
    if (query.has('poll') || query.has('since'))
      for (const kept of cache) if (kept.topic === topic) response.write(kept.written);
    if (query.has('poll')) return response.end();

    streams.set(response, topic);
    response.on('close', () => streams.delete(response));
  }

  ntfy.url = await serve((request, response, body) => {
    const { pathname, searchParams } = new URL(request.url, 'http://ntfy');
    const [, topic, route] = /^\/([\w-]{1,64})(?:\/(json|auth))?$/.exec(pathname) ?? [];
    if (route === 'json') ntfy.subscriptions.push(request.url);
    else ntfy.requests++;
    if (ntfy.refusals >= BAN_AFTER_REFUSALS) return response.destroy();

    const failure = (route === 'json' ? ntfy.subscriptionFailures : ntfy.failures).shift();
    if (failure === 'hang') return;
    if (failure)
      return refuse(response, failure.status, failure.status * 100 + 1, 'scripted failure', failure.headers);
    if (clock && !takeToken()) return refuse(response, 429, 42901, 'limit reached: too many requests');
    if (!topic) return refuse(response, 404, 40401, 'page not found');

    const isAllowed = !token || request.headers.authorization === `Bearer ${token}`;
    if (!isAllowed && (route || !guestTopics.test(topic))) return refuse(response, 403, 40301, 'forbidden');

    if (route === 'auth') sendJson(response, 200, { success: true });
    else if (route === 'json') subscribe(response, topic, searchParams);
    else publish(request, response, topic, body);
  });

  return Object.assign(ntfy, {
    config: `[notifications.ntfy]\nserver = "${ntfy.url}"\ntopic = "my-phone"\n`,
    shown: () => ntfy.messages.map(({ message }) => message),
    listeners: () => streams.size,

    /** Presses a button as the phone does, by default on the newest message that has buttons. Gives the status. */
    async press(label, message = ntfy.messages.findLast(({ actions }) => actions)) {
      const { url, method, headers, body } = message.actions.find((action) => action.label === label);
      return (await fetch(ntfy.url + new URL(url).pathname, { method, headers, body })).status;
    },
    /** The open subscriptions stay open and get nothing more, as after a laptop's sleep. */
    goSilent: () => streams.clear(),
    hangUp() {
      for (const response of streams.keys()) response.destroy();
    },
  });
}
