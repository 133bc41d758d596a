import { join } from 'node:path';

/**
 * Where the output of a daemon with no terminal goes. A service manager refuses to start a service whose output folder
 * is missing, and people delete logs/, so a service's files are in state/.
 */
export function outputFiles(
  home: string,
  { isService }: { isService: boolean },
): { stdout: string; stderr: string } {
  const folder = join(home, isService ? 'state' : 'logs');
  return { stdout: join(folder, 'pulse-stdout.log'), stderr: join(folder, 'pulse-stderr.log') };
}
