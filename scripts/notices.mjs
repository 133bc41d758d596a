// Writes the licence of each package that is part of a bundle, since the bundles ship without their packages.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const LICENCE_FILE = /^(licen[cs]e|copying|notice)\b/i;

/** `inputs` are the paths of all the bundled files, relative to `root`. */
export function thirdPartyNotices(root, inputs) {
  const folders = inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  const notices = [...new Set(folders)].map((folder) => noticeOf(join(root, folder)));
  const heading = 'Pulse includes the following packages, each under its own licence.';
  return `${[heading, ...[...new Set(notices)].sort()].join(`\n\n${'-'.repeat(80)}\n\n`)}\n`;
}

function noticeOf(folder) {
  // A package may carry pieces of another inside it, without that one's package.json.
  if (!existsSync(join(folder, 'package.json'))) {
    const [, host, name] = /^(.*node_modules\/(?:@[^/]+\/)?[^/]+)\/.*node_modules\/(.*)$/.exec(folder);
    return `${name}, as it is included in ${noticeOf(host)}`;
  }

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
