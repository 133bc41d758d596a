import { createInterface, type Interface } from 'node:readline';

/** Puts a question to the user. It gives `undefined` when the signal aborts, or there is no more input. */
export type Prompter = (question: string, signal: AbortSignal) => Promise<string | undefined>;

/** Standard input, a line at a time, from a terminal or a pipe. */
export class LineReader {
  readonly lines: Interface;
  private readonly unread: string[] = [];
  private isClosed = false;
  private wake: (() => void) | undefined;

  constructor() {
    this.lines = createInterface({
      input: process.stdin,
      output: process.stderr,
      terminal: process.stdin.isTTY,
    });
    this.lines.on('line', (line) => {
      this.unread.push(line);
      this.wake?.();
    });
    this.lines.on('close', () => {
      this.isClosed = true;
      this.wake?.();
    });
  }

  /** The next line, which may have been typed ahead. */
  async next(prompt: string, signal?: AbortSignal): Promise<string | undefined> {
    if (this.unread.length === 0 && !this.isClosed && !signal?.aborted) {
      this.lines.setPrompt(prompt);
      this.lines.prompt();
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        signal?.addEventListener('abort', () => resolve());
      });
    }
    return signal?.aborted ? undefined : this.unread.shift();
  }

  /** What was typed before a question was shown cannot be the answer to it. */
  readonly prompter: Prompter = async (question, signal) => {
    const typedAhead = process.stdin.isTTY ? this.unread.splice(0) : [];
    const answer = await this.next(question, signal);
    this.unread.unshift(...typedAhead);
    return answer;
  };
}
