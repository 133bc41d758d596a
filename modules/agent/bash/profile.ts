import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { resolveUserPath } from '../../../daemon/home.ts';
import { findRestricted } from '../../../daemon/lib/files/find-paths.ts';
import { foldPath, spellingsOf } from '../../../daemon/lib/files/path-spelling.ts';
import { isInside, realPath } from '../../../daemon/lib/files/real-path.ts';
import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import type { AgentConfig } from '../config.ts';
import type { Action } from '../permissions/actions.ts';
import type { Permissions } from '../permissions/check.ts';
import { SECRET_NAMES, TRUSTED_IN_USER } from '../permissions/guarded-paths.ts';
import { absolutePatterns, fixedPart } from '../permissions/path-patterns.ts';
import { type Places, targetOf } from '../permissions/places.ts';
import { namesTool, type Rule } from '../permissions/rules.ts';

/** For a folder other than USER and the workspace, which could be a whole disk. */
const SEARCH_DEPTH = 4;

/** People export their keys from these. */
const SHELL_PROFILES = [
  '.bashrc',
  '.bash_profile',
  '.bash_login',
  '.profile',
  '.zshrc',
  '.zshenv',
  '.zprofile',
];

/** The settings file of sandbox-runtime. */
export interface Profile {
  network: { allowedDomains: string[]; deniedDomains: string[] };
  filesystem: { denyRead: string[]; allowWrite: string[]; denyWrite: string[] };
}

export interface Rights {
  places: Places;
  permissions: Permissions;
  /** What was allowed. A redirect's target becomes writable. */
  actions: Action[];
}

/** What one command may read, write and reach. */
export async function profileFor(context: ModuleContext<AgentConfig>, rights: Rights): Promise<Profile> {
  const { places, permissions, actions } = rights;
  const { policy, guarded } = permissions;
  const { sandbox_domains, sandbox_writable } = context.config.agent;
  const patternsOf = (rules: Rule[], tools: string[], isRestriction: boolean): string[] =>
    rules
      .filter((rule) => rule.specifier && tools.some((tool) => namesTool(rule, tool)))
      .flatMap((rule) => absolutePatterns(rule.specifier ?? '', places, isRestriction));

  const named = actions.flatMap((action) => ('target' in action ? action.target.real : []));
  const approved = actions.flatMap((action) => (action.kind === 'edit' ? action.target.real : []));
  const folders = [
    places.workspace.real,
    // The user's own files are at stake only for a command that says so.
    ...(named.some((path) => isInside(places.user.real, path)) ? [places.user.real] : []),
    ...sandbox_writable.map((path) => places.fromConfig(path)),
    ...wholePaths(patternsOf(policy.allow(), ['Edit', 'Write'], false)),
  ]
    .map((path) => realPath(path))
    .filter((path) => existsSync(path));
  const isWritable = (path: string): boolean => folders.some((folder) => isInside(folder, path));

  // Making its folder writable would open all that is beside it.
  for (const path of approved) {
    if (!isWritable(path) && !existsSync(path) && existsSync(dirname(path)))
      writeFileSync(path, '', { flag: 'wx' });
  }

  // A rule that asks has been answered for the paths that the command names, and for no other.
  const unanswered = (pattern: string): boolean =>
    !named.some((path) => permissions.coversPath(`/${pattern}`, targetOf(path)));
  const unreadable = [
    ...patternsOf(policy.deny, ['Read'], true),
    ...patternsOf(policy.ask, ['Read'], true).filter(unanswered),
  ];
  const unwritable = patternsOf([...policy.deny, ...policy.ask], ['Edit', 'Write'], true);

  const nearby = [
    ...places.roots.map(({ real }) => real),
    ...folders,
    ...named.filter((path) => path !== '/'),
  ];
  const find = (patterns: string[], among: string[]): Promise<string[]> => findFiles(places, patterns, among);
  const secretNamed = await find(
    // With room for the mark of a copy. Each file that is found is judged by itself below.
    SECRET_NAMES.map((name) => `/**/${name}*`),
    nearby,
  );
  const repositories = (await find(['/**/.git/HEAD'], folders)).map((path) => dirname(path));

  const trusted = [
    ...guarded.trusted,
    ...trustedInRoots(places),
    ...repositories.flatMap((folder) => [join(folder, 'hooks'), join(folder, 'config')]),
    ...[...SHELL_PROFILES, '.gitconfig', '.claude']
      .map((name) => inUserHome(places, name))
      .filter((path) => existsSync(path) && !places.roots.some(({ real }) => isInside(path, real))),
    ...wholePaths(unwritable).flatMap((path) => [path, ...spellingsOf(path)]),
    ...(await find(unwritable, folders)),
  ].filter((path) => !approved.some((target) => isInside(path, target)));
  const denyWrite = [...new Set([...guarded.secrets, ...trusted].map((path) => realPath(path)))].filter(
    isWritable,
  );

  return {
    network: { allowedDomains: sandbox_domains, deniedDomains: [] },
    filesystem: {
      denyRead: [
        ...guarded.secrets,
        places.paths.config,
        ...SHELL_PROFILES.map((name) => inUserHome(places, name)),
        ...wholePaths(unreadable).flatMap((path) => [path, ...spellingsOf(path)]),
        ...secretNamed.filter((path) => guarded.isSecret(targetOf(path))),
        ...(await find(unreadable, nearby)),
      ]
        .filter((path) => existsSync(path))
        // The library reads each path as a pattern, and one with brackets would not match itself.
        .map((path) => path.replace(/[[\]]/g, '?')),
      allowWrite: [...folders, ...approved.filter((path) => !isWritable(path) && existsSync(path))],
      denyWrite: denyWrite.filter(
        (path) => !denyWrite.some((other) => other !== path && isInside(other, path)),
      ),
    },
  };
}

function inUserHome({ paths, env }: Places, name: string): string {
  return realPath(resolveUserPath(paths.home, `~/${name}`, env));
}

/** The patterns that stand for one whole file or folder. */
function wholePaths(patterns: string[]): string[] {
  return patterns.map((pattern) => pattern.replace(/\/\*\*$/, '')).filter((path) => fixedPart(path) === path);
}

/** With the spellings that exist, and those that Pulse would read if a command created them. */
function trustedInRoots({ user, workspace }: Places): string[] {
  const wanted = TRUSTED_IN_USER.map(foldPath);
  const existing = (existsSync(user.real) ? readdirSync(user.real) : []).filter((name) =>
    wanted.includes(foldPath(name)),
  );
  const folders = TRUSTED_IN_USER.filter((name) => !name.includes('.')).flatMap((name) => [
    name,
    name.toUpperCase(),
  ]);
  return [
    ...[...existing, ...folders].map((name) => join(user.real, name)),
    ...['AGENTS.md', 'CLAUDE.md', '.claude', '.mcp.json'].map((name) => join(workspace.real, name)),
  ];
}

/**
 * The files that match absolute patterns, since the sandbox on Linux takes only real paths. A pattern that could
 * match anywhere is looked for in the folders `among`.
 */
async function findFiles(places: Places, patterns: string[], among: string[]): Promise<string[]> {
  const patternsByFolder = new Map<string, string[]>();
  for (const pattern of patterns.filter((candidate) => wholePaths([candidate]).length === 0)) {
    const fixed = fixedPart(pattern);
    const starts = fixed === '/' ? among : spellingsOf(fixed).map((path) => realPath(path));
    for (const folder of new Set(starts))
      patternsByFolder.set(folder, [...(patternsByFolder.get(folder) ?? []), pattern.slice(fixed.length)]);
  }

  const found: string[] = [];
  for (const [folder, below] of patternsByFolder) {
    const maxDepth = places.isInRoots(folder) ? undefined : SEARCH_DEPTH;
    for await (const { path, isFile } of findRestricted(folder, below, maxDepth))
      if (isFile) found.push(path);
  }
  return found;
}
