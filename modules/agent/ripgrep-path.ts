import { importOutside } from '../../daemon/import-outside.ts';

/** It rejects where the package has no binary for this platform. */
export async function ripgrepPath(): Promise<string> {
  return (await importOutside<typeof import('@vscode/ripgrep')>('@vscode/ripgrep')).rgPath;
}
