// Stands in for pino's file and thread writers in the bundle. Pulse gives pino its own, and they slow the start.
module.exports = class {
  constructor() {
    throw new Error("pino's own writers are not part of this bundle. See scripts/build.mjs.");
  }
};
