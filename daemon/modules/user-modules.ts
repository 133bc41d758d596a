import { basename } from 'node:path';
import type { Config } from '../config/load.ts';
import { resolveUserPath } from '../home.ts';
import type { ModuleEntry } from './contract.ts';

/** An entry for each `[[module]]` of the config, by the path of its file. */
export function userModuleEntries(config: Config): Map<string, ModuleEntry> {
  const resolvePath = (path: string): string => resolveUserPath(config.paths.home, path, config.env);

  return new Map(
    config.host.module.map((table) => {
      const path = resolvePath(table.path);
      const entry: ModuleEntry = {
        // Stands in until the file has loaded and given its own name.
        name: basename(path),
        sections: [],
        paths: [],
        ownConfig: (current) => current.host.module.find((other) => resolvePath(other.path) === path),
        load: async () => (await import('./import-file.ts')).importModuleFile(path, config.paths.home),
      };
      return [path, entry];
    }),
  );
}
