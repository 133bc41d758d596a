import { mayHideText, withoutHiddenText } from '../../../daemon/lib/formats/hidden-text.ts';
import { editDistance, truncate } from '../../../daemon/text.ts';

export const PUBLISH_LEVELS = ['false', 'daemon-summary', 'daemon', 'public'] as const;
export type Publish = (typeof PUBLISH_LEVELS)[number];

/** Frontmatter keys in snake case, with their values as the user wrote them. */
export type Written = Record<string, string>;

/** What the frontmatter says that a file is listed and scored by. */
export interface SchemaFields {
  category: string | undefined;
  kind: string | undefined;
  /** Undefined when the file leaves it to its folder. */
  publish: Publish | undefined;
  /** Undefined when it is not a number of days. */
  cadenceDays: number | undefined;
  /** As written, which need not be a date. */
  updated: string | undefined;
  warnings: string[];
}

export function readSchemaFields(written: Written): SchemaFields {
  const { publish, warning } = readPublish(written);
  const days = /^(\d{1,5}) ?(?:d|days?)?$/i.exec(written.review_cadence ?? '')?.[1];
  return {
    category: readLabel(written.category),
    kind: readLabel(written.kind),
    publish,
    cadenceDays: days ? Number(days) : undefined,
    updated: /^(tbd)?$/i.test(written.last_updated ?? '') ? undefined : written.last_updated,
    warnings: warning ? [warning] : [],
  };
}

/** A key with its value, for a warning. */
export function quoted(written: Written, key: string): string {
  return `${key}: "${truncate(written[key] ?? '', 60)}"`;
}

/** A category or a kind is published, so a comment in it is dropped. */
function readLabel(value = ''): string | undefined {
  return (mayHideText(value) ? withoutHiddenText(value).trim() : value).toLowerCase() || undefined;
}

function readPublish(written: Written): { publish?: Publish; warning?: string } {
  if (written.publish === undefined) {
    const misspelt = Object.keys(written).find(resemblesPublish);
    return misspelt ? keptPrivate(`"${misspelt}" is not the key "publish"`) : {};
  }

  const level = written.publish.toLowerCase();
  const publish = PUBLISH_LEVELS.find((known) => known === level);
  if (!publish)
    return keptPrivate(`${quoted(written, 'publish')} is not one of ${PUBLISH_LEVELS.join(', ')}`);
  if (publish !== 'false' && /^(true|yes)$/i.test(written.private ?? ''))
    return keptPrivate('"private: true" contradicts "publish"');
  return { publish };
}

function keptPrivate(cause: string): { publish: Publish; warning: string } {
  return { publish: 'false', warning: `${cause}, so the file stays private.` };
}

function resemblesPublish(key: string): boolean {
  return key === 'private' || (key.length < 10 && key !== 'publisher' && editDistance(key, 'publish') <= 2);
}
