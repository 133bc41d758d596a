import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Writable } from 'node:stream';
import type { ChildResult } from '../../../daemon/children.ts';
import { MAX_TIMER_MS } from '../../../daemon/clock.ts';
import { messageOf } from '../../../daemon/errors.ts';
import { onOneLine } from '../../../daemon/json.ts';
import { childEnvironment } from '../../../daemon/lib/child-environment.ts';
import { BUNDLES } from '../catalogue.ts';
import type { ArbolContext } from '../config.ts';
import { type Fields, type Outcome, toFailure } from '../core/action.ts';
import { type FromChild, OVER_MEMORY, type Service, type Start, type ToChild } from './protocol.ts';

export type Serve = (service: Service, args: unknown[]) => Promise<unknown>;

/** The daemon's end of one action's process. It takes one call at a time, so a crash fails no other. */
export class ActionChild {
  isAlive = true;
  private stdin: Writable | undefined;
  private start: Start | undefined;
  private current: { serve: Serve; finish(outcome: Outcome): void } | undefined;
  private readonly ending = new AbortController();

  constructor(context: ArbolContext, start: Start) {
    this.start = start;
    const memoryMb = context.config.arbol.action_memory_mb;
    mkdirSync(context.paths.workspace, { recursive: true });

    const ended = context.runChild({
      command: process.execPath,
      args: [`--max-old-space-size=${memoryMb}`, join(BUNDLES, 'action-process.mjs'), String(memoryMb)],
      cwd: context.paths.workspace,
      env: childEnvironment(context),
      timeoutMs: MAX_TIMER_MS,
      maxOutputBytes: 0,
      signal: this.ending.signal,
      attach: ({ stdin, stdout }) => {
        this.stdin = stdin;
        createInterface({ input: stdout }).on('line', (line) => this.receive(line));
      },
    });
    context.background(
      async () => {
        const result = await ended;
        this.stop(explain(result, memoryMb));
      },
      { isLong: true },
    );
  }

  /** Never rejects, since the pool would lose one of its few places. */
  call(input: Fields, serve: Serve): Promise<Outcome> {
    return new Promise((finish) => {
      this.current = { serve, finish };
      try {
        this.send({ type: 'call', input, start: this.start });
        this.start = undefined;
      } catch (error) {
        this.finish({
          success: false,
          kind: 'final',
          error: `Its input cannot be sent: ${messageOf(error)}`,
        });
      }
    });
  }

  /** A call under way fails with this reason. */
  stop(reason = 'It was stopped.'): void {
    this.isAlive = false;
    this.ending.abort();
    this.finish({ success: false, kind: 'error', error: reason });
  }

  private finish(outcome: Outcome): void {
    this.current?.finish(outcome);
    this.current = undefined;
  }

  private send(message: ToChild): void {
    if (this.isAlive) this.stdin?.write(`${onOneLine(JSON.stringify(message))}\n`);
  }

  private receive(line: string): void {
    let message: FromChild;
    try {
      // A program that the action started may share its output.
      if (!line.startsWith('{"type":')) return;
      message = JSON.parse(line);
    } catch {
      return;
    }

    if (message.type === 'result') this.finish(message.outcome);
    if (message.type !== 'ask') return;
    const { id, service, args } = message;
    const answer =
      this.current?.serve(service, args) ?? Promise.reject(new Error('The action has already returned.'));
    answer.then(
      (value) => this.send({ type: 'answer', id, value }),
      (error) => this.send({ type: 'answer', id, failure: toFailure(error) }),
    );
  }
}

function explain({ stderr, exitCode, killedBy }: ChildResult, memoryMb: number): string {
  if (stderr.includes(OVER_MEMORY) || stderr.includes('heap out of memory'))
    return `It used more than ${memoryMb} MB of memory. Raise action_memory_mb under [arbol] if it needs that.`;
  return `Its process ended (${killedBy ?? `code ${exitCode}`}) before it answered. ${stderr.trim().slice(-500)}`.trim();
}
