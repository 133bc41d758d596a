import * as z from 'zod/mini';
import { isoTime } from '../../daemon/clock.ts';
import { isTable } from '../../daemon/config/conform.ts';
import { check, describeFinding, integerBetween } from '../../daemon/validate.ts';
import { VERSION } from '../../daemon/version.ts';
import { type Dimensions, dimensionsSchema, LEVELS } from './dimensions.ts';

const WEIGHTS: [keyof Dimensions, number][] = [
  ['identity_verification', 2],
  ['consent_completeness', 2],
  ['asset_completeness', 1],
  ['detail_level', 1],
  ['audit_chain_strength', 1],
  ['jurisdiction_clarity', 1],
];

/** Each dimension has 3, 4 or 5 steps, so in sixtieths all sums are whole, and a half is exactly a half. */
const PARTS = 60;

/** The highest score of each level, its numeral, name and glyph. */
const TIERS = [
  [8, 'I', 'Quark', '⋅'],
  [16, 'II', 'Atom', '⊙'],
  [24, 'III', 'Molecule', '⋮⋮'],
  [32, 'IV', 'Stardust', '✧'],
  [40, 'V', 'Nebula', '🌫'],
  [50, 'VI', 'Protostar', '✦'],
  [60, 'VII', 'Main Sequence', '★'],
  [68, 'VIII', 'Red Giant', '◉'],
  [76, 'IX', 'White Dwarf', '⚪'],
  [84, 'X', 'Neutron Star', '⚫'],
  [92, 'XI', 'Pulsar', '◎'],
  [100, 'XII', 'Singularity', '●'],
] as const;

export const tierBlockSchema = z.strictObject({
  score: integerBetween(0, 100),
  level: z.string(),
  name: z.string(),
  glyph: z.string(),
  dimensions: dimensionsSchema,
  computed_at: z.iso.datetime({ offset: true }),
  computed_by: z.string().check(z.regex(/^[\w./-]+@[\w.+-]+$/, 'Write this as BUILDER@VERSION')),
});
export type TierBlock = z.infer<typeof tierBlockSchema>;

/** A half goes to the even neighbour, as in the standard's own builder. */
function scoreOf(dimensions: Dimensions): number {
  let [points, most] = [0, 0];
  for (const [name, weight] of WEIGHTS) {
    const levels: readonly string[] = LEVELS[name];
    points += (100 * weight * levels.indexOf(dimensions[name]) * PARTS) / (levels.length - 1);
    most += weight * PARTS;
  }

  const below = Math.floor(points / most);
  return 2 * (points % most) === most ? below + (below % 2) : Math.round(points / most);
}

export function computeTier(dimensions: Dimensions, nowMs: number): TierBlock {
  const score = scoreOf(dimensions);
  const [, level, name, glyph] = TIERS.find(([highest]) => score <= highest) ?? TIERS[11];
  return {
    score,
    level,
    name,
    glyph,
    dimensions,
    computed_at: isoTime(nowMs),
    computed_by: `pulse-daemon@${VERSION}`,
  };
}

/** Takes a block, or a package descriptor that has one under `tier`. */
export function verifyTier(given: unknown): { valid: boolean; problems: string[] } {
  const checked = check(
    tierBlockSchema,
    isTable(given) && 'tier' in given && !('score' in given) ? given.tier : given,
  );
  if (!checked.ok) return { valid: false, problems: checked.problems.map(describeFinding) };

  const right = computeTier(checked.value.dimensions, 0);
  const problems = (['score', 'level', 'name', 'glyph'] as const)
    .filter((key) => checked.value[key] !== right[key])
    .map((key) => `${key}: These dimensions give ${right[key]}.`);
  return { valid: problems.length === 0, problems };
}
