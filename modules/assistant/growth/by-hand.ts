import { PulseError } from '../../../daemon/errors.ts';
import { didYouMean } from '../../../daemon/text.ts';
import { localDate } from '../../../daemon/time-zone.ts';
import type { Assistant } from '../assistant.ts';
import type { Identity } from '../identity/identity.ts';
import { clampScore, TRAITS, type Traits, traitNamed } from '../identity/traits.ts';
import type { Change, GrowthEvent } from '../responses.ts';
import { saveTraits } from './drift.ts';
import { clampConfidence, type Revision, topicKey } from './opinion-rules.ts';
import { saveRevisions } from './opinions-file.ts';
import { readGrowth, requireOpinions, toOpinion } from './records.ts';

// The changes that the user makes to an assistant's growth.

export function setTraits(
  assistant: Assistant,
  slug: string | undefined,
  written: Record<string, number>,
): Promise<{ traits: Traits }> {
  const scores: Partial<Traits> = {};
  for (const [name, score] of Object.entries(written)) {
    const trait = traitNamed(name);
    if (!trait) {
      const hint = didYouMean(name, TRAITS) || ` Traits: ${TRAITS.join(', ')}.`;
      throw new PulseError('invalid_request', `There is no trait "${name.slice(0, 64)}".${hint}`);
    }
    scores[trait] = clampScore(score);
  }

  return assistant.inTurn('files', async () => {
    await saveTraits(assistant, await assistant.identity(slug), scores, { cause: 'set by the user' });
    return { traits: (await assistant.identity(slug)).traits };
  });
}

/** Undoes one change and leaves the later ones standing. That is a change too, and can be undone in turn. */
export function revert(
  assistant: Assistant,
  slug: string | undefined,
  id: string,
): Promise<{ changes: Change[] }> {
  const { clock, timezone } = assistant.context;
  return assistant.inTurn('files', async () => {
    const identity = await assistant.identity(slug);
    const events = readGrowth(identity);
    const event = events.find((candidate) => candidate.id === id);
    if (!event)
      throw new PulseError(
        'not_found',
        `There is no change "${id.slice(0, 64)}". \`pulse assistant growth\` lists them.`,
      );
    if (events.some(({ reverts }) => reverts === id))
      throw new PulseError('already_decided', 'This change has already been reverted.');

    const { type, subject, before, after } = event;
    const trait = type === 'trait_adjusted' ? traitNamed(String(subject)) : undefined;
    if (trait && typeof before === 'number' && typeof after === 'number') {
      const scores = { [trait]: clampScore(identity.traits[trait] + before - after) };
      return { changes: await saveTraits(assistant, identity, scores, { cause: 'reverted', reverts: id }) };
    }

    const revision = undoOpinion(identity, event, localDate(clock.now(), timezone));
    return { changes: await saveRevisions(identity, [revision], clock.now(), id) };
  });
}

function undoOpinion(identity: Identity, event: GrowthEvent, today: string): Revision {
  const [before, after] = [event.before, event.after].map((written) =>
    written ? toOpinion(written) : undefined,
  );
  const topic = (before ?? after)?.topic;
  if (!topic || !event.type.startsWith('opinion_'))
    throw new PulseError(
      'invalid_request',
      'This entry does not say what it changed, so it cannot be reverted.',
    );

  const current = requireOpinions(identity).find((opinion) => topicKey(opinion.topic) === topicKey(topic));
  if (Boolean(current) !== Boolean(after)) {
    const state = current ? 'has been formed again' : 'is gone';
    throw new PulseError(
      'precondition_failed',
      `The opinion "${topic}" ${state}. Revert that later change first.`,
    );
  }

  const revision = { topic, cause: 'reverted', before: current };
  if (!before) return revision;
  // With its old date, it would be pruned again within the week.
  if (!current || !after) return { ...revision, after: { ...before, first_observed: today } };

  return {
    ...revision,
    after: {
      ...current,
      confidence: clampConfidence(current.confidence + before.confidence - after.confidence),
      evidence_count: Math.max(0, current.evidence_count + before.evidence_count - after.evidence_count),
      contradictions: Math.max(0, current.contradictions + before.contradictions - after.contradictions),
      last_confirmed:
        current.last_confirmed === after.last_confirmed ? before.last_confirmed : current.last_confirmed,
    },
  };
}
