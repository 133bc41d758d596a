import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Paths } from '../../daemon/home.ts';

/** The original ships the folder in capitals, and the schema spells it otherwise. */
function inSecurityFolder({ user }: Paths, name: string): string {
  const folders = ['SECURITY', 'Security'].map((folder) => join(user, folder)).filter(existsSync);
  const paths = folders.map((folder) => join(folder, name));
  return paths.find(existsSync) ?? paths[0] ?? join(user, 'Security', name);
}

export const patternsPath = (paths: Paths): string => inSecurityFolder(paths, 'PATTERNS.yaml');
export const rulesPath = (paths: Paths): string => inSecurityFolder(paths, 'SECURITY_RULES.md');
