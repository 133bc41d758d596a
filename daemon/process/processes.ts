import { readdirSync, readFileSync } from 'node:fs';
import { codeOf } from '../errors.ts';
import { groupsOfChild, listProcesses, runPs } from './process-table.ts';

/** Set in every child's environment, so that its descendants can be recognised after a crash. */
export const MARKER_VARIABLE = 'PULSE_CHILD_ID';

const MARKER_PATTERN = new RegExp(`\\b${MARKER_VARIABLE}=([\\w-]+)`);

interface MarkedProcess {
  groupId: number;
  marker: string;
}

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

/** Whether any process of the group was there to receive the signal. */
export function signalGroup(groupId: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return groupId > 1 && process.kill(-groupId, signal);
  } catch {
    return false;
  }
}

/** A dead process stays in its group until it is collected, which in a container can take long, or never happen. */
export function isGroupAlive(groupId: number): boolean {
  if (!signalGroup(groupId, 0)) return false;
  if (process.platform !== 'linux') return true;

  // Newest first, where a survivor is most likely. One whose first thread has ended reads as dead, but has others.
  return listPids()
    .reverse()
    .some((pid) => {
      const fields = statFields(pid);
      return Number(fields?.[2]) === groupId && (fields?.[0] !== 'Z' || Number(fields[17]) > 1);
    });
}

/** Tells a process apart from a later one that was given the same pid. Linux only. */
export function birthOf(pid: number): string | undefined {
  const startTicks = statFields(pid)?.[19];
  return startTicks && `${readProc('sys/kernel/random/boot_id')?.trim()}:${startTicks}`;
}

/** What is stored of a child that has just started, to know it again later. */
export function noteBirth(pid: number): string | undefined {
  return process.platform === 'linux' ? birthOf(pid) : String(Date.now());
}

/** The process groups that still belong to these children, by their markers and by their births. */
export function findGroups(
  children: { marker: string; pid: number | null; birth: string | null }[],
): number[] {
  const markers = new Set(children.map(({ marker }) => marker));
  const marked = listMarkedProcesses().filter(({ marker }) => markers.has(marker));
  const table = process.platform === 'linux' ? undefined : listProcesses();

  // A pid alone proves nothing, since it may have been given to a stranger by now.
  const born = children.flatMap(({ pid, birth }) => {
    if (!pid || !birth) return [];
    if (table) return groupsOfChild(table, pid, Number(birth));
    return birthOf(pid) === birth ? [pid] : [];
  });
  return [...new Set([...marked.map(({ groupId }) => groupId), ...born])];
}

function listMarkedProcesses(): MarkedProcess[] {
  if (process.platform !== 'linux') {
    const listing = runPs('-axEww', '-o', 'pgid=,command=');
    return listing.split('\n').flatMap((line) => marked(line, () => Number.parseInt(line, 10)));
  }

  return listPids().flatMap((pid) => marked(readProc(`${pid}/environ`), () => Number(statFields(pid)?.[2])));
}

function listPids(): number[] {
  return readdirSync('/proc').map(Number).filter(Number.isInteger);
}

function marked(environment: string | undefined, groupId: () => number): MarkedProcess[] {
  const marker = MARKER_PATTERN.exec(environment ?? '')?.[1];
  return marker ? [{ marker, groupId: groupId() }] : [];
}

/** The fields of /proc/PID/stat after the program's name, which may itself hold spaces. */
function statFields(pid: number): string[] | undefined {
  const stat = readProc(`${pid}/stat`);
  return stat?.slice(stat.lastIndexOf(')') + 2).split(' ');
}

function readProc(path: string): string | undefined {
  try {
    return readFileSync(`/proc/${path}`, 'latin1');
  } catch {
    return undefined;
  }
}
