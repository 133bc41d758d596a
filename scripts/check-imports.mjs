// Holds the source to its architecture, which docs/internals/architecture.md explains.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';

const MAY_IMPORT = {
  daemon: ['daemon'],
  modules: ['modules', 'daemon'],
  checks: ['checks', 'modules', 'daemon'],
  cli: ['cli', 'checks', 'modules', 'daemon'],
  dashboard: ['dashboard', 'modules', 'daemon'],
};

const IMPORT = /^(?:import|export)( type\b)?(?:[^;'=]*?\bfrom)? '(\.[^']+)'|\bimport\(\s*'(\.[^']+)'/gm;
const TABLE_MADE = /\bCREATE (?:VIRTUAL )?TABLE (?:IF NOT EXISTS )?(\w+)/g;
const TABLE_USED = /\b(?:FROM|JOIN|INTO|UPDATE|TABLE)\s+["`]?(\w+)/g;

const root = process.argv[2] ?? '.';

const layerOf = (path) => path.split('/')[0];
const moduleOf = (path) => /^modules\/([^/]+)\//.exec(path)?.[1];
const isLibrary = (path) => path.startsWith('daemon/lib/');

/** A module, the host, or the layer of a file that belongs to neither. */
const ownerOf = (path) =>
  moduleOf(path) ?? (layerOf(path) === 'daemon' && !isLibrary(path) ? 'the host' : layerOf(path));

const files = Object.keys(MAY_IMPORT)
  .filter((layer) => existsSync(join(root, layer)))
  .flatMap((layer) => readdirSync(join(root, layer), { recursive: true }).map((name) => join(layer, name)))
  .filter((path) => /\.tsx?$/.test(path))
  .map((path) => {
    const source = readFileSync(join(root, path), 'utf8');
    const imports = [...source.matchAll(IMPORT)].map(([, type, staticPath, lazyPath]) => ({
      target: relative('.', join(dirname(path), staticPath ?? lazyPath)),
      isTypeOnly: Boolean(type),
      isLazy: Boolean(lazyPath),
    }));
    return { path, source, imports };
  });

/** Why a file may not have an import, if it may not. */
function objectionTo(path, { target, isTypeOnly }) {
  const layer = layerOf(path);
  if (target !== 'package.json' && !MAY_IMPORT[layer].includes(layerOf(target)))
    return `${layer} may import only ${MAY_IMPORT[layer].join(', ')}`;
  if (layer === 'dashboard' && layerOf(target) !== layer && !isTypeOnly)
    return 'the dashboard runs in a browser, and may import only types';
  if (ownerOf(path) === 'the host' && path !== 'daemon/sdk.ts' && isLibrary(target))
    return 'daemon/lib is for what the host does not need';
  if (moduleOf(path) && target === 'modules/index.ts') return 'a module may not list the other modules';

  const other = moduleOf(target);
  if (!other || other === moduleOf(path)) return undefined;
  const name = relative(`modules/${other}`, target);
  if (path === 'modules/index.ts')
    return name === 'entry.ts' ? undefined : 'the list may import only entries';
  if (name === 'responses.ts' && path.endsWith('/responses.ts')) return undefined;
  // Importing a value from these two would load the module's code even when it is switched off.
  if (name === 'offline.ts' || (isTypeOnly && ['index.ts', 'responses.ts'].includes(name))) return undefined;
  return 'from outside a module, import only types from its index.ts or responses.ts, or what its offline.ts offers';
}

function importProblems() {
  return files.flatMap(({ path, imports }) =>
    imports.flatMap((found) => {
      const objection = objectionTo(path, found);
      return objection ? [`${path} imports ${found.target}: ${objection}`] : [];
    }),
  );
}

function tableProblems() {
  const made = files.flatMap(({ path, source }) =>
    [...source.matchAll(TABLE_MADE)].map(([, table]) => ({ table, owner: ownerOf(path) })),
  );

  return files.flatMap(({ path, source }) =>
    [...new Set([...source.matchAll(TABLE_USED)].map(([, table]) => table))].flatMap((table) => {
      const owners = made.filter((found) => found.table === table).map(({ owner }) => owner);
      if (owners.length === 0 || owners.includes(ownerOf(path))) return [];
      return [`${path} uses the table ${table}, which belongs to ${owners[0]}: ask its owner instead`];
    }),
  );
}

/** `edges` are pairs of names. */
function cycleProblems(what, edges) {
  const cleared = new Set();
  const search = (name, trail) => {
    if (trail.includes(name)) return [...trail.slice(trail.indexOf(name)), name];
    if (cleared.has(name)) return undefined;
    for (const [, next] of edges.filter(([from]) => from === name)) {
      const cycle = search(next, [...trail, name]);
      if (cycle) return cycle;
    }
    cleared.add(name);
    return undefined;
  };

  const cycle = edges.map(([from]) => search(from, [])).find(Boolean);
  return cycle ? [`The ${what} form a cycle: ${cycle.join(' → ')}`] : [];
}

function moduleEdges({ path, source, imports }) {
  const needs = path.endsWith('/index.ts') ? /\bneeds: \[([^\]]*)\]/.exec(source)?.[1] : undefined;
  const needed = [...(needs?.matchAll(/'([^']+)'/g) ?? [])].map(([, name]) => name);
  return [...needed, ...imports.map(({ target }) => moduleOf(target))]
    .filter((other) => moduleOf(path) && other && other !== moduleOf(path))
    .map((other) => [moduleOf(path), other]);
}

/** Types count too: files that need each other's types cannot be read one at a time. */
function fileEdges({ path, imports }) {
  return imports.filter(({ isLazy }) => !isLazy).map(({ target }) => [path, target]);
}

const problems = [
  ...importProblems(),
  ...tableProblems(),
  ...cycleProblems('modules', files.flatMap(moduleEdges)),
  ...cycleProblems('files', files.flatMap(fileEdges)),
];
console.log(problems.join('\n') || `Imports point the right way in ${files.length} files.`);
process.exitCode = problems.length > 0 ? 1 : 0;
