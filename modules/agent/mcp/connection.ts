import {
  type CallToolResult,
  Client,
  ProtocolError,
  StreamableHTTPClientTransport,
  type Tool,
} from '@modelcontextprotocol/client';
import { abortWith, untilAborted } from '../../../daemon/abort.ts';
import { type Cancel, MAX_TIMER_MS, MINUTE_MS, SECOND_MS } from '../../../daemon/clock.ts';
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
        this.within(this.settings.timeout_ms, signal, (options) =>
          client.callTool({ name, arguments: input }, options),
        ),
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

  /** The client's own timeout would count time asleep, so the deadline is on Pulse's clock instead. */
  private async within<Result>(
    limitMs: number,
    signal: AbortSignal,
    request: (options: { signal: AbortSignal; timeout: number }) => Promise<Result>,
  ): Promise<Result> {
    const controller = new AbortController();
    const release = abortWith(signal, controller);
    const cancelDeadline = this.context.clock.after(limitMs, () =>
      controller.abort(new Error(`The request timed out after ${limitMs / SECOND_MS} s.`)),
    );
    try {
      return await untilAborted(controller.signal, () =>
        request({ signal: controller.signal, timeout: MAX_TIMER_MS }),
      );
    } finally {
      cancelDeadline();
      release();
    }
  }

  private async connect(): Promise<Client> {
    const { url, headers } = this.settings;
    const { signal } = this.context;
    const child = url ? undefined : new ChildTransport(this.context, this.settings);
    const client = new Client({ name: 'pulse', version: VERSION });
    try {
      const transport =
        child ?? new StreamableHTTPClientTransport(new URL(url ?? ''), { requestInit: { headers } });
      await this.within(CONNECT_MS, signal, (options) => client.connect(transport, options));
      this.tools = (
        await this.within(CONNECT_MS, signal, (options) => client.listTools(undefined, options))
      ).tools;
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
