import { codeOf, PulseError } from '../../daemon/errors.ts';
import { asConflictCopy } from '../../daemon/lib/files/conflict-copies.ts';
import { describeCopy, UNFINISHED_MERGE } from './held-back.ts';
import type { Document } from './parse/document.ts';
import { readUserFile } from './read-file.ts';
import { baseName, type FolderListing, foldName, isReadme, listFolder, rootIdentity } from './tree.ts';

const REQUIRED_KEYS = ['category', 'kind', 'publish', 'review_cadence', 'last_updated'];
const SCHEMA_FOLDER_DEPTH = 2;

const DATED_NAME =
  /(19|20)\d\d[-_]?(0[1-9]|1[0-2])|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}[-_ ]?(19|20)\d\d/i;

export interface Breach {
  path: string;
  rule: 'unreadable' | 'frontmatter' | 'value' | 'naming' | 'layout' | 'conflict';
  message: string;
}

/** Checks a USER folder against the schema. It reads the files themselves, so no daemon is needed. */
export function lintTree(root: string): { files: number; problems: Breach[] } {
  if (!rootIdentity(root))
    throw new PulseError('not_found', `There is no folder ${root}. \`pulse init\` creates it.`);

  const breaches: Breach[] = [];
  const folders = [''];
  let files = 0;

  for (const folder of folders) {
    let listing: FolderListing;
    try {
      listing = listFolder(root, folder);
    } catch (error) {
      breaches.push({
        path: `${folder}/`,
        rule: 'unreadable',
        message: `It cannot be read (${codeOf(error)}).`,
      });
      continue;
    }

    // Advice on a copy's name or frontmatter would only lead the user to keep it.
    const copies = new Set<string>();
    for (const path of [...listing.files, ...listing.folders]) {
      const copy = asConflictCopy(root, path);
      if (!copy) continue;
      copies.add(path);
      const shown = listing.folders.includes(path) ? `${path}/` : path;
      breaches.push({ path: shown, rule: 'conflict', message: describeCopy(copy) });
    }

    folders.push(...listing.folders.filter((path) => !copies.has(path)));
    // The agent's memory is no domain, and its name is fixed.
    if (folder !== '' && folder !== 'MEMORY') breaches.push(...lintFolder(folder, listing));
    for (const path of listing.files) {
      const file = !copies.has(path) && readUserFile(root, path);
      if (file) breaches.push(...lintPlace(path), ...lintDocument(path, file.document));
      files++;
    }
  }
  return { files, problems: breaches.sort((a, b) => Number(a.path > b.path) - Number(a.path < b.path)) };
}

function* lintFolder(folder: string, { files, folders }: FolderListing): Generator<Breach> {
  const path = `${folder}/`;
  const depth = folder.split('/').length;
  yield* lintName(path, folder.slice(folder.lastIndexOf('/') + 1));

  if (depth === 1 && foldName(folder) === 'preferences') {
    yield {
      path,
      rule: 'layout',
      message: 'Preferences belong at the top of USER/, one file for each. Move them up.',
    };
  } else if (depth === 1 && files.length + folders.length > 0 && !files.some(isReadme)) {
    yield { path, rule: 'layout', message: 'A domain folder needs a README.md with kind: index.' };
  }
}

function* lintPlace(path: string): Generator<Breach> {
  const depth = path.split('/').length - 1;
  if (!isReadme(path)) yield* lintName(path, baseName(path));

  if (depth === 0 && DATED_NAME.test(path)) {
    yield {
      path,
      rule: 'layout',
      message: 'A dated file belongs in a folder of its domain, such as Health/Labs/.',
    };
  }
  if (depth > SCHEMA_FOLDER_DEPTH) {
    yield {
      path,
      rule: 'layout',
      message: `It is nested more than ${SCHEMA_FOLDER_DEPTH} folders deep. Move it up.`,
    };
  }
}

function* lintName(path: string, name: string): Generator<Breach> {
  const isDate = /^\d[\d-]*$/.test(name);
  const isPascalCase = /^[^\p{Ll}_\s.-][^_\s.-]*$/u.test(name) && !/^[\p{Lu}\d]{3,}$/u.test(name);
  if (isDate || isPascalCase) return;

  const words = name
    .split(/[_\s.-]+/)
    .map((word) => (word === word.toUpperCase() ? word.toLowerCase() : word));
  const better = words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join('');
  // A letter with digits, as in B12, has no other spelling.
  if (better === name) return;

  yield { path, rule: 'naming', message: `Names are in PascalCase. Rename "${name}" to "${better}".` };
}

function* lintDocument(path: string, document: Document): Generator<Breach> {
  const { problem, warnings, frontmatter_raw: fields } = document;
  if (document.is_unmerged) yield { path, rule: 'conflict', message: UNFINISHED_MERGE };
  if (problem) {
    yield { path, rule: 'unreadable', message: problem };
    return;
  }
  for (const message of warnings) yield { path, rule: 'value', message };

  // Inside a domain, a file may leave `publish` to the README.
  const mayInherit = path.includes('/') && !isReadme(path);
  const missing = REQUIRED_KEYS.filter(
    (key) => fields[key] === undefined && !(key === 'publish' && mayInherit),
  );
  if (missing.length > 0) {
    const lack =
      Object.keys(fields).length === 0 ? 'There is no frontmatter' : 'The frontmatter is incomplete';
    yield { path, rule: 'frontmatter', message: `${lack}. Add: ${missing.join(', ')}.` };
  }

  const empty = REQUIRED_KEYS.filter((key) => key !== 'publish' && /^(TBD)?$/i.test(fields[key] ?? 'absent'));
  if (empty.length > 0) yield { path, rule: 'value', message: `Give a value for: ${empty.join(', ')}.` };

  if (/[,|+/]/.test(fields.kind ?? '')) {
    yield { path, rule: 'value', message: 'A file has one kind. Split it into a file for each.' };
  } else if (isReadme(path) && path.includes('/') && fields.kind && fields.kind !== 'index') {
    yield { path, rule: 'value', message: `A folder's README.md has kind: index, not ${fields.kind}.` };
  }
}
