const MIB = 1024 * 1024;

/** Limits that more than one part of Pulse must agree on. docs/reference/limits.md lists every limit. */
export const LIMITS = {
  requestBytes: MIB,
  textFileBytes: 5 * MIB,
  childOutputBytes: MIB,
  fetchedBytes: 10 * MIB,
  clientBacklogBytes: 4 * MIB,
} as const;

export function formatBytes(bytes: number): string {
  const [size, unit] = bytes >= MIB ? [bytes / MIB, 'MiB'] : [bytes / 1024, 'KiB'];
  return `${Number(size.toFixed(1))} ${unit}`;
}
