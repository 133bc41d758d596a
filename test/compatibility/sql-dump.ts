import Database from 'better-sqlite3';

/** A database as SQL text, byte for byte in its search indexes too, and the names of its empty tables. */
export function dumpDatabase(path) {
  const db = new Database(path, { readonly: true });
  const objects = db
    .prepare('SELECT type, name, sql FROM sqlite_schema WHERE sql NOT NULL ORDER BY rowid')
    .all();
  const kinds = new Map(db.pragma('table_list').map(({ name, type }) => [name, type]));
  const lines = [`PRAGMA user_version = ${db.pragma('user_version', { simple: true })};`];
  const emptyTables = [];

  // SQLite makes and fills these by itself. The counters come last, since each insert moves them.
  const isAutomatic = (name) => name === 'sqlite_sequence' || kinds.get(name) === 'shadow';
  const tables = objects.filter(({ type }) => type === 'table');
  tables.sort((a, b) => isAutomatic(a.name) - isAutomatic(b.name));

  for (const { name, sql } of tables) {
    lines.push(isAutomatic(name) ? `DELETE FROM ${name};` : `${sql};`);
    if (kinds.get(name) === 'virtual') continue;

    const values = db.pragma(`table_info(${name})`).map((column) => `quote("${column.name}")`);
    const rows = db
      .prepare(`SELECT ${values.join(" || ', ' || ")} FROM ${name}`)
      .pluck()
      .all();
    lines.push(...rows.map((row) => `INSERT INTO ${name} VALUES (${row});`));
    if (rows.length === 0 && !isAutomatic(name)) emptyTables.push(name);
  }
  lines.push(...objects.filter(({ type }) => type !== 'table').map(({ sql }) => `${sql};`));

  db.close();
  return { sql: `${lines.join('\n')}\n`, emptyTables };
}

export function loadDatabase(path, sql) {
  new Database(path).unsafeMode().exec(`PRAGMA foreign_keys = OFF; BEGIN; ${sql} COMMIT;`).close();
}

/** The statement behind each table, index and trigger, by name. */
export function schemaOf(path) {
  const db = new Database(path, { readonly: true });
  const schema = Object.fromEntries(db.prepare('SELECT name, sql FROM sqlite_schema').raw().all());
  db.close();
  return schema;
}
