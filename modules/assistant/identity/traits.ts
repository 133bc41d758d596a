import { join } from 'node:path';
import { isTable } from '../../../daemon/config/conform.ts';
import { asNumber, asText, dig, readYaml } from '../data-files.ts';

export const TRAITS = [
  'enthusiasm',
  'energy',
  'expressiveness',
  'resilience',
  'composure',
  'optimism',
  'warmth',
  'formality',
  'directness',
  'precision',
  'curiosity',
  'playfulness',
] as const;

export type Trait = (typeof TRAITS)[number];
export type Traits = Record<Trait, number>;

export interface Preset {
  description: string;
  traits: Traits;
}

const MIDDLE = 50;

/** Scores in the order of TRAITS. */
const BUILT_IN: [name: string, description: string, scores: number[]][] = [
  ['efficient', 'Brief and exact', [55, 70, 45, 85, 80, 60, 40, 45, 90, 95, 65, 20]],
  ['friendly', 'Easy to talk to, and on your side', [80, 70, 80, 75, 65, 80, 90, 25, 60, 70, 80, 60]],
  ['creative', 'Full of ideas, and glad of a detour', [90, 85, 95, 70, 50, 85, 70, 15, 50, 55, 95, 85]],
  ['mentor', 'Takes the time to explain', [60, 55, 70, 90, 90, 75, 80, 45, 70, 85, 85, 30]],
  ['worker', 'Does the task and reports', [35, 60, 25, 95, 90, 55, 30, 60, 95, 95, 50, 5]],
];

export function traitNamed(name: string): Trait | undefined {
  return TRAITS.find((trait) => trait === name.trim().toLowerCase());
}

export function clampScore(score: number): number {
  return Math.min(100, Math.max(0, Math.round(score)));
}

/** All twelve, from what is written and else from `base`. */
export function readTraits(written: unknown, base?: Traits): Traits {
  return mapTraits((trait) => asNumber(dig(written, trait)) ?? base?.[trait]);
}

const BUILT_IN_PRESETS = BUILT_IN.map(([name, description, scores]): [string, Preset] => [
  name,
  { description, traits: mapTraits((_, index) => scores[index]) },
]);

/** Ours, and over them those in the folder's `_presets.yaml`. */
export function readPresets(daFolder: string): Map<string, Preset> {
  const presets = new Map(BUILT_IN_PRESETS);
  const written = dig(readYaml(join(daFolder, '_presets.yaml')), 'presets');
  for (const [name, preset] of Object.entries(isTable(written) ? written : {})) {
    presets.set(name.toLowerCase(), {
      description: asText(dig(preset, 'description')),
      traits: readTraits(dig(preset, 'traits')),
    });
  }
  return presets;
}

function mapTraits(scoreOf: (trait: Trait, index: number) => number | undefined): Traits {
  const entries = TRAITS.map((trait, index) => [trait, clampScore(scoreOf(trait, index) ?? MIDDLE)]);
  return Object.fromEntries(entries);
}
