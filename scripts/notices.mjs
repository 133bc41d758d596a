// Writes the licence of each package that is part of a bundle, since the bundles ship without their packages.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const LICENCE_FILE = /^(licen[cs]e|copying|notice)\b/i;

const PACKAGE_FOLDER = /^.*node_modules\/((?:@[^/]+\/)?[^/.][^/]*)/;

/** `inputs` are the paths of all the bundled files, relative to `root`. */
export function thirdPartyNotices(root, inputs) {
  const notices = inputs
    .filter((path) => PACKAGE_FOLDER.test(path))
    .flatMap((path) => {
      const folder = packageOf(join(root, path));
      return [
        noticeOf(folder),
        ...packagesInside(join(root, path), folder).map((inner) => innerNoticeOf(root, inner, folder)),
      ];
    });
  const heading = 'Pulse includes the following packages, each under its own licence.';
  return `${[heading, ...[...new Set(notices)].sort()].join(`\n\n${'-'.repeat(80)}\n\n`)}\n`;
}

function packageOf(path) {
  const [folder] = PACKAGE_FOLDER.exec(path);
  return existsSync(join(folder, 'package.json'))
    ? folder
    : packageOf(folder.slice(0, folder.lastIndexOf('/node_modules/')));
}

/** A package may ship others inside its own files. Their paths, or the file's source map, name those. */
function packagesInside(path, folder) {
  const sources = existsSync(`${path}.map`) ? JSON.parse(readFileSync(`${path}.map`, 'utf8')).sources : [];
  return [path, ...sources.map((source) => join(dirname(path), source))]
    .map((source) => PACKAGE_FOLDER.exec(source))
    .filter((found) => found && found[0] !== folder)
    .map(([where, name]) => ({ name, version: /\.pnpm\/[^/]+?@(\d[^_/]*)/.exec(where)?.[1] }));
}

function innerNoticeOf(root, { name, version }, host) {
  const heading = `${[name, version].filter(Boolean).join(' ')}, as it is included in ${noticeOf(host).split('\n', 1)[0]}`;
  const installed = join(root, 'node_modules', name);
  const text = existsSync(installed)
    ? `The licence of ${noticeOf(installed)}`
    : 'That package ships no separate licence file for it.';
  return `${heading}\n\n${text}`;
}

const noticesByFolder = new Map();

function noticeOf(folder) {
  if (!noticesByFolder.has(folder)) noticesByFolder.set(folder, readNotice(folder));
  return noticesByFolder.get(folder);
}

function readNotice(folder) {
  const { name, version, license, author } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const texts = readdirSync(folder, { withFileTypes: true })
    .filter((file) => file.isFile() && LICENCE_FILE.test(file.name))
    .map((file) => readFileSync(join(folder, file.name), 'utf8').trim());
  if (!license && texts.length === 0) throw new Error(`${name} names no licence, so it cannot be bundled.`);

  const by = author ? ` Its author is ${author.name ?? author}.` : '';
  const text =
    texts.join('\n\n') || `The package has no licence file. Its package.json names the licence.${by}`;
  return `${name} ${version} (${license ?? 'see below'})\n\n${text}`;
}
