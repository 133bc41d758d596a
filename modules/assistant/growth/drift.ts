import { localDate } from '../../../daemon/time-zone.ts';
import type { Assistant } from '../assistant.ts';
import type { Identity } from '../identity/identity.ts';
import { clampScore, TRAITS, type Trait, type Traits } from '../identity/traits.ts';
import { writeMarkdown, writeTraits } from '../identity/write.ts';
import type { Change } from '../responses.ts';
import { withLog } from './records.ts';

const MAX_DRIFT = 5;

function isAnchored({ anchors }: Identity, trait: Trait): boolean {
  return anchors.some(({ name }) => name.toLowerCase().split(/\W+/).includes(trait));
}

/** The new scores, within five points of the old whatever was proposed. */
export function drifted(identity: Identity, proposed: Record<string, number>): Partial<Traits> {
  const entries = TRAITS.filter((trait) => !isAnchored(identity, trait)).map((trait) => {
    const step = Math.max(-MAX_DRIFT, Math.min(MAX_DRIFT, proposed[trait] ?? 0));
    return [trait, clampScore(identity.traits[trait] + step)];
  });
  return Object.fromEntries(entries);
}

/** Writes the scores that differ, logs each, and renews the readable page. */
export async function saveTraits(
  assistant: Assistant,
  identity: Identity,
  scores: Partial<Traits>,
  { cause, reverts }: { cause: string; reverts?: string },
): Promise<Change[]> {
  const { clock, timezone } = assistant.context;
  const changes = TRAITS.flatMap((trait) => {
    const [before, after = before] = [identity.traits[trait], scores[trait]];
    const details = `${trait} (${cause}): ${before} to ${after}`;
    return before === after && !(reverts && trait in scores)
      ? []
      : [{ type: 'trait_adjusted', details, subject: trait, before, after, reverts }];
  });
  if (changes.length === 0) return [];

  const written = Object.fromEntries(changes.map(({ subject, after }) => [subject, after]));
  await withLog(identity, changes, clock.now(), () => writeTraits(identity, written));
  await writeMarkdown(await assistant.identity(identity.slug), localDate(clock.now(), timezone));
  return changes;
}
