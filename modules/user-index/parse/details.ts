import { readDate } from './dates.ts';
import { quoted, type SchemaFields, type Written } from './fields.ts';

/** The rest of what the frontmatter says, which only a whole document needs. */
export interface Details {
  phase: number | undefined;
  /** YYYY-MM-DD, or the text as written when that is no date. */
  updated: string | undefined;
  isGenerated: boolean;
  /** Every key, with the schema's own values in their standard spelling. */
  raw: Record<string, string>;
  /** Those of `fields` too. */
  warnings: string[];
}

export function readDetails(written: Written, fields: SchemaFields): Details {
  const raw = { ...written };
  const warnings = [...fields.warnings];
  for (const key of ['category', 'kind'] as const) if (raw[key]) raw[key] = fields[key] ?? '';
  for (const key of ['publish', 'review_cadence', 'generated']) {
    if (raw[key]) raw[key] = raw[key].toLowerCase();
  }

  if (fields.cadenceDays !== undefined) raw.review_cadence = `${fields.cadenceDays}d`;
  else if (raw.review_cadence && raw.review_cadence !== 'never')
    warnings.push(`${quoted(written, 'review_cadence')} is not a number of days, like 90d, or never.`);

  const phase = /^(?:p|phase ?)?([1-4])$/i.exec(written.interview_phase ?? '')?.[1];
  if (written.interview_phase && !phase)
    warnings.push(`${quoted(written, 'interview_phase')} is not 1, 2, 3 or 4.`);

  const reading = fields.updated === undefined ? undefined : readDate(fields.updated);
  if (reading && 'date' in reading) {
    raw.last_updated = reading.date;
  } else if (reading) {
    const cause = reading.problem === 'ambiguous' ? 'could have the day or the month first' : 'is not a date';
    warnings.push(`${quoted(written, 'last_updated')} ${cause}. Write it as YYYY-MM-DD.`);
  }

  return {
    phase: phase ? Number(phase) : undefined,
    updated: reading && raw.last_updated,
    isGenerated: /^(true|yes|on|1)$/.test(raw.generated ?? ''),
    raw,
    warnings,
  };
}
