import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import * as z from 'zod/mini';
import { hostSchema } from '../../daemon/config/load.ts';
import { toJsonSchema } from '../../daemon/http/openapi.ts';
import { CHECK_SCHEMAS } from '../../modules/checks/config.ts';
import { jobSchema } from '../../modules/cron/config.ts';
import { builtInModules } from '../../modules/index.ts';
import { webhookSchema } from '../../modules/webhooks/config.ts';
import { PAGES, ROOT } from './manual.ts';

const PAGE = 'docs/reference/config.md';
const HEADING = '## Every key\n';

const TOP_LEVEL = 'Top level';

/** The sentence under each section's heading, which links to the pages that explain it. A person writes it. */
const SEE_ALSO = Object.fromEntries(
  [...PAGES[PAGE].matchAll(/^### (.*)\n\n(See .*)/gm)].map(([, section, sentence]) => [section, sentence]),
);

/** By section, then by key. It leaves out `enabled` and the keys that have no effect. */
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
      sections[section][path.join('.')] = {
        takes: describeType(toJsonSchema(schema)),
        fallback,
        description: z.globalRegistry.get(schema)?.description,
      };
    }
  };

  visit([TOP_LEVEL], hostSchema);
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
  const tables = [...new Set([...Object.keys(SEE_ALSO), ...Object.keys(sections)])].map((section) => {
    const rows = Object.entries(sections[section]).map(([key, { takes, fallback, description }]) => [
      `\`${key}\``,
      `${takes}`,
      describeDefault(key, fallback),
      `${description}`,
    ]);
    return [`### ${section}`, SEE_ALSO[section] ?? [], table(['Key', 'Takes', 'Default', 'Meaning'], rows)]
      .flat()
      .join('\n\n');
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

it('has a description on the schema of every key', async () => {
  const undescribed = Object.entries(await keysBySection()).flatMap(([section, keys]) =>
    Object.keys(keys)
      .filter((key) => !keys[key].description)
      .map((key) => `${section} ${key}`),
  );
  expect(undescribed).toEqual([]);
});

it('explains every key of a section on the pages that it names for it', async () => {
  const { [TOP_LEVEL]: _, ...sections } = await keysBySection();
  const unexplained = Object.entries(sections).flatMap(([section, keys]) => {
    const links = SEE_ALSO[section]?.match(/(?<=\()[^)#]+/g) ?? [];
    const text = links.map((path) => PAGES[join(dirname(PAGE), path)]).join();
    return Object.keys(keys)
      .filter((key) => !new RegExp(`\\b${key.split('.').at(-1)}\\b`).test(text))
      .map((key) => `${section} ${key}`);
  });

  expect(unexplained).toEqual([]);
});
