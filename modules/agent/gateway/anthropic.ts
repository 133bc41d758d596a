import Anthropic, { APIConnectionError, APIError } from '@anthropic-ai/sdk';
import type { Usage } from '../responses.ts';
import { brokenConnection, neverConnected, refusal, SILENCE_MS } from './failures.ts';
import type { Block, Endpoint, Message, Prompt, Provider, ProviderFailure } from './model.ts';
import { fetchModel } from './transport.ts';

/** An error inside a stream has a type and no status. */
const STATUS_BY_TYPE = new Map(
  Object.entries({
    invalid_request_error: 400,
    authentication_error: 401,
    billing_error: 402,
    permission_error: 403,
  }),
);

export const callAnthropic: Provider = async ({ endpoint, model, prompt, maxTokens, signal, onText }) => {
  const progress: NonNullable<ProviderFailure['partial']> = { usage: undefined, streamedBytes: 0 };
  try {
    const { system, webSearch } = prompt;
    const tools = webSearch ? [...prompt.tools, searchTool(webSearch)] : prompt.tools;
    const messages = withCachePoint(prompt.messages);
    const stream = clientFor(endpoint).messages.stream(
      {
        model,
        max_tokens: maxTokens,
        messages,
        ...(system.length > 0 && { system }),
        ...(tools.length > 0 && { tools }),
      },
      { signal },
    );
    stream.on('text', onText).on('streamEvent', (event, snapshot) => {
      progress.usage = toUsage(snapshot.usage);
      if (event.type === 'content_block_delta') progress.streamedBytes += deltaLength(event.delta);
    });

    const { content, stop_reason: stopReason, stop_details: details, usage } = await stream.finalMessage();
    if (!stopReason) throw new Error('the answer broke off');
    return {
      content: content.map(toBlock),
      stopReason,
      usage: toUsage(usage),
      refusal: details?.explanation ?? undefined,
    };
  } catch (error) {
    const didNoWork = !progress.usage && (isRefusal(error) || neverConnected(error));
    return { failure: { ...describeFailure(error, endpoint), partial: didNoWork ? undefined : progress } };
  }
};

/** Making a client is slow, and it holds nothing but its settings. */
let latestClient: Anthropic | undefined;

function clientFor({ apiKey, baseUrl }: Endpoint): Anthropic {
  if (latestClient?.apiKey === apiKey && latestClient.baseURL === baseUrl) return latestClient;

  latestClient = new Anthropic({
    apiKey,
    baseURL: baseUrl,
    // The gateway retries, so that each attempt is checked against the budget and no wait is unbounded.
    maxRetries: 0,
    timeout: SILENCE_MS,
    streamIdleTimeout: SILENCE_MS,
    fetch: fetchModel,
    openTelemetry: false,
    logLevel: 'off',
  });
  return latestClient;
}

/** Caches the conversation up to its last block, so that the next call pays in full only for what is new. */
function withCachePoint(messages: Message[]): Message[] {
  const last = messages.at(-1);
  const block = last?.content.at(-1);
  if (!last || (block?.type !== 'text' && block?.type !== 'tool_result')) return messages;

  return messages.with(-1, {
    ...last,
    content: last.content.with(-1, { ...block, cache_control: { type: 'ephemeral' } }),
  });
}

/** The SDK adds fields of its own to a block, which the API would refuse when it is sent back. */
function toBlock(block: Anthropic.ContentBlock): Block {
  if (block.type === 'text') return { type: 'text', text: block.text };
  if (block.type === 'tool_use')
    return { type: 'tool_use', id: block.id, name: block.name, input: block.input };
  return block;
}

function toUsage(usage: Partial<Anthropic.Usage> | undefined): Usage {
  return {
    input_tokens: usage?.input_tokens ?? 0,
    output_tokens: usage?.output_tokens ?? 0,
    cache_read_input_tokens: usage?.cache_read_input_tokens ?? 0,
    cache_creation_input_tokens: usage?.cache_creation_input_tokens ?? 0,
    web_searches: usage?.server_tool_use?.web_search_requests ?? 0,
  };
}

function deltaLength(delta: Anthropic.RawContentBlockDelta): number {
  if (delta.type === 'text_delta') return Buffer.byteLength(delta.text);
  if (delta.type === 'thinking_delta') return Buffer.byteLength(delta.thinking);
  return delta.type === 'input_json_delta' ? Buffer.byteLength(delta.partial_json) : 0;
}

function isRefusal(error: unknown): error is APIError {
  return error instanceof APIError && !(error instanceof APIConnectionError) && error.headers !== undefined;
}

function searchTool({
  maxUses,
  allowedDomains,
  blockedDomains,
}: NonNullable<Prompt['webSearch']>): Anthropic.ToolUnion {
  // The API takes one of the two lists, never both.
  const domains = allowedDomains?.length
    ? { allowed_domains: allowedDomains }
    : blockedDomains?.length && { blocked_domains: blockedDomains };
  return { type: 'web_search_20250305', name: 'web_search', max_uses: maxUses, ...(domains || {}) };
}

function describeFailure(error: unknown, endpoint: Endpoint): ProviderFailure {
  if (!isRefusal(error)) return brokenConnection(error, endpoint);

  const status = error.status ?? STATUS_BY_TYPE.get(error.type ?? '') ?? 500;
  const body: { error?: { message?: unknown } } | undefined = error.error;
  return refusal(status, String(body?.error?.message ?? error.message), error.headers, endpoint);
}
