import { closeSync, existsSync, fstatSync, mkdirSync, openSync, renameSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { type Logger, pino } from 'pino';
import { type Clock, isoTime } from './clock.ts';
import type { Secrets } from './secrets.ts';
import { withSourceFrames } from './source-frames.ts';

export type { Logger };

const MAX_FILE_BYTES = 5 * 1024 * 1024;
const OLD_FILES_KEPT = 4;

export interface LogOptions {
  path: string;
  level: string;
  clock: Clock;
  secrets: Secrets;
  /** Also receives each line, already redacted. */
  echo?: (line: string) => void;
}

export function openLog({ path, level, clock, secrets, echo }: LogOptions): { log: Logger; close(): void } {
  const file = new RotatingFile(path);
  const destination = {
    write(line: string): void {
      const redacted = secrets.redact(withSourceFrames(line));
      file.append(redacted);
      echo?.(redacted);
    },
  };
  const log = pino(
    {
      level,
      base: null,
      timestamp: () => `,"ts":"${isoTime(clock.now())}"`,
      formatters: { level: (label) => ({ level: label }) },
    },
    destination,
  );
  return { log, close: () => file.close() };
}

/** Writes synchronously, so the last lines before a crash are on disk. */
class RotatingFile {
  private descriptor: number | undefined;
  private sizeBytes = 0;
  private closed = false;
  private readonly path: string;

  constructor(path: string) {
    this.path = path;
  }

  append(line: string): void {
    if (this.closed) return;
    try {
      if (this.sizeBytes >= MAX_FILE_BYTES) this.rotate();
      // Lines written to a file that has been deleted would be lost.
      if (this.descriptor !== undefined && fstatSync(this.descriptor).nlink === 0) this.release();
      if (this.descriptor === undefined) {
        if (!existsSync(dirname(this.path))) mkdirSync(dirname(this.path), { mode: 0o700 });
        this.descriptor = openSync(this.path, 'a', 0o600);
        this.sizeBytes = fstatSync(this.descriptor).size;
      }
      this.sizeBytes += writeSync(this.descriptor, line);
    } catch {
      // A full disk must not take the daemon down with the log.
      console.error('%s', line.trimEnd());
    }
  }

  close(): void {
    this.closed = true;
    this.release();
  }

  private release(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
    this.sizeBytes = 0;
  }

  private rotate(): void {
    this.release();
    for (let age = OLD_FILES_KEPT; age > 0; age--) {
      const newer = age === 1 ? this.path : `${this.path}.${age - 1}`;
      if (existsSync(newer)) renameSync(newer, `${this.path}.${age}`);
    }
  }
}
