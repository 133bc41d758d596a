import { hash } from 'node:crypto';
import { plural } from '../daemon/text.ts';
import type { CheckSettings } from '../modules/checks/offline.ts';
import type { Entry } from '../modules/user-index/index.ts';
import { type Check, firstOf, oneLine } from './check.ts';

interface ReviewState {
  reported: string[];
}

type Page = { files: Entry[]; next_cursor: string | null };

export const checkReview: Check<CheckSettings<'review'>, ReviewState> = async ({
  settings,
  state,
  callDaemon,
}) => {
  const overdue: Entry[] = [];
  for (let cursor: string | null = ''; cursor !== null; ) {
    const query = new URLSearchParams({ overdue: 'true', limit: '1000', cursor });
    const page: Page = await callDaemon<Page>('GET', `/api/user/files?${query}`);
    overdue.push(...page.files);
    cursor = page.next_cursor;
  }

  const reported = new Set(state?.reported);
  const fresh = overdue
    .filter((file) => !reported.has(markOf(file)))
    .sort((a, b) => b.staleness_days - a.staleness_days);
  const items = fresh.map(
    ({ path, last_updated, review_cadence_days }) =>
      `${oneLine(path)}: last updated ${oneLine(last_updated, 40)}, due every ${plural(review_cadence_days, 'day')}.`,
  );
  return {
    lines:
      items.length > 0
        ? [`${plural(items.length, 'file')} overdue for review:`, ...firstOf(items, settings.max_listed)]
        : [],
    state: { reported: overdue.map(markOf) },
  };
};

/** A file that is reviewed and then falls due again has a new mark. */
function markOf({ path, last_updated }: Entry): string {
  return hash('sha256', `${path}\n${last_updated}`, 'base64url').slice(0, 12);
}
