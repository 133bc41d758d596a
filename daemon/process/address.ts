import { readFileSync } from 'node:fs';
import type { HomePaths } from '../home.ts';
import { birthOf } from './processes.ts';

export interface DaemonAddress {
  pid: number;
  /** An address at which a client on this machine reaches the daemon. */
  host: string;
  port: number;
}

/** Where the daemon of a home listens, or `undefined` when its process is gone. */
export function readAddress(paths: HomePaths): DaemonAddress | undefined {
  try {
    const { birth, ...address }: DaemonAddress & { birth?: string } = JSON.parse(
      readFileSync(paths.address, 'utf8'),
    );
    // To `kill`, a number below 1 is a whole group of processes.
    if (!(address.pid > 0)) return undefined;

    process.kill(address.pid, 0);
    return birth === undefined || birth === birthOf(address.pid) ? address : undefined;
  } catch {
    return undefined;
  }
}

export function baseUrl({ host, port }: DaemonAddress): string {
  return `http://${host.includes(':') ? `[${host}]` : host}:${port}`;
}
