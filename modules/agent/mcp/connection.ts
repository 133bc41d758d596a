import {
  type CallToolResult,
  Client,
  ProtocolError,
  StreamableHTTPClientTransport,
  type Tool,
} from '@modelcontextprotocol/client';
import { type Cancel, MINUTE_MS, SECOND_MS } from '../../../daemon/clock.ts';
import { messageOf } from '../../../daemon/errors.ts';
import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import { VERSION } from '../../../daemon/version.ts';
import type { McpServerSettings } from '../config.ts';
import { ChildTransport } from './child-transport.ts';

const CONNECT_MS = 20 * SECOND_MS;

/** A server that is not used is stopped after this long, and started again when it is. */
const IDLE_MS = 10 * MINUTE_MS;

/** One MCP server. It connects when it is needed, also after the server has died. */
export class McpConnection {
  /** As of the last connection. */
  tools: Tool[] | undefined;
  /** Why the latest call got no answer. A tool's own error is an answer. */
  failure: string | undefined;
  private client: Promise<Client> | undefined;
  private callsUnderWay = 0;
  private cancelIdle: Cancel | undefined;
  private readonly context: ModuleContext;
  private readonly settings: McpServerSettings;

  constructor(context: ModuleContext, settings: McpServerSettings) {
    this.context = context;
    this.settings = settings;
  }

  listTools(): Promise<Tool[]> {
    return this.use(async () => this.tools ?? []);
  }

  async call(name: string, input: Record<string, unknown>, signal: AbortSignal): Promise<CallToolResult> {
    try {
      const result = await this.use((client) =>
        client.callTool({ name, arguments: input }, { signal, timeout: this.settings.timeout_ms }),
      );
      this.failure = undefined;
      return result;
    } catch (error) {
      if (!signal.aborted) this.failure = error instanceof ProtocolError ? undefined : messageOf(error);
      throw error;
    }
  }

  async close(): Promise<void> {
    const { client } = this;
    this.client = undefined;
    this.cancelIdle?.();
    await client?.then((connected) => connected.close()).catch(() => {});
  }

  private async use<Result>(work: (client: Client) => Promise<Result>): Promise<Result> {
    this.cancelIdle?.();
    this.callsUnderWay++;
    try {
      this.client ??= this.connect();
      return await work(await this.client);
    } catch (error) {
      // An HTTP server that restarted has forgotten the session, and says so with a status.
      if (this.callsUnderWay === 1 && this.settings.url) await this.close();
      throw error;
    } finally {
      if (--this.callsUnderWay === 0) this.cancelIdle = this.context.clock.after(IDLE_MS, () => this.close());
    }
  }

  private async connect(): Promise<Client> {
    const { url, headers } = this.settings;
    const child = url ? undefined : new ChildTransport(this.context, this.settings);
    const client = new Client({ name: 'pulse', version: VERSION });
    const options = { timeout: CONNECT_MS, signal: this.context.signal };
    try {
      await client.connect(
        child ?? new StreamableHTTPClientTransport(new URL(url ?? ''), { requestInit: { headers } }),
        options,
      );
      this.tools = (await client.listTools(undefined, options)).tools;
    } catch (error) {
      await (child ?? client).close();
      this.client = undefined;
      throw new Error(`${messageOf(error)} ${child?.lastWords ?? ''}`.trim());
    }

    const mine = this.client;
    client.onclose = () => {
      if (this.client === mine) this.client = undefined;
    };
    return client;
  }
}
