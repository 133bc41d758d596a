import type { Guard, Objection, Restrictions, Turn } from '../agent/index.ts';
import { firstMatch, type Patterns } from './patterns.ts';

const REMOVING = /^(rm|rmdir|unlink|shred|mv|trash|find .*-delete)( |$)/i;

export interface Judgement {
  type: 'block' | 'confirm' | 'alert';
  reason: string;
}

/** As rules, the path tiers also hold in searches and in the sandbox. */
export function toRestrictions({ paths }: Patterns): Restrictions {
  return {
    deny: [
      ...paths.zeroAccess.map((path) => `Read(${path})`),
      ...paths.readOnly.map((path) => `Edit(${path})`),
    ],
    ask: paths.confirmAccess.map((path) => `Read(${path})`),
  };
}

export function toObjection({ type, reason }: Judgement): Objection | undefined {
  return type === 'alert' ? undefined : { decision: type === 'block' ? 'deny' : 'ask', reason };
}

/** What the patterns say to one call, beyond the rules above. `line` is a command as it was written. */
export function judge(
  { bash, paths }: Patterns,
  { actions }: Parameters<Guard>[0],
  line: string | undefined,
  { permissions }: Turn,
): Judgement | undefined {
  const commands = actions.filter((action) => action.kind === 'command');
  const written = [
    line ?? [],
    commands.flatMap(({ spellings, disguises }) => [...spellings, ...disguises]),
  ].flat();
  // A pattern may encode an accent in either way.
  const texts = [...new Set(written.flatMap((text) => [text, text.normalize('NFC'), text.normalize('NFD')]))];
  const targets = actions.flatMap((action) => ('target' in action ? action.target : []));
  const touched = (tier: string[]): string | undefined =>
    tier.find((pattern) => targets.some((target) => permissions.coversPath(pattern, target)));

  const kept =
    texts.some((text) => REMOVING.test(text)) &&
    [...paths.noDelete, ...paths.readOnly].find((pattern) =>
      targets.some((target) => permissions.reachesPath(pattern, target)),
    );
  if (kept) return { type: 'block', reason: `PATTERNS.yaml protects ${kept} from being removed.` };

  // Trust goes to one plain command, not to whatever is chained after it.
  const isPlain = commands.length === 1 && !actions.some(({ kind }) => kind === 'unknown');
  const isTrusted = line !== undefined && isPlain && firstMatch(bash.trusted, [line])?.isSlow === false;
  const sections = { block: bash.blocked, confirm: bash.confirm, alert: bash.alert } as const;

  for (const type of line === undefined || isTrusted ? [] : (['block', 'confirm', 'alert'] as const)) {
    const match = firstMatch(sections[type], texts);
    if (match?.isSlow)
      return {
        type: 'block',
        reason: `The pattern ${match.pattern} in PATTERNS.yaml took too long on this command. Simplify it.`,
      };
    if (match) return { type, reason: `PATTERNS.yaml: ${match.reason || match.pattern}` };
  }

  const watched = touched(paths.alertAccess);
  return watched ? { type: 'alert', reason: `PATTERNS.yaml watches ${watched}.` } : undefined;
}
