import type { CallToolResult, Tool as McpTool } from '@modelcontextprotocol/client';
import * as z from 'zod/mini';
import { isRecent, MINUTE_MS } from '../../../daemon/clock.ts';
import { messageOf } from '../../../daemon/errors.ts';
import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import { truncate } from '../../../daemon/text.ts';
import type { McpServerSettings } from '../config.ts';
import type { Turn } from '../extension.ts';
import { asMedia } from '../tools/read.ts';
import { defineTool, type Tool, type ToolOutput } from '../tools/tool.ts';
import type { McpConnection } from './connection.ts';

/** A server that could not be reached is left alone this long, so that it does not hold up every turn. */
const RETRY_AFTER_MS = MINUTE_MS;

const DESCRIPTION_LENGTH = 2000;
const MAX_NAME_LENGTH = 64;

interface Server {
  fingerprint: string;
  connection: McpConnection;
  failedAtMs: number;
}

interface McpParts {
  context: ModuleContext;
  /** What went wrong with each server that could not be reached. */
  mcpProblems: Map<string, string>;
}

/** The tools of the configured MCP servers, named `mcp__SERVER__TOOL`. */
export class McpServers {
  private readonly servers = new Map<string, Server>();
  private readonly core: McpParts;

  constructor(core: McpParts) {
    this.core = core;
    core.context.onStop(() =>
      Promise.all([...this.servers.values()].map(({ connection }) => connection.close())),
    );
  }

  /** A server that is down gives none, and shows in health. */
  async tools(configured: Record<string, McpServerSettings>): Promise<Tool[]> {
    for (const [name, server] of this.servers) {
      if (server.fingerprint === JSON.stringify(configured[name])) continue;
      this.servers.delete(name);
      this.core.mcpProblems.delete(name);
      await server.connection.close();
    }
    return (
      await Promise.all(Object.entries(configured).map(([name, settings]) => this.toolsOf(name, settings)))
    ).flat();
  }

  private async toolsOf(name: string, settings: McpServerSettings): Promise<Tool[]> {
    const { context } = this.core;
    const { McpConnection } = await import('./connection.ts');
    const server = this.servers.get(name) ?? {
      fingerprint: JSON.stringify(settings),
      connection: new McpConnection(context, settings),
      failedAtMs: -Infinity,
    };
    this.servers.set(name, server);
    if (isRecent(server.failedAtMs, context.clock.now(), RETRY_AFTER_MS)) return [];

    try {
      const tools = server.connection.tools ?? (await server.connection.listTools());
      const report = (): void => this.report(name, server.connection.failure);
      report();
      return tools.map((tool) => toAgentTool(`mcp__${safeName(name)}`, tool, server.connection, report));
    } catch (error) {
      server.failedAtMs = context.clock.now();
      this.report(name, messageOf(error));
      return [];
    }
  }

  private report(name: string, failure: string | undefined): void {
    const { context, mcpProblems } = this.core;
    if (failure === undefined) mcpProblems.delete(name);
    else
      mcpProblems.set(
        name,
        context.secrets.redact(`The MCP server "${name}" cannot be reached: ${truncate(failure, 500)}`),
      );
  }
}

/** Two underscores divide the parts of a name. */
function safeName(name: string): string {
  return name.replace(/[^a-zA-Z\d-]+/g, '_');
}

function toAgentTool(
  server: string,
  { name, description = '', inputSchema, annotations }: McpTool,
  connection: McpConnection,
  afterCall: () => void,
): Tool {
  return defineTool({
    name: `${server}__${safeName(name)}`.slice(0, MAX_NAME_LENGTH),
    description: truncate(description, DESCRIPTION_LENGTH),
    // The server checks the input against its own schema.
    input: z.record(z.string(), z.unknown()),
    jsonSchema: inputSchema,
    isReadOnly: annotations?.readOnlyHint === true,
    isDeferred: true,
    actions: (input, session) => [
      {
        kind: 'tool',
        byDefault: 'ask',
        risk: annotations?.readOnlyHint ? urlRisk(input, session) : 'a tool that may change something',
      },
    ],

    async run(input, { session, signal }) {
      // An error message is the server's text too.
      const result = await connection.call(name, input, signal).finally(() => {
        session.outside.mark(server);
        afterCall();
      });
      const output = toOutput(result);
      if (!result.isError) return output;
      throw new Error(output.map((block) => (block.type === 'text' ? block.text : '')).join('\n'));
    },
  });
}

/** A tool that only reads can still carry data out, in a URL that it is given. */
function urlRisk(input: unknown, { outside }: Turn): string | undefined {
  const urls = JSON.stringify(input).match(/https?:\/\/[^\s"]+/gi) ?? [];
  return urls.every((url) => URL.canParse(url) && outside.isKnownUrl(new URL(url)))
    ? undefined
    : 'passing on a URL that the model made up';
}

function toOutput({ content, structuredContent }: CallToolResult): Exclude<ToolOutput, string> {
  const text = (words: string): Exclude<ToolOutput, string> =>
    words.trim() ? [{ type: 'text', text: words }] : [];
  const blocks = content.flatMap((block) => {
    if (block.type === 'text') return text(block.text);
    if (block.type === 'resource_link') return text(`${block.name}: ${block.uri}`);
    if (block.type === 'resource' && 'text' in block.resource) return text(block.resource.text);

    const media = block.type === 'image' ? asMedia(Buffer.from(block.data, 'base64')) : undefined;
    return Array.isArray(media) ? media : text(`[It returned ${block.type} content, which cannot be shown.]`);
  });
  return blocks.length > 0 ? blocks : text(JSON.stringify(structuredContent ?? 'Done.'));
}
