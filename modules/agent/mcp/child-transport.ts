import type { Writable } from 'node:stream';
import {
  type JSONRPCMessage,
  ReadBuffer,
  serializeMessage,
  type Transport,
} from '@modelcontextprotocol/client';
import { MAX_TIMER_MS } from '../../../daemon/clock.ts';
import { resolveUserPath } from '../../../daemon/home.ts';
import { childEnvironment } from '../../../daemon/lib/child-environment.ts';
import { LIMITS } from '../../../daemon/limits.ts';
import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import type { McpServerSettings } from '../config.ts';

/** MCP over stdio. The library's own transport would start a process that a crash or a stop could leave behind. */
export class ChildTransport implements Transport {
  onclose: Transport['onclose'];
  onerror: Transport['onerror'];
  onmessage: Transport['onmessage'];
  /** The end of what it wrote to stderr, once it has exited. */
  lastWords = '';
  private stdin: Writable | undefined;
  private exited: Promise<void> | undefined;
  private readonly controller = new AbortController();
  private readonly buffer = new ReadBuffer({ maxBufferSize: LIMITS.fetchedBytes });
  private readonly context: ModuleContext;
  private readonly settings: McpServerSettings;

  constructor(context: ModuleContext, settings: McpServerSettings) {
    this.context = context;
    this.settings = settings;
  }

  start(): Promise<void> {
    const { context } = this;
    const { command = '', args, env } = this.settings;

    return new Promise((resolve, reject) => {
      const running = context.runChild({
        command: command.includes('/') ? resolveUserPath(context.paths.home, command, context.env) : command,
        args,
        cwd: context.paths.workspace,
        env: { ...childEnvironment(context), ...env },
        timeoutMs: MAX_TIMER_MS,
        maxOutputBytes: 0,
        signal: this.controller.signal,
        attach: ({ stdin, stdout }) => {
          this.stdin = stdin;
          stdout.on('data', (chunk: Buffer) => this.receive(chunk));
          resolve();
        },
      });
      const exited = running.then(({ stderr }) => {
        this.lastWords = stderr.trim().slice(-300);
        reject(new Error('It could not be started.'));
        this.onclose?.();
      }, reject);
      this.exited = exited;
      context.background(() => exited, { isLong: true });
    });
  }

  async send(message: JSONRPCMessage): Promise<void> {
    this.stdin?.write(serializeMessage(message));
  }

  async close(): Promise<void> {
    this.controller.abort();
    await this.exited;
  }

  private receive(chunk: Buffer): void {
    try {
      this.buffer.append(chunk);
      for (let message = this.buffer.readMessage(); message; message = this.buffer.readMessage())
        this.onmessage?.(message);
    } catch (error) {
      this.onerror?.(error instanceof Error ? error : new Error(String(error)));
      this.controller.abort();
    }
  }
}
