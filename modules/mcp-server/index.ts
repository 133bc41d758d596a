import * as z from 'zod/mini';
import { SCOPES } from '../../daemon/http/api.ts';
import { jsonReply } from '../../daemon/http/replies.ts';
import { defineModule } from '../../daemon/modules/contract.ts';

export default defineModule({
  name: 'mcp-server',
  schema: z.object({ mcp_server: z.optional(z.object({ enabled: z.optional(z.boolean()) })) }),
  needs: ['cron', 'notify', 'user-index'],

  start(context): void {
    context.api.route({
      id: 'callMcp',
      method: 'POST',
      path: '/mcp',
      summary: "The Model Context Protocol, with the tools that the token's scopes allow",
      scopes: SCOPES,
      body: z.union([z.record(z.string(), z.unknown()), z.array(z.unknown())]),
      handle: async (request) => (await import('./exchange.ts')).exchange(context, request),
    });

    // A client asks for these to open a stream or end a session. The protocol's "there is none" is a 405.
    for (const [id, method] of [
      ['openMcpStream', 'GET'],
      ['endMcpSession', 'DELETE'],
    ] as const) {
      context.api.route({
        id,
        method,
        path: '/mcp',
        summary: 'Always 405: the MCP server keeps no session',
        scopes: SCOPES,
        otherStatuses: [405],
        handle: () =>
          jsonReply(405, { error: { code: 'invalid_request', message: 'Use POST.' } }, { allow: 'POST' }),
      });
    }
  },
});
