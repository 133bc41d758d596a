import type {
  ContentBlockParam,
  StopReason,
  TextBlockParam,
  Tool,
} from '@anthropic-ai/sdk/resources/messages';
import type { Usage } from '../responses.ts';

// What passes between the gateway and a provider. Messages have the Anthropic API's shape, as they do in the store.

export type Block = ContentBlockParam;

export interface Message {
  role: 'user' | 'assistant';
  content: Block[];
}

export interface Prompt {
  system: TextBlockParam[];
  messages: Message[];
  tools: Tool[];
  /** Lets the provider search the web itself, this many times at most. */
  webSearch?: {
    maxUses: number;
    allowedDomains?: string[] | undefined;
    blockedDomains?: string[] | undefined;
  };
}

export function noUsage(): Usage {
  return { input_tokens: 0, output_tokens: 0, cache_read_input_tokens: 0, cache_creation_input_tokens: 0 };
}

export interface Endpoint {
  provider: 'anthropic' | 'openai';
  baseUrl: string;
  apiKey: string;
}

export interface ProviderRequest {
  endpoint: Endpoint;
  model: string;
  prompt: Prompt;
  maxTokens: number;
  signal: AbortSignal;
  onText(delta: string): void;
}

export interface ProviderFailure {
  /**
   * `transient` may pass; `no_model` is particular to this model; `denied` is about the key or the account;
   * the others are about what was sent.
   */
  cause: 'transient' | 'no_model' | 'denied' | 'too_long' | 'bad_thinking' | 'rejected';
  message: string;
  /** Of the response, when there was one. */
  headers?: Headers | undefined;
  /** Set unless it is certain that the provider did no work. `usage` is what it had reported by then. */
  partial?: { usage: Usage | undefined; streamedBytes: number } | undefined;
}

export type ProviderResult =
  | {
      content: Block[];
      stopReason: StopReason;
      usage: Usage;
      refusal?: string | undefined;
      /** What the server says that the call cost. */
      costUsd?: number | undefined;
    }
  | { failure: ProviderFailure };

/** Makes one streaming call. It never retries and never throws. */
export type Provider = (request: ProviderRequest) => Promise<ProviderResult>;

const MODEL_ALIASES = new Map([
  ['haiku', 'claude-haiku-5-5'],
  ['sonnet', 'claude-sonnet-5-5'],
  ['opus', 'claude-opus-5-5'],
]);

export function modelId(name: string): string {
  return MODEL_ALIASES.get(name.trim().toLowerCase()) ?? name.trim();
}

export function isModelAlias(name: string): boolean {
  return MODEL_ALIASES.has(name.trim().toLowerCase());
}

export function textOf(content: Block[]): string {
  return content.map((block) => (block.type === 'text' ? block.text : '')).join('');
}
