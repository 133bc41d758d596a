import { randomUUID } from 'node:crypto';
import OpenAI, { APIError } from 'openai';
import type { ChatCompletionChunk } from 'openai/resources/chat';
import { parseJsonText } from '../../../daemon/json.ts';
import { brokenConnection, neverConnected, refusal, SILENCE_MS } from './failures.ts';
import { type Block, type Endpoint, noUsage, type Provider, type ProviderResult } from './model.ts';
import { toChatMessages, toChatTools } from './openai-format.ts';
import { readUsage } from './openai-usage.ts';
import { fetchModel } from './transport.ts';

/** Calls any server that speaks Chat Completions. */
export const callOpenAi: Provider = async ({ endpoint, model, prompt, maxTokens, signal, onText }) => {
  const reply = new StreamedReply();
  let hasBegun = false;
  try {
    const tools = toChatTools(prompt);
    // OpenAI's newer models refuse `max_tokens`, and other servers may ignore its successor, and so the cap.
    const isOpenAi = /(^|\.)openai\.(azure\.)?com$/.test(new URL(endpoint.baseUrl).hostname);
    const stream = await clientFor(endpoint).chat.completions.create(
      {
        model,
        messages: toChatMessages(prompt),
        ...(tools.length > 0 && { tools }),
        ...(isOpenAi ? { max_completion_tokens: maxTokens } : { max_tokens: maxTokens }),
        stream: true,
        stream_options: { include_usage: true },
      },
      { signal },
    );

    hasBegun = true;
    for await (const chunk of stream) reply.add(chunk, onText);
    signal.throwIfAborted();
    return reply.finish();
  } catch (error) {
    const status: number | undefined = error instanceof APIError ? error.status : undefined;
    const failure =
      error instanceof APIError && status
        ? refusal(status, error.message, error.headers, endpoint)
        : brokenConnection(error, endpoint);
    const didNoWork = !hasBegun && (status !== undefined || neverConnected(error));
    return {
      failure: {
        ...failure,
        partial: didNoWork ? undefined : { usage: undefined, streamedBytes: reply.sizeBytes },
      },
    };
  }
};

function clientFor({ apiKey, baseUrl }: Endpoint): OpenAI {
  return new OpenAI({
    apiKey,
    baseURL: baseUrl,
    organization: null,
    project: null,
    maxRetries: 0,
    // A local server may load its model before the first byte.
    timeout: 2 * SILENCE_MS,
    fetch: fetchModel,
    logLevel: 'off',
  });
}

class StreamedReply {
  sizeBytes = 0;
  private text = '';
  private refusal = '';
  private finishReason: string | undefined;
  private bill: ReturnType<typeof readUsage> = { usage: noUsage(), costUsd: undefined };
  private readonly calls: { id: string; index: number; name: string; json: string }[] = [];

  add({ choices, usage }: ChatCompletionChunk, onText: (text: string) => void): void {
    if (usage) this.bill = readUsage(usage);

    const { delta, finish_reason } = choices?.[0] ?? {};
    this.finishReason = finish_reason ?? this.finishReason;
    this.refusal += delta?.refusal ?? '';
    if (delta?.content) {
      this.text += delta.content;
      this.sizeBytes += Buffer.byteLength(delta.content);
      onText(delta.content);
    }

    for (const { index, id, function: part } of delta?.tool_calls ?? []) {
      // Some servers give every call the same index, and tell them apart by id alone.
      let call = this.calls.findLast((other) => other.index === index && (!id || id === other.id));
      if (!call) {
        call = { id: id || `call_${randomUUID()}`, index, name: '', json: '' };
        this.calls.push(call);
      }
      call.name ||= part?.name ?? '';
      call.json += part?.arguments ?? '';
      this.sizeBytes += part?.arguments?.length ?? 0;
    }
  }

  finish(): ProviderResult {
    if (!this.finishReason) throw new Error('the answer broke off');

    const calls = this.calls.map(
      ({ id, name, json }): Block => ({ type: 'tool_use', id, name, input: parseArguments(json) }),
    );
    const content: Block[] = [{ type: 'text', text: this.text }, ...calls];
    if (this.refusal || this.finishReason === 'content_filter') {
      return { content, stopReason: 'refusal', ...this.bill, refusal: this.refusal || undefined };
    }
    const ending = calls.length > 0 ? 'tool_use' : 'end_turn';
    return { content, stopReason: this.finishReason === 'length' ? 'max_tokens' : ending, ...this.bill };
  }
}

/** What is not JSON stays text, which the tool's schema then refuses in words that the model can act on. */
function parseArguments(json: string): unknown {
  try {
    return parseJsonText(json || '{}');
  } catch {
    return json;
  }
}
