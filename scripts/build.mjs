// Bundles the command into dist/, in chunks that load on first use, and the dashboard into dist/dashboard/.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { build as buildSite } from 'vite';
import { buildArbol } from './build-arbol.mjs';
import { pack, toCommonJs } from './chunks.mjs';

const root = join(dirname(fileURLToPath(import.meta.url)), '..');
const dist = join(root, 'dist');
const shared = { platform: 'node', target: 'node20.19', legalComments: 'eof' };

const { outputFiles } = await build({
  ...shared,
  absWorkingDir: root,
  entryPoints: ['cli/main.ts'],
  entryNames: 'entry-[hash]',
  outdir: dist,
  outExtension: { '.js': '.cjs' },
  bundle: true,
  splitting: true,
  format: 'esm',
  mainFields: ['module', 'main'],
  alias: {
    bindings: './scripts/sqlite-addon.cjs',
    'sonic-boom': './scripts/unused-package.cjs',
    'thread-stream': './scripts/unused-package.cjs',
    // node-ical's date library requires jsbi, and fails on the ES module that `mainFields` would choose.
    jsbi: 'jsbi/dist/jsbi-cjs.js',
  },
  external: ['*.node', '@anthropic-ai/sandbox-runtime', '@vscode/ripgrep', 'bufferutil', 'utf-8-validate'],
  define: { 'import.meta.dirname': '__dirname' },
  write: false,
});

rmSync(dist, { recursive: true, force: true });
mkdirSync(dist);

const chunks = new Map();
for (const { path, text } of outputFiles) chunks.set(basename(path), await toCommonJs(text, shared));
const entry = [...chunks.keys()].find((name) => name.startsWith('entry-'));
const packed = pack(chunks);
writeFileSync(join(dist, packed.name), packed.content);

await build({
  ...shared,
  absWorkingDir: root,
  entryPoints: ['modules/user-index/summary-thread.ts'],
  outfile: join(dist, 'summary-thread.cjs'),
  bundle: true,
  minify: true,
  define: { 'import.meta.dirname': '__dirname' },
});

await buildArbol(root);

await buildSite({
  root: join(root, 'dashboard'),
  configFile: false,
  envDir: false,
  logLevel: 'warn',
  // Nothing is inlined, since the content security policy forbids it.
  build: {
    outDir: join(dist, 'dashboard'),
    emptyOutDir: true,
    assetsInlineLimit: 0,
    license: { fileName: 'licenses.txt' },
  },
});

// Written last: its date says that the build is whole.
const loader = readFileSync(join(root, 'scripts/loader.cjs'), 'utf8')
  .replace('PACK_NAME', packed.name)
  .replace('PACK_INDEX', () => JSON.stringify(packed.index))
  .replace('MAIN_CHUNK', entry);
writeFileSync(join(dist, 'pulse.cjs'), loader, { mode: 0o755 });
