import { hostname } from 'node:os';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { hostSchema } from '../../daemon/config/load.ts';
import { toJsonSchema } from '../../daemon/http/openapi.ts';
import { CHECK_SCHEMAS } from '../../modules/checks/config.ts';
import { jobSchema } from '../../modules/cron/config.ts';
import { builtInModules } from '../../modules/index.ts';
import { webhookSchema } from '../../modules/webhooks/config.ts';
import { PAGES, ROOT } from './manual.ts';

const PAGE = 'docs/config.md';
const HEADING = '## Every key\n';

/** The pages that say what the keys of each section mean, in the order of the reference. */
const EXPLAINED_IN = {
  '[[job]]': ['jobs', 'notifications', 'permissions'],
  '[cron]': ['jobs'],
  '[notifications]': ['notifications'],
  '[agent]': ['agent', 'permissions', 'extending'],
  '[voice]': ['voice'],
  '[telegram]': ['chat', 'notifications'],
  '[imessage]': ['chat'],
  '[[webhook]]': ['webhooks'],
  '[checks]': ['checks'],
  '[da]': ['assistant'],
  '[arbol]': ['arbol', 'workers'],
  '[worker]': ['worker'],
  '[hooks]': ['guards'],
  '[containment]': ['containment'],
  '[publish]': ['publishing'],
  '[observability]': ['observability', 'dashboard'],
  '[upkeep]': ['backup'],
};

/** By section, then by key. It leaves out `enabled`, the keys at the top, and those that have no effect. */
async function keysBySection() {
  const sections = {};
  const visit = ([section, ...path], schema) => {
    let def = schema._zod.def;
    let fallback;
    for (; def.innerType ?? def.in; def = (def.innerType ?? def.in)._zod.def) fallback ??= def.defaultValue;

    if (def.shape) {
      for (const [key, inner] of Object.entries(def.shape)) visit([section, ...path, key], inner);
    } else if (path.length > 0 && path[0] !== 'enabled' && def.type !== 'unknown') {
      sections[section] ??= {};
      sections[section][path.join('.')] = { takes: describeType(toJsonSchema(schema)), fallback };
    }
  };

  visit(['[[job]]'], jobSchema);
  visit(['[[webhook]]'], webhookSchema);
  for (const [name, schema] of Object.entries(CHECK_SCHEMAS)) visit(['[checks]', name], schema);
  for (const { load } of builtInModules.entries) {
    const { schema } = (await load()).default;
    for (const [name, inner] of Object.entries(schema?.shape ?? {})) visit([`[${name}]`], inner);
  }
  return sections;
}

function describeType({ type, anyOf, enum: choices, items, minimum, maximum }) {
  if (anyOf) return anyOf.map(describeType).filter(Boolean).join(', or ');
  if (choices) return choices.map((choice) => `\`${choice}\``).join(', ');
  if (type === 'array') return items.type === 'object' ? 'a list of tables' : 'a list';
  if (minimum !== undefined) return maximum < 2 ** 31 - 1 ? `${minimum} to ${maximum}` : `${minimum} or more`;
  return { string: 'text', boolean: '`true`, `false`', object: 'a table' }[type];
}

function describeDefault(key, value) {
  if (key === 'name' && value === hostname()) return 'the host name';
  if (value === undefined || /^(\[\]|\{\})$/.test(JSON.stringify(value))) return '';
  return [value]
    .flat()
    .map((item) => `\`${item}\``)
    .join(', ');
}

/** With its columns padded as Biome formats them. */
function table(header, rows) {
  const widths = header.map((_, column) => Math.max(...[header, ...rows].map((row) => row[column].length)));
  return [header, widths.map((width) => '-'.repeat(width)), ...rows]
    .map((row) => `| ${row.map((text, column) => text.padEnd(widths[column])).join(' | ')} |\n`)
    .join('');
}

function reference(sections) {
  const link = (name) => `[${/^# (.*)/.exec(PAGES[`docs/${name}.md`])[1]}](${name}.md)`;
  const tables = Object.entries(EXPLAINED_IN).map(([section, pages]) => {
    const rows = Object.entries(sections[section]).map(([key, { takes, fallback }]) => [
      `\`${key}\``,
      `${takes}`,
      describeDefault(key, fallback),
    ]);
    return `### ${section}\n\nSee ${new Intl.ListFormat('en-GB').format(pages.map(link))}.\n\n${table(['Key', 'Takes', 'Default'], rows)}`;
  });
  return tables.join('\n');
}

it('lists every key as its schema has it (`npm test -- test/docs -u` rewrites the list)', async () => {
  const [before, after] = PAGES[PAGE].split(HEADING);
  const introduction = after.split(/^### /m, 1)[0];

  await expect(before + HEADING + introduction + reference(await keysBySection())).toMatchFileSnapshot(
    join(ROOT, PAGE),
  );
});

it('explains every key on the pages that it names for it', async () => {
  const unexplained = Object.entries(await keysBySection()).flatMap(([section, keys]) => {
    const text = (EXPLAINED_IN[section] ?? []).map((name) => PAGES[`docs/${name}.md`]).join();
    return Object.keys(keys)
      .filter((key) => !new RegExp(`\\b${key.split('.').at(-1)}\\b`).test(text))
      .map((key) => `${section} ${key}`);
  });
  const unlisted = Object.keys(hostSchema.shape).filter(
    (key) => !new RegExp(`\`\\[*${key}\\b`).test(PAGES[PAGE]),
  );

  expect([...unexplained, ...unlisted]).toEqual([]);
});
