// Turns esbuild's chunks into the files that scripts/loader.cjs loads.
import { hash } from 'node:crypto';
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
 * Joins the chunks into one file, which the loader keeps open. A daemon can then go on loading its own code after an
 * upgrade has replaced dist/. `chunks` maps names to code, and `index` maps them to an offset and a length in bytes.
 */
export function pack(chunks) {
  const index = {};
  let offset = 0;
  for (const [name, code] of chunks) {
    index[`./${name}`] = [offset, Buffer.byteLength(code)];
    offset += Buffer.byteLength(code);
  }
  const content = [...chunks.values()].join('');
  return { name: `chunks-${hash('sha1', content).slice(0, 8)}.pack`, content, index };
}
