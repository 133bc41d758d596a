// Bundles what runs outside the daemon into dist/arbol/: the action process, the Workers runtime and the actions.
import { copyFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

export async function buildArbol(root) {
  const source = join(root, 'modules/arbol');
  const outdir = join(root, 'dist/arbol');
  const shared = {
    absWorkingDir: root,
    metafile: true,
    outdir,
    bundle: true,
    format: 'esm',
    minify: true,
    legalComments: 'eof',
    outExtension: { '.js': '.mjs' },
  };
  const actions = readdirSync(join(source, 'actions')).filter((name) => name.startsWith('A_'));

  const results = await Promise.all([
    build({
      ...shared,
      entryPoints: [join(source, 'local/action-process.ts')],
      platform: 'node',
      target: 'node20.19',
      // The TypeScript compiler is a chunk that only a user's action loads.
      splitting: true,
      sourcemap: 'external',
      sourcesContent: false,
      banner: {
        js: "const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);",
      },
    }),
    build({
      ...shared,
      entryPoints: {
        runtime: join(source, 'workers/runtime.ts'),
        ...Object.fromEntries(
          actions.map((name) => [`actions/${name}/action`, join(source, 'actions', name, 'action.ts')]),
        ),
      },
      platform: 'neutral',
      target: 'es2023',
      mainFields: ['module', 'main'],
      external: ['node:*', 'canvas'],
    }),
  ]);
  for (const name of actions)
    copyFileSync(join(source, 'actions', name, 'action.json'), join(outdir, 'actions', name, 'action.json'));
  return results;
}
