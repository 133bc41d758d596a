import { join } from 'node:path';
import { resolveUserPath } from '../../../daemon/home.ts';
import { foldPath, restrictsPath } from '../../../daemon/lib/files/path-spelling.ts';
import { realPath } from '../../../daemon/lib/files/real-path.ts';
import { matchesNames } from '../../../daemon/lib/text/wildcards.ts';
import type { Places, Target } from './places.ts';

/**
 * The absolute patterns that a rule's path can mean. As in Claude Code, `//a` is absolute, `~/a` is in the
 * user's home, `a/b` is in the workspace and a bare name is at any depth. `/a` is read as absolute, as in
 * Pulse's home and as in the workspace, since people write it for each.
 */
export function absolutePatterns(specifier: string, places: Places, isRestriction: boolean): string[] {
  const { paths, env, roots } = places;
  const trimmed = specifier.replace(/(.)\/$/, '$1');
  const pattern = isRestriction ? trimmed.replace(/^\$(HOME|\{HOME\})(?=\/|$)/, '~') : trimmed;
  if (pattern.startsWith('//')) return [pattern.slice(1)];
  if (pattern.startsWith('/')) return [pattern, join(paths.home, pattern), join(paths.workspace, pattern)];

  const underRoot = places.underRoot(pattern);
  if (underRoot) return [underRoot];

  const [first = '', ...rest] = pattern.replace(/^\.\//, '').split('/');
  const misspeltRoot =
    isRestriction && rest.length > 0 && roots.find(({ name }) => foldPath(name) === foldPath(first));
  const underMisspelt = misspeltRoot ? [join(misspeltRoot.given, ...rest)] : [];
  if (/^(~|\.\.?)(\/|$)/.test(pattern))
    return [resolveUserPath(paths.workspace, pattern, env), ...underMisspelt];

  // What is forbidden is forbidden in every place that the user could have meant.
  const isBare = !pattern.includes('/') || pattern.startsWith('**/');
  if (isRestriction)
    return isBare
      ? [`/**/${pattern}`]
      : [...roots.map(({ given }) => join(given, pattern)), ...underMisspelt];
  return [join(paths.workspace, isBare ? '**' : '', pattern)];
}

/** The part of a pattern before its first wildcard. */
export function fixedPart(pattern: string): string {
  const parts = pattern.split('/');
  const firstWild = parts.findIndex((part) => /[*?[]/.test(part));
  return firstWild === -1 ? pattern : parts.slice(0, firstWild).join('/') || '/';
}

/** A permission must cover where the path really leads. A restriction also holds for the path as given, in any spelling. */
export function matchesPath(
  specifier: string,
  { given, real }: Target,
  places: Places,
  isRestriction: boolean,
): boolean {
  const split = (path: string): string[] => path.split('/').filter(Boolean);

  return absolutePatterns(specifier, places, isRestriction).some((pattern) => {
    const fixed = fixedPart(pattern);
    const from = (start: string): string => join(start, pattern.slice(fixed.length));
    if (!isRestriction) return matchesNames(split(from(realPath(fixed))), split(real));

    return (
      restrictsPath(pattern, given) ||
      places.everyReal(fixed).some((start) => restrictsPath(from(start), real))
    );
  });
}
