import { existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { loadConfig } from '../../../daemon/config/load.ts';
import { resolveUserPath } from '../../../daemon/home.ts';
import { Client, CommandError } from '../../../daemon/lib/command/client.ts';
import type { Invocation } from '../../../daemon/lib/command/invocation.ts';
import { moduleSettings } from '../../../daemon/lib/command/module-settings.ts';
import { cell, paint, report } from '../../../daemon/lib/command/terminal.ts';
import { plural } from '../../../daemon/text.ts';
import { writeFileAtomically } from '../../../daemon/write-file.ts';
import { publishSchema } from '../index.ts';
import type { PublishedEntry } from '../responses.ts';
import { DATA_FILE, GENERATOR_MARK, PAGES_FOLDER, renderSite } from '../site.ts';

interface Change {
  path: string;
  change: 'added' | 'changed' | 'removed';
  added_lines: string[];
  removed_lines: string[];
}

export async function publish({
  home,
  json,
  options,
}: Invocation<{ out?: string; dryRun?: boolean }>): Promise<void> {
  const config = loadConfig(home, process.env);
  const settings = moduleSettings(config, 'publish', publishSchema).publish;
  const dir = options.out ? resolve(options.out) : resolveUserPath(home, settings.dir, config.env);

  const {
    entries,
    refused,
    held_back = [],
  } = await new Client(home).get<'previewPublishing'>('/api/publish/preview');
  const changes = compare(await earlierEntries(dir), entries);
  if (!options.dryRun) await writeSite(dir, renderSite(settings.title, entries));
  if (refused.length > 0) process.exitCode = 1;

  report(
    json,
    { dir, written: !options.dryRun, entries: entries.length, changes, refused, held_back },
    () => {
      for (const { path, change, added_lines, removed_lines } of changes) {
        console.log(`${paint('bold', change)} ${cell(path, 300)}`);
        for (const line of removed_lines) console.log(paint('red', `  - ${cell(line, 2000)}`));
        for (const line of added_lines) console.log(paint('green', `  + ${cell(line, 2000)}`));
      }
      for (const { path, what } of refused)
        console.log(
          `${paint('red', 'refused')} ${cell(path, 300)}: it holds ${what}. Take that out, or mark it (private).`,
        );
      for (const { path, reason } of held_back)
        console.log(`${paint('yellow', 'held back')} ${cell(path, 300)}: ${cell(reason, 1000)}`);
      if (changes.length === 0) console.log('Nothing has changed since last time.');
      console.log(
        `${options.dryRun ? 'Would write' : 'Wrote'} ${plural(entries.length, 'file')} to ${dir}. Pulse uploads nothing.`,
      );
    },
  );
}

async function earlierEntries(dir: string): Promise<PublishedEntry[]> {
  try {
    const { entries } = JSON.parse(await readFile(join(dir, DATA_FILE), 'utf8'));
    return entries.filter(
      ({ path, content }: PublishedEntry) => typeof path === 'string' && typeof content === 'string',
    );
  } catch {
    return [];
  }
}

function compare(before: PublishedEntry[], after: PublishedEntry[]): Change[] {
  const [earlier, now] = [before, after].map(
    (entries) => new Map(entries.map((entry) => [entry.path, entry])),
  );
  const only = (one: PublishedEntry | undefined, other: PublishedEntry | undefined): string[] => {
    const shared = new Set(other?.content.split('\n'));
    return one?.content.split('\n').filter((line) => line.trim() && !shared.has(line)) ?? [];
  };

  return [...new Set([...after, ...before].map(({ path }) => path))].flatMap((path) => {
    const [was, is] = [earlier?.get(path), now?.get(path)];
    if (JSON.stringify(was) === JSON.stringify(is)) return [];
    const change = (!was && 'added') || (!is && 'removed') || 'changed';
    return { path, change, added_lines: only(is, was), removed_lines: only(was, is) };
  });
}

/** Files that Pulse did not write, such as a CNAME, are left alone. */
async function writeSite(dir: string, files: Map<string, string>): Promise<void> {
  const isOurs = async (path: string): Promise<boolean> =>
    (await readFile(path, 'utf8').catch(() => '')).includes(GENERATOR_MARK);
  const index = join(dir, 'index.html');
  if (existsSync(index) && !(await isOurs(index)))
    throw new CommandError(
      'already_exists',
      `${index} is not one that Pulse wrote. Choose another folder with --out.`,
    );

  // What is no longer published goes first, so that a failure further on cannot leave it there.
  const pages = join(dir, PAGES_FOLDER);
  for (const name of existsSync(pages) ? readdirSync(pages) : []) {
    if (!files.has(`${PAGES_FOLDER}/${name}`) && (await isOurs(join(pages, name)))) rmSync(join(pages, name));
  }
  for (const [path, content] of files) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    await writeFileAtomically(join(dir, path), content, { mode: 0o644 });
  }
}
