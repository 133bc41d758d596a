import { type Document, isMap, isSeq, type YAMLMap } from 'yaml';
import { findKey } from '../../../daemon/config/conform.ts';
import type { Identity } from '../identity/identity.ts';
import type { Change } from '../responses.ts';
import { editYaml, setValue } from '../yaml-edit.ts';
import { type Revision, topicKey } from './opinion-rules.ts';
import { opinionsPath, toOpinion, withLog } from './records.ts';

/** What the original's viewer calls these keys. */
const VIEWER_KEYS: Record<string, string> = { belief: 'position', evidence_count: 'confirmations' };

/** Writes revisions to opinions.yaml, in the form that the file has, and logs each. */
export async function saveRevisions(
  identity: Identity,
  revisions: Revision[],
  nowMs: number,
  reverts?: string,
): Promise<Change[]> {
  const changes = revisions.map(({ topic, cause, before, after }): Change => {
    const type = !before ? 'opinion_formed' : after ? 'opinion_updated' : 'opinion_pruned';
    const how = before && after ? `${before.confidence} to ${after.confidence}` : (before ?? after)?.belief;
    return { type, details: `${topic} (${cause}): ${how}`, subject: topic, before, after, reverts };
  });

  await withLog(identity, changes, nowMs, () =>
    editYaml(opinionsPath(identity), (document) => {
      for (const revision of revisions) apply(document, revision);
    }),
  );
  return changes;
}

function apply(document: Document, { topic, before, after }: Revision): void {
  if (!isSeq(document.get('opinions'))) setValue(document, ['opinions'], []);
  const list = document.get('opinions');
  if (!isSeq(list)) return;

  const maps = list.items.filter((item) => isMap(item));
  const node = maps.find((item) => topicKey(toOpinion(item.toJSON()).topic) === topicKey(topic));
  if (!after) {
    list.items = list.items.filter((item) => item !== node);
    return;
  }

  const model = node ?? maps[0];
  const keyFor = (key: string): string => {
    const viewerKey = VIEWER_KEYS[key];
    const written = model?.items.map((pair) => String(pair.key)) ?? [];
    return findKey(key, written) ?? (viewerKey && model?.has('position') ? viewerKey : key);
  };
  const earlier = new Map(Object.entries((node && before) ?? {}));
  const changed = Object.entries(after).filter(([key, value]) => value !== (earlier.get(key) ?? null));

  const target: YAMLMap = node ?? document.createNode({});
  for (const [key, value] of changed) {
    if (value === null) target.delete(keyFor(key));
    else target.set(keyFor(key), value);
  }
  if (node) return;
  list.flow = false;
  list.add(target);
}
