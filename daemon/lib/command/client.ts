import { type IncomingMessage, request } from 'node:http';
import { createInterface } from 'node:readline';
import { text as readAll } from 'node:stream/consumers';
import { codeOf, messageOf } from '../../errors.ts';
import type { KnownEvent } from '../../events.ts';
import { homePaths } from '../../home.ts';
import type { OperationId, ResponseOf } from '../../http/operations.ts';
import { baseUrl, type DaemonAddress, readAddress } from '../../process/address.ts';
import { readTextFile } from '../../text-file.ts';

/** A failure of the command that its message explains in full. `code` is the API's, where it gave one. */
export class CommandError extends Error {
  readonly code: string;

  constructor(code: string, message: string) {
    super(message);
    this.code = code;
  }
}

export function ownerToken(home: string): string {
  const token = readTextFile(homePaths(home).token)?.trim();
  if (token) return token;
  throw new CommandError(
    'not_initialized',
    `${home} has no token yet. Run \`pulse init\`, or give the right --home.`,
  );
}

/** Talks to the daemon of a home, as its owner. */
export class Client {
  readonly address: DaemonAddress;
  private readonly home: string;
  private readonly timeoutMs: number | undefined;

  /** Without `timeoutMs`, it waits for an answer as long as that takes. */
  constructor(home: string, timeoutMs?: number) {
    this.home = home;
    this.timeoutMs = timeoutMs;
    const address = readAddress(homePaths(home));
    if (!address) throw this.notRunning();
    this.address = address;
  }

  get url(): string {
    return baseUrl(this.address);
  }

  /** The type argument is the operation's id, which says what the answer holds. */
  get<Id extends OperationId = never>(
    path: string,
    query: Record<string, string> = {},
  ): Promise<ResponseOf<Id>> {
    const search = new URLSearchParams(query).toString();
    return this.call<Id>('GET', search ? `${path}?${search}` : path);
  }

  async call<Id extends OperationId = never>(
    method: string,
    path: string,
    body?: object,
  ): Promise<ResponseOf<Id>> {
    const response = await this.send(method, path, body, 'application/json');
    return JSON.parse(await readAll(response));
  }

  /** The events of a streamed answer. */
  async *stream(path: string, body: object): AsyncGenerator<KnownEvent> {
    const response = await this.send('POST', path, body, 'text/event-stream');
    const lines = createInterface({ input: response });
    response.on('error', () => lines.close());
    lines.on('error', () => {});

    try {
      for await (const line of lines) {
        if (line.startsWith('data: ')) yield JSON.parse(line.slice('data: '.length));
      }
    } catch (error) {
      if (codeOf(error) !== 'ECONNRESET') throw error;
    }
  }

  private async send(
    method: string,
    path: string,
    body: object | undefined,
    accept: string,
  ): Promise<IncomingMessage> {
    const headers = {
      accept,
      authorization: `Bearer ${ownerToken(this.home)}`,
      'content-type': 'application/json',
    };
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      const outgoing = request(
        this.url + path,
        { method, headers, agent: false, timeout: this.timeoutMs },
        resolve,
      );
      outgoing
        .on('timeout', () => {
          const message = `Pulse is running (pid ${this.address.pid}) but does not answer. Try \`pulse restart\`.`;
          reject(new CommandError('no_answer', message));
          outgoing.destroy();
        })
        .on('error', (error) => {
          const lost = new CommandError(
            'connection_lost',
            `The connection to Pulse broke: ${messageOf(error)}`,
          );
          reject(codeOf(error) === 'ECONNREFUSED' ? this.notRunning() : lost);
        })
        .end(body && JSON.stringify(body));
    });
    if ((response.statusCode ?? 500) < 400) return response;

    const { error } = JSON.parse(await readAll(response));
    throw new CommandError(error.code, error.message);
  }

  private notRunning(): CommandError {
    return new CommandError(
      'not_running',
      `Pulse is not running on ${this.home}. Start it with \`pulse start\` or \`pulse run\`, or give the right --home.`,
    );
  }
}
