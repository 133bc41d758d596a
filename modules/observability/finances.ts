import { join } from 'node:path';
import { isTable, type Table } from '../../daemon/config/conform.ts';
import { messageOf, PulseError } from '../../daemon/errors.ts';
import type { ResponseOf } from '../../daemon/http/operations.ts';
import { parseYaml } from '../../daemon/lib/formats/yaml.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { readTextFile } from '../../daemon/text-file.ts';
import { groupsOf, numberOf, readTable, sumOf, tailLog } from './records.ts';
import { bulletsOf, tableRows } from './sections.ts';
import { UserFolder } from './user-folder.ts';

const CARDS = ['accounts', 'expenses', 'investments', 'goals', 'taxes', 'income'];
const AMOUNT = /[$€£][ ]?(\d[\d,]*(?:\.\d+)?)([kKM]\b)?/;
const TIMES_A_YEAR: Record<string, number> = { weekly: 52, monthly: 12, quarterly: 4, annual: 1, yearly: 1 };

interface Line {
  label: string;
  annual: number;
}

/** Table rows and bullets that name an amount. It is for a year, unless the line says a month. */
export function linesOf(markdown: string): Line[] {
  const rows = [
    ...tableRows(markdown),
    ...bulletsOf(markdown).map((text) => text.replaceAll('**', '').split(/:| — /)),
  ];
  return rows.flatMap(([label = '', ...cells]) => {
    const text = cells.join(' ');
    const [, digits, scale] = AMOUNT.exec(text) ?? [];
    if (!digits || /^total/i.test(label)) return [];

    const amount = Number(digits.replaceAll(',', '')) * (scale === 'M' ? 1e6 : scale ? 1e3 : 1);
    return { label: label.trim(), annual: /\/\s?mo|month/i.test(text) ? amount * 12 : amount };
  });
}

function readList(folder: string, name: string): Table[] {
  try {
    const document = parseYaml(readTextFile(join(folder, `${name}.yaml`)) ?? '');
    const list = isTable(document) ? document[name] : document;
    return Array.isArray(list) ? list.filter(isTable) : [];
  } catch (error) {
    throw new PulseError(
      'file_unreadable',
      `${name}.yaml in the Finances folder cannot be read: ${messageOf(error)}. Correct it.`,
    );
  }
}

export async function finances(context: ModuleContext): Promise<ResponseOf<'getLifeFinances'>> {
  const folder = await UserFolder.open(context, 'Finances');
  const onDisk = join(context.paths.user, folder.path);
  const [incomeStreams, expenseCategories] = [
    linesOf(folder.text('income')),
    linesOf(folder.text('expenses')),
  ];
  const total = (lines: Line[]): number => sumOf(lines, ({ annual }) => annual);
  const perYear = (annual: number): ResponseOf<'getLifeFinances'>['overall'] => ({
    annual,
    monthly: Math.round(annual / 12),
  });

  const collected = await tailLog(context, 'vendor-costs');
  const vendors = readList(onDisk, 'vendors').map((vendor) => {
    const latest = collected.find((record) => record.vendor === vendor.id);
    return {
      ...vendor,
      label: String(vendor.name ?? vendor.id),
      annual: 12 * numberOf(latest?.cost_usd ?? vendor.manual_monthly_usd),
    };
  });
  const obligations = readList(onDisk, 'obligations').map((item) => ({
    ...item,
    label: String(item.name ?? item.id),
    annual: numberOf(item.amount_usd) * (TIMES_A_YEAR[String(item.cadence)] ?? 12),
  }));
  const known = new Set([...vendors, ...obligations].map(({ label }) => label.toLowerCase()));
  const other = expenseCategories.filter(({ label }) => !known.has(label.toLowerCase()));
  const [annualIncome, annualExpenses, outbound] = [
    total(incomeStreams),
    total(expenseCategories),
    total([...vendors, ...obligations, ...other]),
  ];
  const statements = await tailLog(context, 'statement-spend');
  const cardFreshness = CARDS.map(async (card) => [
    card,
    await folder.freshness([folder.find(card) ?? []].flat()),
  ]);

  return {
    version: 2,
    income: { streams: incomeStreams, ...perYear(annualIncome) },
    outbound: { vendors, obligations, other, ...perYear(outbound) },
    overall: perYear(annualIncome - outbound),
    collector_status: {
      configured_vendors: vendors.length,
      active_collectors: groupsOf(collected, ({ vendor }) => vendor).map(([name]) => name),
    },
    insights: { statement_spend: statements.slice(0, 100) },
    ...folder.sectionsByName(CARDS.filter((card) => card !== 'income')),
    overview: folder.sections(folder.find('finances') ?? 'readme'),
    incomeStreams,
    expenseCategories,
    annualIncome,
    annualExpenses,
    monthlyIncome: Math.round(annualIncome / 12),
    monthlyExpenses: Math.round(annualExpenses / 12),
    net: annualIncome - annualExpenses,
    freshness: await folder.freshness(),
    freshness_per_card: Object.fromEntries(await Promise.all(cardFreshness)),
    state: readTable(onDisk, 'state.json') ?? {},
  };
}
