// Turns esbuild's chunks into the files that scripts/loader.cjs loads.
import { hash } from 'node:crypto';
import { transform } from 'esbuild';

/**
 * esbuild splits only ES modules, but only CommonJS can use a code cache. `source` ends in its source map, so the map
 * that comes back still leads to the source files.
 */
export function toCommonJs(source, options) {
  return transform(source, {
    ...options,
    format: 'cjs',
    banner: "'use strict';",
    supported: { 'dynamic-import': false },
    minifySyntax: true,
    minifyWhitespace: true,
    sourcemap: 'external',
    sourcesContent: false,
  });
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
