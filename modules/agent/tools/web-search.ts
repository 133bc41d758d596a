import * as z from 'zod/mini';
import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import { someText } from '../../../daemon/validate.ts';
import type { AgentConfig } from '../config.ts';
import type { Gateway } from '../gateway/gateway.ts';
import { type Prompt, textOf } from '../gateway/model.ts';
import type { Tool } from './tool.ts';
import { defineTool } from './tool.ts';
import { OUTSIDE_PREFACE } from './web-fetch.ts';

const MAX_SEARCHES = 3;
const MAX_TOKENS = 4000;

const SEARCH_PROMPT =
  'Search the web for what the message asks. Report briefly what the results say, and which page says it.';

/** The provider's search runs in a call of its own, so the conversation holds only its result. */
export function webSearchTool(context: ModuleContext<AgentConfig>, gateway: Gateway): Tool {
  return defineTool({
    name: 'WebSearch',
    description: 'Searches the web, and returns findings with their links.',
    input: z.object({
      query: someText.check(z.maxLength(1000)),
      allowed_domains: z.optional(z.array(z.string())),
      blocked_domains: z.optional(z.array(z.string())),
    }),
    isReadOnly: true,
    isDeferred: true,
    isAvailable: () => context.config.agent.provider === 'anthropic',
    actions: () => [{ kind: 'tool', byDefault: 'ask' }],

    async run(
      { query, allowed_domains: allowedDomains, blocked_domains: blockedDomains },
      { session, signal },
    ) {
      const prompt: Prompt = {
        system: [{ type: 'text', text: SEARCH_PROMPT }],
        messages: [{ role: 'user', content: [{ type: 'text', text: query.toWellFormed() }] }],
        tools: [],
        webSearch: { maxUses: MAX_SEARCHES, allowedDomains, blockedDomains },
      };
      const result = await gateway.call({
        prompt,
        maxTokens: MAX_TOKENS,
        allowance: session.allowance,
        signal,
      });
      if (result.outcome !== 'reply')
        throw new Error(result.outcome === 'interrupted' ? 'Interrupted.' : result.message);

      const searches = result.content.flatMap((block) =>
        block.type === 'web_search_tool_result' ? [block.content] : [],
      );
      const pages = searches.flatMap((content) => (Array.isArray(content) ? content : []));
      const failure = searches.find((content) => !Array.isArray(content));
      if (pages.length === 0 && failure && !Array.isArray(failure))
        throw new Error(`The search failed: ${failure.error_code}.`);

      const hosts = pages.flatMap(({ url }) => (URL.canParse(url) ? new URL(url).hostname : []));
      for (const source of hosts.length > 0 ? hosts : ['WebSearch']) session.outside.mark(source);
      // Only the results' own addresses count as given: the findings are a model's words.
      session.outside.noteUrls(pages.map(({ url }) => url).join('\n'));
      return [
        OUTSIDE_PREFACE,
        textOf(result.content),
        pages.map(({ title, url }) => `- ${title}: ${url}`).join('\n'),
      ].join('\n\n');
    },
  });
}
