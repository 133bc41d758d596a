import type { Tool as ToolDefinition } from '@anthropic-ai/sdk/resources/messages';
import * as z from 'zod/mini';
import { toJsonSchema } from '../../../daemon/http/openapi.ts';
import type { Session } from '../session.ts';
import type { Conversation } from '../store.ts';
import { asOneObject } from './object-schema.ts';
import { defineTool, type Tool } from './tool.ts';

const SEARCH_RESULTS = 5;
const NAMES_LENGTH = 2000;

/** Making a JSON schema is slow, and a tool's never changes. */
const jsonSchemas = new WeakMap<object, Record<string, unknown>>();

/** The tools of one turn: the built-in ones, other modules' and MCP servers'. */
export class Catalogue {
  readonly tools: Tool[];
  private readonly session: Session;

  static async open(session: Session): Promise<Catalogue> {
    const { addedTools, builtInTools, mcp } = session.parts;
    const further = await Promise.all([addedTools.usable(builtInTools), mcp.tools(session.setup.mcpServers)]);
    return new Catalogue(session, further.flat());
  }

  private constructor(session: Session, further: Tool[]) {
    this.session = session;
    const added = further.toSorted((a, b) => (a.name < b.name ? -1 : 1));
    const byName = new Map<string, Tool>();
    for (const tool of [...session.parts.builtInTools, ...added]) {
      if (!byName.has(tool.name)) byName.set(tool.name, tool);
    }
    const usable = [...byName.values()].filter(
      (tool) => session.mayUse(tool.name) && (tool.isAvailable?.(session.turn) ?? true),
    );

    const deferred = usable.filter(({ isDeferred }) => isDeferred);
    this.tools =
      deferred.length > 0 && session.mayUse('ToolSearch') ? [...usable, this.searchTool(deferred)] : usable;
  }

  /** What the model is shown, in a fixed order, since it is the start of the cached prefix. */
  definitions(conversation: Conversation): ToolDefinition[] {
    const loaded = loadedNames(conversation).flatMap((name) =>
      this.tools.filter((tool) => tool.isDeferred && tool.name === name),
    );
    return [...this.tools.filter(({ isDeferred }) => !isDeferred), ...loaded].map(
      ({ name, description, input, jsonSchema }) => {
        const schema = jsonSchema ?? jsonSchemas.get(input) ?? toJsonSchema(input);
        if (!jsonSchema) jsonSchemas.set(input, schema);
        return { name, description, input_schema: { ...asOneObject(schema), type: 'object' } };
      },
    );
  }

  private searchTool(deferred: Tool[]): Tool {
    const names = deferred.map(({ name }) => name).join(', ');
    return defineTool({
      name: 'ToolSearch',
      description: `Loads further tools, by words or as "select:Name,Name". There are: ${names.slice(0, NAMES_LENGTH)}${names.length > NAMES_LENGTH ? '…' : ''}`,
      input: SEARCH_INPUT,
      isReadOnly: true,

      run: async ({ query }) => {
        const found = findTools(deferred, query);
        if (found.length === 0) return 'No tool matches.';

        const { parts, conversationId } = this.session;
        const loaded = new Set([
          ...loadedNames(parts.conversations.get(conversationId)),
          ...found.map(({ name }) => name),
        ]);
        parts.conversations.update(conversationId, { loaded_tools: JSON.stringify([...loaded]) });
        return `You can now call: ${found.map(({ name }) => name).join(', ')}.`;
      },
    });
  }
}

const SEARCH_INPUT = z.object({ query: z.string().check(z.maxLength(1000)) });

function loadedNames({ loaded_tools }: Conversation): string[] {
  return JSON.parse(loaded_tools);
}

function findTools(tools: Tool[], query: string): Tool[] {
  const words = query
    .toLowerCase()
    .replace(/^select:/, '')
    .split(/[\s,]+/)
    .filter(Boolean);
  const named = tools.filter(({ name }) => words.includes(name.toLowerCase()));
  if (named.length === words.length || query.startsWith('select:')) return named;

  const score = ({ name, description }: Tool): number =>
    words.reduce(
      (sum, word) =>
        sum + (name.toLowerCase().includes(word) ? 3 : 0) + Number(description.toLowerCase().includes(word)),
      0,
    );
  const fitting = tools
    .filter((tool) => !named.includes(tool) && score(tool) > 0)
    .sort((a, b) => score(b) - score(a));
  return [...named, ...fitting].slice(0, Math.max(named.length, SEARCH_RESULTS));
}
