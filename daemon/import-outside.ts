/**
 * Imports a file or a package that is not part of Pulse's bundle. The bundle's own chunks run from a code cache, where
 * `import()` does not work, so the build swaps this file for the same function in scripts/loader.cjs.
 */
export function importOutside<Exports>(specifier: string): Promise<Exports> {
  return import(specifier);
}
