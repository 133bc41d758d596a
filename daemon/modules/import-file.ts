import { lstatSync, mkdirSync, readlinkSync, statSync, symlinkSync, unlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { PACKAGE_ROOT } from '../home.ts';
import { importOutside } from '../import-outside.ts';
import type { ModuleDefinition } from './contract.ts';
import { requireFields, requireSchemas } from './registration.ts';

export async function importModuleFile(path: string, home: string): Promise<{ default: ModuleDefinition }> {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) throw new Error(`${path} does not exist. Correct the path of this [[module]].`);

  linkSdk(home);
  // Node remembers a failed import. The query lets a file that was since corrected load.
  const { default: definition } = await importOutside<{ default: ModuleDefinition }>(
    `${pathToFileURL(path).href}?saved=${stats.mtimeMs}`,
  );
  if (typeof definition?.name !== 'string' || typeof definition.start !== 'function') {
    throw new Error(`${path} must have a default export of the form { name, start }.`);
  }
  requireFields('module', definition, {
    needs: 'object?',
    migrations: 'object?',
    warnings: 'function?',
    diagnose: 'function?',
  });
  requireSchemas(`the module "${definition.name}"`, { schema: definition.schema });
  return { default: definition };
}

/** Lets a module in the home, and the user's editor, find `pulse-daemon/sdk`. A copy that the user installed there stays. */
function linkSdk(home: string): void {
  // In a checkout, the package finds itself by name.
  if (home === PACKAGE_ROOT) return;

  const link = join(home, 'node_modules/pulse-daemon');
  try {
    const found = lstatSync(link, { throwIfNoEntry: false });
    if (found && (!found.isSymbolicLink() || readlinkSync(link) === PACKAGE_ROOT)) return;

    mkdirSync(dirname(link), { recursive: true });
    if (found) unlinkSync(link);
    symlinkSync(PACKAGE_ROOT, link);
  } catch {
    // Only a module that imports the SDK needs the link, and its own error then names the package.
  }
}
