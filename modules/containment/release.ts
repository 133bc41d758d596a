import {
  copyFileSync,
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readlinkSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { PulseError } from '../../daemon/errors.ts';
import { asConflictCopy } from '../../daemon/lib/files/conflict-copies.ts';
import { foldPath } from '../../daemon/lib/files/path-spelling.ts';
import { isInside, realPath } from '../../daemon/lib/files/real-path.ts';
import { type Inventory, inSystemFolders } from './inventory.ts';
import { type Item, walk } from './walk.ts';

/** What no release holds, wherever it is. */
function isNeverReleased(path: string): boolean {
  return /^(\.git|node_modules|\.ds_store)$/.test(foldPath(basename(path))) || isEnvFile(path);
}

export function isEnvFile(path: string): boolean {
  return foldPath(basename(path)).startsWith('.env');
}

/** Whether a path below `top` is a conflict copy. The allow-list can clear one whose name leaves a doubt. */
export function isStrayCopy(inventory: Inventory, top: string, path: string): boolean {
  const copy = asConflictCopy(top, path);
  return copy !== undefined && (copy.isCertain || inventory.allowancesOf(path).length === 0);
}

/** What a release takes from the root as it is. `onCopy` hears of each conflict copy that is left out. */
export function publicItems(inventory: Inventory, onCopy?: (path: string) => void): Generator<Item> {
  return walk(inventory.root, (path) => {
    if (isNeverReleased(path) || inventory.zoneOf(path) !== undefined) return true;

    const isCopy = isStrayCopy(inventory, inventory.root, path);
    if (isCopy) onCopy?.(path);
    return isCopy;
  });
}

/** The only files that a release has inside the zones: by their place in it, the file that each is a copy of. */
export function scaffold(inventory: Inventory): Map<string, string> {
  const { root, settings } = inventory;
  const files = new Map<string, string>();
  for (const top of inventory.zoneTops()) {
    const readme = join(top, 'README.md');
    if (existsSync(join(root, readme)) && lstatSync(join(root, readme)).isFile())
      files.set(readme, join(root, readme));
  }

  const usual = inSystemFolders('.').map((system) => [join(system, 'USER'), join(system, 'TEMPLATES/User')]);
  const templates = [
    ...usual.filter(([, from = '']) => existsSync(join(root, from))),
    ...Object.entries(settings.templates),
  ];
  for (const [to = '', from = ''] of templates) {
    const source = realPath(join(root, from));
    const below = inventory.pathOf(source);
    if (!existsSync(source) || !below || inventory.zoneOf(below) || !isInside(root, join(root, to))) {
      throw new PulseError(
        'invalid_path',
        `The template ${from} must exist outside every zone, and both it and ${to} be below the root. Correct [containment.templates].`,
      );
    }

    const items: Item[] = statSync(source).isFile()
      ? [{ path: '', type: 'file' }]
      : [...walk(source, (path) => isNeverReleased(path) || isStrayCopy(inventory, root, join(below, path)))];
    for (const { path, type } of items) if (type === 'file') files.set(join(to, path), join(source, path));
  }
  return files;
}

/** Copies the clean part of the root to a new folder, and returns that. The root is only read. */
export function stageRelease(inventory: Inventory, version: string): string {
  const { root, releases } = inventory;
  if (!/^\w[\w.+-]{0,99}$/.test(version))
    throw new PulseError('invalid_request', 'A version is letters, digits, dots and dashes, such as 1.2.0.');
  if (isInside(root, releases))
    throw new PulseError(
      'invalid_path',
      `${releases} is inside the root. Set releases_dir under [containment] to a folder outside it.`,
    );

  const destination = join(releases, version);
  if (existsSync(destination))
    throw new PulseError('already_exists', `${destination} exists. Delete it, or give another version.`);

  mkdirSync(releases, { recursive: true });
  const staging = mkdtempSync(join(releases, '.staging-'));
  try {
    const laidOver = scaffold(inventory);
    // These come first, so that none is written through a link that the root has in its place.
    for (const [path, source] of laidOver) {
      mkdirSync(dirname(join(staging, path)), { recursive: true });
      copyFileSync(source, join(staging, path));
    }
    for (const item of publicItems(inventory)) {
      if (item.problem || !existsSync(join(staging, item.path))) copyItem(root, staging, item);
    }
    renameSync(staging, destination);
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
  return destination;
}

function copyItem(root: string, staging: string, { path, type, problem }: Item): void {
  const [from, to] = [join(root, path), join(staging, path)];
  if (problem)
    throw new PulseError('file_unreadable', `${from} cannot be read, so nothing was staged: ${problem}`);

  if (type === 'folder') mkdirSync(to);
  else if (type === 'file') copyFileSync(from, to);
  else if (type === 'link') symlinkSync(readlinkSync(from), to);
}

export function latestRelease({ releases }: Inventory): string | undefined {
  return (existsSync(releases) ? readdirSync(releases, { withFileTypes: true }) : [])
    .filter((entry) => entry.isDirectory() && !entry.name.startsWith('.'))
    .map(({ name }) => join(releases, name))
    .sort((a, b) => statSync(b).mtimeMs - statSync(a).mtimeMs)[0];
}
