import * as z from 'zod/mini';
import type { RouteParts } from './access.ts';

const part = z.object({ type: z.string(), text: z.optional(z.string()) });

/** Other fields, such as `temperature`, are accepted and have no effect. */
const chatRequest = z.object({
  model: z._default(z.string().check(z.maxLength(200)), 'pulse'),
  messages: z
    .array(z.object({ role: z.string(), content: z.nullish(z.union([z.string(), z.array(part)])) }))
    .check(z.minLength(1)),
  stream: z.nullish(z.boolean()),
  stream_options: z.nullish(z.object({ include_usage: z.optional(z.boolean()) })),
  tools: z.nullish(
    z
      .array(z.unknown())
      .check(z.maxLength(0, "Pulse's agent uses its own tools, and cannot call a client's")),
  ),
  response_format: z.nullish(
    z.object({
      type: z.string(),
      json_schema: z.optional(z.object({ schema: z.optional(z.record(z.string(), z.unknown())) })),
    }),
  ),
});

export type ChatRequest = z.infer<typeof chatRequest>;

/** Lets any client of OpenAI's API talk to the agent. */
export function addOpenAiRoutes(parts: RouteParts): void {
  const { api } = parts.context;
  const cleanAnswers = new Set<string>();

  api.route({
    id: 'listModels',
    method: 'GET',
    path: '/v1/models',
    summary: "The names that /v1/chat/completions takes, in OpenAI's shape",
    scopes: ['agent'],
    handle() {
      const aliases = parts.context.config.agent.provider === 'anthropic' ? ['haiku', 'sonnet', 'opus'] : [];
      return {
        object: 'list',
        data: ['pulse', ...aliases].map((id) => ({ id, object: 'model', created: 0, owned_by: 'pulse' })),
      };
    },
  });

  api.route({
    id: 'createChatCompletion',
    method: 'POST',
    path: '/v1/chat/completions',
    summary: "Ask the agent in OpenAI's shape, streaming or not",
    scopes: ['agent'],
    body: chatRequest,
    handle: async ({ body, caller, client }) =>
      (await import('./chat-completion.ts')).completeChat(parts, body, caller, cleanAnswers, client),
  });
}
