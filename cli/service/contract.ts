import { execFile } from 'node:child_process';
import { SECOND_MS } from '../../daemon/clock.ts';
import { CommandError } from '../../daemon/lib/command/client.ts';
import type { Launch } from '../../daemon/lib/command/launch.ts';

const TIMEOUT_MS = 30 * SECOND_MS;

/** The service of one home, under launchd or systemd. */
export interface Service {
  kind: 'launchd' | 'systemd';
  name: string;
  /** Where its definition is, once it is installed. */
  file: string;
  define(launch: Launch): string;
  /** The reverse of `define`. What was edited beyond recognition is missing. */
  readDefinition(text: string): {
    node?: string;
    entry?: string;
    stderr?: string;
    env: Record<string, string>;
  };
  /** A path as its definition writes it in such a place. */
  spell(place: 'program' | 'argument' | 'file', path: string): string;
  /** Has the manager read the definition again. */
  reload(): Promise<void>;
  /** Whether its manager can be reached from here. */
  isAvailable(): Promise<boolean>;
  /** Makes it start at each login, as its file now defines it. */
  enable(): Promise<void>;
  /** Undoes `enable`, and calls back to remove the file. */
  disable(removeFile: () => void): Promise<void>;
  start(): Promise<void>;
  stop(): Promise<void>;
  /** In the manager's own words. */
  state(): Promise<string>;
  /** The command that would keep it running after a logout, if that is needed. */
  lingerFix?(): Promise<string | undefined>;
}

/** Runs one of the manager's commands, for which failure is an answer. */
export function query(program: string, ...args: string[]): Promise<{ ok: boolean; output: string }> {
  return new Promise((resolve) => {
    execFile(program, args, { timeout: TIMEOUT_MS, maxBuffer: 16 * 1024 * 1024 }, (error, stdout, stderr) =>
      resolve({ ok: !error, output: (error ? stderr || stdout || error.message : stdout).trim() }),
    );
  });
}

export async function demand(program: string, ...args: string[]): Promise<void> {
  const { ok, output } = await query(program, ...args);
  if (ok) return;
  throw new CommandError(
    'service_failed',
    `\`${program} ${args.join(' ')}\` failed: ${output}\nRun \`pulse doctor\` to check the service.`,
  );
}

/** Neither format can hold a control character in a path. */
export function requirePrintable({ node, entry, home, env }: Launch): void {
  const odd = [node, entry, home, ...Object.values(env)].find((text) => /\p{Cc}/u.test(text));
  if (odd === undefined) return;
  throw new CommandError(
    'invalid_path',
    `A service cannot use ${JSON.stringify(odd)}, which holds a control character. Rename it.`,
  );
}
