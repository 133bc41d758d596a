import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { asConflictCopy } from '../../daemon/lib/files/conflict-copies.ts';
import { foldPath } from '../../daemon/lib/files/path-spelling.ts';
import { findSecrets } from '../../daemon/lib/text/secret-scan.ts';
import type { Allowed } from './config.ts';
import { excuses, type Finding, type Kind, unscanned } from './findings.ts';
import type { Inventory } from './inventory.ts';
import { isEnvFile, isStrayCopy, latestRelease, publicItems, scaffold } from './release.ts';
import { type UnmatchedZone, unmatchedZones } from './unmatched-zones.ts';
import { type Item, inspect, walk } from './walk.ts';

const NEW_FOLDER_DEPTH = 2;

export interface Violation extends Omit<Finding, 'kind'> {
  path: string;
  kind: Kind | 'zone' | 'env';
}

/** What could not be scanned fails each gate that would have read it. */
const GATES: { id: string; name: string; kinds: Violation['kind'][] }[] = [
  { id: 'G1', name: 'Zones are empty, no comments or conflicts', kinds: ['zone', 'comment', 'conflict'] },
  { id: 'G2', name: 'No identity', kinds: ['identity', 'unscanned'] },
  { id: 'G3', name: 'No infrastructure ids', kinds: ['infrastructure', 'unscanned'] },
  { id: 'G4', name: 'No secrets', kinds: ['secret', 'unscanned'] },
  { id: 'G5', name: 'No .env files', kinds: ['env'] },
];

/** What the user should know of the root, though it fails no gate. */
export interface Notes {
  unmatched_zones: UnmatchedZone[];
  /** Outside the zones, and left out of a release. */
  conflict_copies: string[];
}

export interface Audit extends Notes {
  violations: Violation[];
  /** Near the top, in no zone, and not in the latest release. */
  new_folders: string[];
  unused_allowlist: string[];
}

export interface Verdict {
  passed: boolean;
  gates: { id: string; name: string; passed: boolean }[];
  violations: Violation[];
}

async function scan(
  inventory: Inventory,
  top: string,
  items: Item[],
): Promise<{ violations: Violation[]; used: Set<Allowed> }> {
  const violations: Violation[] = [];
  const used = new Set<Allowed>();
  for (const item of items) {
    for (const finding of await inspect(inventory, top, item)) {
      const entry = inventory.allowancesOf(item.path).find((candidate) => excuses(candidate, finding));
      if (entry) used.add(entry);
      else violations.push({ path: item.path, ...finding });
    }
  }
  return { violations, used };
}

/** A report must not repeat a secret, even one that is the name of a file or a folder. */
async function shownPath({ secrets }: Inventory, path: string): Promise<string> {
  const names = path.split('/');
  let count = names.length;
  while (count > 0 && (await findSecrets(names.slice(0, count).join('/'), secrets)).length > 0) count--;
  return count === names.length ? path : [...names.slice(0, count), '[a name that holds a secret]'].join('/');
}

async function withShownPaths(inventory: Inventory, violations: Violation[]): Promise<Violation[]> {
  const shown: Violation[] = [];
  for (const violation of violations)
    shown.push({ ...violation, path: await shownPath(inventory, violation.path) });
  return shown;
}

export async function notesOn(inventory: Inventory): Promise<Notes> {
  const copies: string[] = [];
  Array.from(publicItems(inventory, (path) => copies.push(path)));
  return {
    unmatched_zones: await unmatchedZones(inventory),
    conflict_copies: await Promise.all(copies.map((path) => shownPath(inventory, path))),
  };
}

/** Looks at the live tree, for what a release would take from it. */
export async function audit(inventory: Inventory): Promise<Audit> {
  const kept = [...scaffold(inventory).values()].map(
    (source): Item => ({ path: inventory.pathOf(source) ?? '', type: 'file' }),
  );
  const items = [...publicItems(inventory), ...kept.filter(({ path }) => inventory.zoneOf(path))];
  const { violations, used } = await scan(inventory, inventory.root, items);
  for (const { path } of items) {
    if (asConflictCopy(inventory.root, path))
      for (const entry of inventory.allowancesOf(path)) used.add(entry);
  }
  const latest = latestRelease(inventory);
  const newFolders = items
    .filter(({ path, type }) => type === 'folder' && path.split('/').length <= NEW_FOLDER_DEPTH)
    .map(({ path }) => path)
    .filter((path) => !latest || !existsSync(join(latest, path)));

  return {
    violations: await withShownPaths(inventory, violations),
    new_folders: await Promise.all(newFolders.map((path) => shownPath(inventory, path))),
    unused_allowlist: inventory.settings.allowlist
      .filter((entry) => !used.has(entry))
      .map(({ path }) => path),
    ...(await notesOn(inventory)),
  };
}

function isRepository(path: string): boolean {
  return foldPath(basename(path)) === '.git';
}

/** Runs the five gates on a staged copy. Nothing in it is exempt for being in a zone. */
export async function checkRelease(inventory: Inventory, top: string): Promise<Verdict> {
  const items = [...walk(top, (path) => isRepository(dirname(path)))];
  const expected = scaffold(inventory);
  const about = (path: string, kind: Violation['kind'], what: string): Violation => ({
    path,
    kind,
    line: null,
    what,
  });
  const isScaffold = ({ path, type }: Item): boolean => {
    const source = expected.get(path);
    return (
      type === 'file' && source !== undefined && readFileSync(source).equals(readFileSync(join(top, path)))
    );
  };

  const violations = [
    ...items.flatMap((item) => {
      const zone = inventory.zoneOf(item.path);
      const holdsScaffold =
        item.type === 'folder' && [...expected.keys()].some((path) => path.startsWith(`${item.path}/`));
      return zone && !holdsScaffold && !isScaffold(item)
        ? about(item.path, 'zone', `it is in the zone ${zone}, and is no copy of a README or a template`)
        : [];
    }),
    ...[...expected.keys()]
      .filter((path) => !existsSync(join(top, path)))
      .map((path) => about(path, 'zone', 'this README or template is missing')),
    ...items
      .filter(({ path }) => isStrayCopy(inventory, top, path))
      .map(({ path }) => about(path, 'conflict', 'it is a conflict copy or an old version')),
    ...(await scan(inventory, top, items)).violations,
    ...items
      .filter(({ path, type }) => type === 'folder' && isRepository(path))
      .map(({ path }) => ({ path, ...unscanned("It is a repository's history.") })),
    ...items
      .filter(({ path }) => isEnvFile(path))
      .map(({ path }) => about(path, 'env', 'it is an .env file')),
  ];

  const gates = GATES.map(({ id, name, kinds }) => ({
    id,
    name,
    passed: !violations.some(({ kind }) => kinds.includes(kind)),
  }));
  return { passed: violations.length === 0, gates, violations: await withShownPaths(inventory, violations) };
}
