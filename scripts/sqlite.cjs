// Stands in for better-sqlite3 in the bundle. Version 13 ships a binary that every Node from 22 loads, but crashes
// Node 20. That gets version 12, whose addon scripts/install-sqlite.mjs has to fetch or compile.
const { dirname, join } = require('node:path');

const root = dirname(__dirname);
const isNode20 = Number.parseInt(process.versions.node, 10) < 22;

function explain(cause, fix) {
  const reason =
    cause.code === 'MODULE_NOT_FOUND' ? 'it is not installed' : cause.message.replace(/\s*\n\s*/g, ' ');
  const message = `The SQLite addon does not load under Node ${process.version}: ${reason}. ${fix}`;
  return Object.assign(new Error(message), { code: 'addon_unusable' });
}

function version12() {
  const Database = require('better-sqlite3/lib/index.js');
  const loadAddon = () => {
    try {
      return require(join(root, 'addon/better_sqlite3.node'));
    } catch (cause) {
      throw explain(
        cause,
        `Run \`npm run postinstall\` in ${root}, or use Node 22 or later, which needs no such step.`,
      );
    }
  };
  return (path, options) => new Database(path, { ...options, nativeBinding: loadAddon() });
}

function version13() {
  return (path, options) => {
    try {
      return new (require('better-sqlite3-13'))(path, options);
    } catch (cause) {
      if (!['MODULE_NOT_FOUND', 'ERR_DLOPEN_FAILED'].includes(cause.code)) throw cause;
      throw explain(
        cause,
        'Run `npm install` for Pulse again. On Linux the addon needs glibc 2.34 or later, or musl.',
      );
    }
  };
}

const open = isNode20 ? version12() : version13();

module.exports = function Database(path, options) {
  return open(path, options);
};
