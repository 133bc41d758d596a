// Turns esbuild's chunks into the files that scripts/loader.cjs loads.
import { hash } from 'node:crypto';
import { basename } from 'node:path';
import { transform } from 'esbuild';

const EXPORT_LIST = /^export \{([^}]*)\};$/m;
const FUNCTION_OR_CLASS = /^(?:(?:async )?function\*? ([\w$]+)\(|var ([\w$]+) = class\b)/gm;

/**
 * esbuild splits only ES modules, but only CommonJS can use a code cache. `source` is a chunk as esbuild prints
 * it without minifying.
 */
export async function toCommonJs(source, options) {
  const fixed = new Set([...source.matchAll(FUNCTION_OR_CLASS)].map(([, name, other]) => name ?? other));
  const members = (EXPORT_LIST.exec(source)?.[1].match(/[^,\s][^,\n]*/g) ?? []).map((specifier) => {
    const [local, exported = local] = specifier.split(' as ');
    // esbuild's own conversion puts two getters before every export, which slows the start and each call.
    // A function or class goes without, so one that is assigned anew after its chunk has run would be stale.
    return fixed.has(local) ? `${exported}: ${local}` : `get ${exported}() { return ${local}; }`;
  });

  // Only imports of our own chunks become `require`: a user's module still needs the real `import()`.
  const body = source
    .replace(EXPORT_LIST, '')
    .replace(/\bimport\(("\.\/[\w.-]+\.cjs")\)/g, 'Promise.resolve().then(() => require($1))');
  const { code } = await transform(`'use strict';\n${body}\nmodule.exports = { ${members} };`, {
    ...options,
    format: 'cjs',
    minifySyntax: true,
    minifyWhitespace: true,
  });
  return code;
}

/**
 * The host's start needs forty chunks, and opening each costs more than running it, so they are joined into one
 * file. Each still runs only when it is first required. `chunks` maps file names to code, and is changed.
 */
export function packHost(chunks, { outputs }) {
  const entryPoints = ['cli/main.ts', 'cli/commands/run.ts'];
  const paths = new Set(
    Object.keys(outputs).filter((path) => entryPoints.includes(outputs[path].entryPoint)),
  );
  for (const path of paths) {
    for (const { kind, external, path: imported } of outputs[path].imports) {
      if (kind === 'import-statement' && !external) paths.add(imported);
    }
  }

  const definitions = [...paths].map((path) => {
    const code = chunks.get(basename(path));
    chunks.delete(basename(path));
    return `"./${basename(path)}":function(module,exports,require,__dirname){${code}\n}`;
  });
  const code = `module.exports={${definitions.join(',\n')}};\n`;
  const name = `host-${hash('sha1', code).slice(0, 8)}.cjs`;
  chunks.set(name, code);
  return name;
}
