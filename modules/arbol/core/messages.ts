import type { Fields } from './action.ts';

function firstText(...values: unknown[]): string {
  return String(values.find((value) => typeof value === 'string' && value.trim()) ?? '').trim();
}

export function titleOf(item: Fields): string {
  return firstText(item.title, item.name, item.url).replace(/\s+/g, ' ').slice(0, 200);
}

/** What a person would want to read of a result. */
export function bodyOf(item: Fields): string {
  const text =
    firstText(item.message, item.digest, item.post, item.summary, item.one_sentence_summary) ||
    firstText(item.content).slice(0, 500);
  const score = typeof item.quality_score === 'number' ? `Score: ${item.quality_score}` : '';
  return [text, score, firstText(item.url)].filter(Boolean).join('\n') || JSON.stringify(item).slice(0, 2000);
}

/** Sorts the best first, where the items have a score. */
export function byScore(a: Fields, b: Fields): number {
  return (Number(b.quality_score) || 0) - (Number(a.quality_score) || 0);
}

export function digestOf(items: Fields[]): string {
  return items
    .toSorted(byScore)
    .map((item, index) => `${index + 1}. ${[titleOf(item), bodyOf(item)].filter(Boolean).join('\n')}`)
    .join('\n\n');
}
