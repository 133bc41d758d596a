// Bundles the command into dist/, in chunks that load on first use, and the dashboard into dist/dashboard/.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { build as buildSite } from 'vite';
import { buildArbol } from './build-arbol.mjs';
import { pack, toCommonJs } from './chunks.mjs';
import { thirdPartyNotices } from './notices.mjs';

const root = join(dirname(fileURLToPath(import.meta.url)), '..');
const dist = join(root, 'dist');
const shared = { platform: 'node', target: 'node20.19', legalComments: 'eof' };

/** These two files differ in the bundle. Each says why. */
const standIns = {
  name: 'stand-ins',
  setup({ onResolve }) {
    onResolve({ filter: /\/import-outside\.ts$/ }, () => ({ path: 'pulse:import-outside', external: true }));
    onResolve({ filter: /^better-sqlite3$/ }, () => ({ path: join(root, 'scripts/sqlite.cjs') }));
  },
};

const bundled = {
  ...shared,
  absWorkingDir: root,
  bundle: true,
  metafile: true,
  sourcesContent: false,
  plugins: [standIns],
  define: { 'import.meta.dirname': '__dirname' },
};

const main = await build({
  ...bundled,
  entryPoints: ['cli/main.ts'],
  entryNames: 'entry-[hash]',
  outdir: dist,
  outExtension: { '.js': '.cjs' },
  sourcemap: 'inline',
  splitting: true,
  format: 'esm',
  mainFields: ['module', 'main'],
  alias: {
    // node-ical's date library requires jsbi, and fails on the ES module that `mainFields` would choose.
    jsbi: 'jsbi/dist/jsbi-cjs.js',
  },
  external: [
    'better-sqlite3-13',
    'bindings',
    '@anthropic-ai/sandbox-runtime',
    '@vscode/ripgrep',
    'bufferutil',
    'utf-8-validate',
  ],
  write: false,
});

rmSync(dist, { recursive: true, force: true });
mkdirSync(dist);

const convert = async ({ path, text }) => {
  const { code, map } = await toCommonJs(text, shared);
  writeFileSync(`${path}.map`, map);
  return [basename(path), code];
};
const chunks = new Map(await Promise.all(main.outputFiles.map(convert)));
const entry = [...chunks.keys()].find((name) => name.startsWith('entry-'));
const packed = pack(chunks);
writeFileSync(join(dist, packed.name), packed.content);

const thread = await build({
  ...bundled,
  entryPoints: ['modules/user-index/summary-thread.ts'],
  outfile: join(dist, 'summary-thread.cjs'),
  minify: true,
  sourcemap: 'external',
});

// A user's module imports this file itself, so it stands apart from the daemon's chunks.
await build({
  ...bundled,
  entryPoints: ['daemon/sdk.ts'],
  outfile: join(dist, 'sdk.js'),
  format: 'esm',
  packages: 'external',
});
execFileSync(join(root, 'node_modules/.bin/tsc'), ['--project', join(root, 'tsconfig.sdk.json')], {
  stdio: ['ignore', 2, 2],
});

const arbol = await buildArbol(root);

const site = await buildSite({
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

const inputs = [
  ...[main, thread, ...arbol].flatMap(({ metafile }) => Object.keys(metafile.inputs)),
  ...site.output.flatMap(({ moduleIds = [] }) => moduleIds.map((id) => relative(root, id))),
];
writeFileSync(join(dist, 'THIRD-PARTY-NOTICES.txt'), thirdPartyNotices(root, inputs));

// Written last: its date says that the build is whole.
const loader = readFileSync(join(root, 'scripts/loader.cjs'), 'utf8')
  .replace('PACK_NAME', packed.name)
  .replace('PACK_INDEX', () => JSON.stringify(packed.index))
  .replace('MAIN_CHUNK', entry);
writeFileSync(join(dist, 'pulse.cjs'), loader, { mode: 0o755 });
