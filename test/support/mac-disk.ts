import { EventEmitter } from 'node:events';
import { dirname, join, relative } from 'node:path';

/** FSEvents fails the one stream that holds all of a process's watches when it is given more paths than this. */
const MAX_WATCHES = 4096;

const BY_PATH = ['existsSync', 'lstatSync', 'openSync', 'readdirSync', 'readFileSync', 'statSync'];

/**
 * `node:fs` as it behaves on a Mac, for `vi.mock`. A name is found in any case and with either encoding of an accent,
 * and is listed as it was stored. A watch can be recursive, and too many of them all fail, after `watch` has returned.
 * Changes are reported only when the test calls `mac.report`.
 */
export function macFileSystem(fs) {
  const fold = (name) => name.normalize('NFC').toLowerCase();
  const stored = (path) => {
    if (typeof path !== 'string' || fs.existsSync(path) || dirname(path) === path) return path;
    const folder = stored(dirname(path));
    const name = relative(dirname(path), path);
    const names = fs.statSync(folder, { throwIfNoEntry: false })?.isDirectory() ? fs.readdirSync(folder) : [];
    return join(folder, names.find((other) => fold(other) === fold(name)) ?? name);
  };

  const mac = {
    maxWatches: MAX_WATCHES,
    watches: new Set(),
    /** The folder of every watch that was ever started. */
    started: [],
    report(...paths) {
      for (const { folder, recursive, listener } of mac.watches) {
        for (const name of paths.map((path) => relative(folder, path)))
          if (!name.startsWith('..') && (recursive || !name.includes('/'))) listener('rename', name);
      }
    },
  };

  const watch = (folder, ...rest) => {
    fs.statSync(stored(folder));
    const entry = Object.assign(new EventEmitter(), {
      folder,
      recursive: rest[0].recursive === true,
      listener: rest.at(-1),
      close: () => mac.watches.delete(entry),
    });
    mac.watches.add(entry);
    mac.started.push(folder);
    setImmediate(() => {
      for (const failed of mac.watches.size > mac.maxWatches ? [...mac.watches] : []) {
        failed.close();
        failed.emit('error', Object.assign(new Error('too many open files, watch'), { code: 'EMFILE' }));
      }
    });
    return entry;
  };

  const loose = BY_PATH.map((name) => [name, (path, ...rest) => fs[name](stored(path), ...rest)]);
  return { ...fs, ...Object.fromEntries(loose), watch, mac };
}
