#!/usr/bin/env node
// Becomes dist/pulse.cjs. It loads chunks from the pack beside it and keeps V8's compiled code for them in
// dist/code-cache, which takes about a third off the start. Where that cannot be written, Pulse runs without.
const fs = require('node:fs');
const { Script } = require('node:vm');

const PARAMETERS = ['module', 'exports', 'require', '__dirname'];
const CACHE_FOLDER = `${__dirname}/code-cache`;

/** By then the daemon has run, and so compiled, all that a start needs. */
const SAVE_AFTER_MS = 500;

// Only the daemon saves: a short command would cache too little of the chunks that they share.
const isDaemon = process.argv[2] === 'run';

// The file stays open, so that its chunks can still be loaded after an upgrade has deleted it.
const pack = fs.openSync(`${__dirname}/PACK_NAME`, 'r');
const index = JSON.parse('PACK_INDEX');

const chunks = new Map();
const uncached = new Map();

function load(name) {
  // A cached script has no way to `import()`. See daemon/import-outside.ts.
  if (name === 'pulse:import-outside') return { importOutside: (specifier) => import(specifier) };
  if (!name.startsWith('./')) return require(name);

  if (!chunks.has(name)) {
    const module = { exports: {} };
    chunks.set(name, module);
    compile(name)(module, module.exports, load, __dirname);
  }
  return chunks.get(name).exports;
}

function compile(name) {
  const filename = `${__dirname}/${name.slice(2)}`;
  const [offset, length] = index[name];
  const bytes = Buffer.allocUnsafe(length);
  fs.readSync(pack, bytes, 0, length, offset);
  const source = bytes.toString();

  // A chunk's name holds a hash of its content, so a cache can never belong to other code.
  const cachePath = `${CACHE_FOLDER}/${name.slice(2)}-${process.arch}-${process.versions.v8}`;
  const cachedData = readCache(cachePath);
  const script = new Script(`(function(${PARAMETERS}){\n${source}\n})`, {
    filename,
    lineOffset: -1,
    cachedData,
  });
  if (isDaemon && (!cachedData || script.cachedDataRejected)) {
    if (uncached.size === 0) setTimeout(saveCaches, SAVE_AFTER_MS).unref();
    uncached.set(cachePath, script);
  }
  return script.runInThisContext();
}

function readCache(path) {
  try {
    return fs.readFileSync(path);
  } catch {
    return undefined;
  }
}

function saveCaches() {
  try {
    for (const [path, script] of uncached) {
      // Not recursive: a folder that an upgrade has removed must not come back.
      if (!fs.existsSync(CACHE_FOLDER)) fs.mkdirSync(CACHE_FOLDER);
      fs.writeFileSync(`${path}.${process.pid}`, script.createCachedData(), { flush: true });
      fs.renameSync(`${path}.${process.pid}`, path);
    }
  } catch {
    // A read-only installation only starts a little slower.
  }
  uncached.clear();
}

process.once('exit', saveCaches);
load('./MAIN_CHUNK');
