import { createMcpHandler, McpServer, type StandardSchemaWithJSON } from '@modelcontextprotocol/server';
import type { Caller, RouteRequest } from '../../daemon/http/api.ts';
import { toJsonSchema } from '../../daemon/http/openapi.ts';
import type { Reply } from '../../daemon/http/replies.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import type { Schema } from '../../daemon/validate.ts';
import { VERSION } from '../../daemon/version.ts';
import { offeredTools } from './tools.ts';

const PROTOCOL_HEADERS = ['accept', 'content-type', 'mcp-protocol-version', 'mcp-method', 'mcp-name'];

/** Answers one message with a server made for that caller, so that nothing is kept between requests. */
export async function exchange(
  context: ModuleContext,
  { caller, body, header }: RouteRequest<unknown, unknown>,
): Promise<Reply> {
  const headers = PROTOCOL_HEADERS.flatMap((name): [string, string][] => {
    const value = header(name);
    return value === undefined ? [] : [[name, value]];
  });
  const handler = createMcpHandler(() => serverFor(context, caller), { maxSubscriptions: 0 });
  try {
    const request = new Request('http://localhost/mcp', { method: 'POST', headers });
    const answer = await handler.fetch(request, { parsedBody: body });
    return new Response((await answer.text()) || null, answer);
  } finally {
    await handler.close();
  }
}

function serverFor(context: ModuleContext, caller: Caller): McpServer {
  const server = new McpServer(
    { name: 'pulse', version: VERSION },
    { capabilities: { tools: { listChanged: false } } },
  );
  for (const { name, description, scope, input, run } of offeredTools(context, caller)) {
    const annotations = { readOnlyHint: scope === 'read' };
    server.registerTool(
      name,
      { description, annotations, inputSchema: withJsonSchema(input) },
      async (values) => ({
        content: [{ type: 'text', text: context.secrets.redact(await run(values)) }],
      }),
    );
  }
  return server;
}

/** The small build of zod can validate for the library, but not describe itself. */
function withJsonSchema(schema: Schema): StandardSchemaWithJSON {
  const describe = (): Record<string, unknown> => toJsonSchema(schema);
  return { '~standard': { ...schema['~standard'], jsonSchema: { input: describe, output: describe } } };
}
