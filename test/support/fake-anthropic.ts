import { hash } from 'node:crypto';
import { expect, onTestFinished } from 'vitest';
import { sendJson, serve } from './server.ts';

export const API_KEY = 'sk-ant-api03-only-for-tests';

let callCount = 0;

export const say = (text) => ({ type: 'text', text });
export const call = (name, input) => ({ type: 'tool_use', id: `toolu_${++callCount}`, name, input });
export const think = (thinking) => ({ type: 'thinking', thinking });

const BLOCK_KEYS = {
  text: ['text', 'citations'],
  tool_use: ['id', 'name', 'input', 'caller'],
  tool_result: ['tool_use_id', 'content', 'is_error'],
  thinking: ['thinking', 'signature'],
};

/** Why the Messages API would refuse these messages, if it would. */
export function objectionTo(messages) {
  if (messages[0]?.role !== 'user') return 'the first message must use the "user" role';

  const seenIds = new Set();
  for (const [index, { role, content }] of messages.entries()) {
    const at = `messages.${index}`;
    if (role === messages[index - 1]?.role) return `${at}: roles must alternate`;
    if (content.length === 0) return `${at}: all messages must have non-empty content`;
    if (content.at(-1).type === 'thinking') return `${at}: the final block cannot be \`thinking\``;

    for (const block of content) {
      const extra = Object.keys(block).find(
        (key) => !['type', 'cache_control', ...(BLOCK_KEYS[block.type] ?? [key])].includes(key),
      );
      if (extra) return `${at}.${extra}: extra inputs are not permitted`;
      if (block.type === 'text' && !block.text.trim())
        return `${at}: text content blocks must contain non-whitespace text`;
      if (block.type === 'text' && !block.text.isWellFormed())
        return 'the request body is not valid JSON: no low surrogate';
      if (block.type !== 'tool_use') continue;

      if (role !== 'assistant') return `${at}: tool_use blocks can only be in assistant messages`;
      if (seenIds.has(block.id) || !/^[\w-]+$/.test(block.id))
        return `${at}: tool_use ids must be unique and well formed`;
      if (typeof block.input !== 'object' || !block.input || Array.isArray(block.input))
        return `${at}: input should be a dictionary`;
      seenIds.add(block.id);
    }

    const idsOf = (blocks, type, key) =>
      blocks
        .filter((block) => block.type === type)
        .map((block) => block[key])
        .sort()
        .join();
    const asked = messages[index - 1]?.content.filter((block) => block.type === 'tool_use') ?? [];
    const expected = idsOf(asked, 'tool_use', 'id');
    if (
      idsOf(content, 'tool_result', 'tool_use_id') !== expected ||
      idsOf(content.slice(0, asked.length), 'tool_result', 'tool_use_id') !== expected
    ) {
      return `${at}: each tool_use must have its tool_result at the start of the next message, and no other`;
    }
  }

  const last = messages.at(-1).content;
  if (last.some((block) => block.type === 'tool_use'))
    return 'tool_use ids were found without tool_result blocks';
  if (messages.at(-1).role === 'assistant' && /\s$/.test(last.at(-1).text ?? ''))
    return 'final assistant content cannot end with trailing whitespace';
  return undefined;
}

/** A thinking block is bound to the system prompt, the tools and the messages before it. */
function signatureFor({ system, tools }, earlier) {
  const withoutThinking = earlier.map(({ content }) => content.filter((block) => block.type !== 'thinking'));
  return hash(
    'sha1',
    JSON.stringify([system, tools, withoutThinking], (key, value) =>
      key === 'cache_control' ? undefined : value,
    ),
  );
}

function objectionToRequest(body) {
  const unknown = Object.keys(body).find(
    (key) => !['model', 'max_tokens', 'messages', 'system', 'tools', 'stream'].includes(key),
  );
  if (unknown) return `${unknown}: extra inputs are not permitted`;
  if (!Number.isInteger(body.max_tokens) || body.max_tokens < 1)
    return 'max_tokens: must be a positive integer';
  if (JSON.stringify(body).split('"cache_control":{').length > 5)
    return 'at most 4 blocks with cache_control may be provided';
  if (
    body.tools?.some(
      (tool) => !/^[\w-]{1,128}$/.test(tool.name) || (!tool.type && tool.input_schema?.type !== 'object'),
    )
  )
    return 'tools: invalid tool';
  if (
    body.tools?.some(({ input_schema = {} }) =>
      ['oneOf', 'allOf', 'anyOf'].some((key) => key in input_schema),
    )
  )
    return 'tools: input_schema does not support oneOf, allOf, or anyOf at the top level';

  const isForged = ({ content }, index) =>
    content.some(
      (block) =>
        block.type === 'thinking' && block.signature !== signatureFor(body, body.messages.slice(0, index)),
    );
  return (
    objectionTo(body.messages) ??
    (body.messages.some(isForged) ? 'invalid `signature` in `thinking` block' : undefined)
  );
}

/**
 * A strict Messages API. A test fails if it had to refuse any request. Each reply in `script` is used once,
 * then `fallback`. A reply is a list of blocks, a function of the request, `{ status, message, headers }`, or
 * `{ content, stop, usage, until, breakOff }`: `until` holds the stream open just before its last block ends,
 * and `breakOff` ('socket', 'error' or 'end') cuts it there.
 */
export async function fakeAnthropic(...script) {
  const model = { script, fallback: [say('Done.')], requests: [], refusals: [] };
  const refuse = (response, status, message, headers) =>
    sendJson(response, status, { type: 'error', error: { type: 'api_error', message } }, headers);

  model.url = await serve(async (request, response, bytes) => {
    if (request.url !== '/v1/messages') return refuse(response, 404, 'not found');
    if (request.headers.authorization !== `Bearer ${API_KEY}`) return refuse(response, 401, 'invalid key');

    const body = JSON.parse(bytes);
    model.requests.push(body);
    const objection = objectionToRequest(body);
    if (objection) {
      model.refusals.push(objection);
      return refuse(response, 400, objection);
    }

    const next = model.script.shift() ?? model.fallback;
    const reply = typeof next === 'function' ? await next(body) : next;
    if (reply.status)
      return refuse(response, reply.status, reply.message ?? 'scripted failure', reply.headers);
    await streamReply(response, body, Array.isArray(reply) ? { content: reply } : reply);
  });

  model.config = `[agent]\nbase_url = "${model.url}"\napi_key = "${API_KEY}"\n`;
  /** The tool results that the latest request carried. */
  model.results = () =>
    model.requests
      .at(-1)
      .messages.at(-1)
      .content.filter((block) => block.type === 'tool_result');
  onTestFinished(() => expect(model.refusals).toEqual([]));
  return model;
}

async function streamReply(response, body, { content, stop, usage, until, breakOff }) {
  const send = (type, data) =>
    response.write(`event: ${type}\ndata: ${JSON.stringify({ type, ...data })}\n\n`);
  const { output_tokens = 20, ...inputUsage } = { input_tokens: 100, ...usage };

  response.writeHead(200, { 'content-type': 'text/event-stream' });
  const message = {
    id: 'msg_1',
    type: 'message',
    role: 'assistant',
    model: body.model,
    content: [],
    stop_reason: null,
  };
  send('message_start', { message: { ...message, usage: { ...inputUsage, output_tokens: 1 } } });

  for (const [index, block] of content.entries()) {
    const [emptied, deltas] = streamedForm(block, signatureFor(body, body.messages));
    send('content_block_start', { index, content_block: { ...block, ...emptied } });
    for (const delta of deltas) send('content_block_delta', { index, delta });

    if (index === content.length - 1) {
      await until;
      if (breakOff === 'socket') return response.write('\n', () => response.destroy());
      if (breakOff === 'error') send('error', { error: { type: 'overloaded_error', message: 'Overloaded' } });
      if (breakOff) return response.end();
    }
    send('content_block_stop', { index });
  }

  const stop_reason = stop ?? (content.some((block) => block.type === 'tool_use') ? 'tool_use' : 'end_turn');
  send('message_delta', {
    delta: { stop_reason },
    usage: { output_tokens: Math.min(output_tokens, body.max_tokens) },
  });
  send('message_stop', {});
  response.end();
}

function streamedForm(block, signature) {
  const pieces = (text) => text.match(/.{1,8}/gsu) ?? [];
  if (block.type === 'text')
    return [{ text: '' }, pieces(block.text).map((text) => ({ type: 'text_delta', text }))];
  if (block.type === 'thinking') {
    return [
      { thinking: '', signature: '' },
      [
        { type: 'thinking_delta', thinking: block.thinking },
        { type: 'signature_delta', signature },
      ],
    ];
  }

  if (!('input' in block)) return [{}, []];

  const json = typeof block.input === 'string' ? block.input : JSON.stringify(block.input);
  return [{ input: {} }, pieces(json).map((partial_json) => ({ type: 'input_json_delta', partial_json }))];
}

/** A promise that the test resolves by calling `open`. */
export function gate() {
  let open;
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return Object.assign(opened, { open });
}
