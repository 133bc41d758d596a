import { execFileSync } from 'node:child_process';
import { uptime } from 'node:os';
import { HOUR_MS, SECOND_MS } from '../clock.ts';

// Finds a child's processes where there is no /proc. macOS hides the environment of its own programs, bash and sleep
// among them, so the marker alone would miss most jobs.

/** `ps` gives start times in whole seconds, and a child is recorded a moment after it starts. */
const TOLERANCE_MS = 3 * SECOND_MS;

const LINE = /^\s*(\d+)\s+(\d+)\s+(\d+)\s+(\w{3} \w{3} +\d+ \d\d:\d\d:\d\d \d{4})/gm;

export interface ListedProcess {
  pid: number;
  parentId: number;
  groupId: number;
  startedAtMs: number;
}

/** What `ps` prints, or nothing if it fails. */
export function runPs(...args: string[]): string {
  try {
    const env = { LC_ALL: 'C', TZ: 'UTC' };
    return execFileSync('/bin/ps', args, {
      encoding: 'utf8',
      env,
      maxBuffer: 64 * 1024 * 1024,
      stdio: 'pipe',
    });
  } catch {
    return '';
  }
}

export function listProcesses(): ListedProcess[] {
  const listing = runPs('-ax', ...['pid=', 'ppid=', 'pgid=', 'lstart='].flatMap((column) => ['-o', column]));
  return [...listing.matchAll(LINE)].map(([, pid, parentId, groupId, started]) => ({
    pid: Number(pid),
    parentId: Number(parentId),
    groupId: Number(groupId),
    startedAtMs: Date.parse(`${started} UTC`),
  }));
}

/** The process groups of a child that was started at this time, and of its descendants. None if its pid is now a stranger's. */
export function groupsOfChild(table: ListedProcess[], pid: number, startedAtMs: number): number[] {
  if (startedAtMs < Date.now() - uptime() * SECOND_MS - TOLERANCE_MS) return [];

  const members = table.filter(({ groupId }) => groupId === pid);
  const leader = members.find((member) => member.pid === pid);
  const delays = (leader ? [leader] : members).map((member) => member.startedAtMs - startedAtMs);
  // A pid is not given out again while its group has members, and going through all pids takes hours.
  const latestMs = leader ? TOLERANCE_MS : HOUR_MS;
  if (!delays.some((delayMs) => delayMs >= -TOLERANCE_MS && delayMs <= latestMs)) return [];

  const family = new Set(members);
  for (const parent of family)
    for (const child of table) if (child.parentId === parent.pid) family.add(child);
  return [...new Set([...family].map(({ groupId }) => groupId))];
}
