import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import * as z from 'zod/mini';
import { isoTime } from '../../daemon/clock.ts';
import { messageOf, PulseError } from '../../daemon/errors.ts';
import { originalRoot } from '../../daemon/home.ts';
import type { ResponseOf } from '../../daemon/http/operations.ts';
import { parseJsonText } from '../../daemon/json.ts';
import { realPath } from '../../daemon/lib/files/real-path.ts';
import { splitFrontmatter } from '../../daemon/lib/formats/frontmatter.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { readTextFile } from '../../daemon/text-file.ts';
import { writeFileAtomically } from '../../daemon/write-file.ts';
import type { WikiSkill } from './responses.ts';

const hookSchema = z.object({
  type: z._default(z.string(), 'command'),
  command: z.optional(z.string()),
  url: z.optional(z.string()),
});
const settingsSchema = z.object({
  hooks: z._default(
    z.record(z.string(), z.array(z.object({ matcher: z.optional(z.string()), hooks: z.array(hookSchema) }))),
    {},
  ),
});

const WORKER_TYPES: Record<string, string> = { A: 'action', P: 'pipeline', F: 'flow' };

/** A client's name is only ever looked up in a listing, so it cannot lead out of the folder. */
function listing(folders: string[], leadsTo: (path: string) => string): Map<string, string> {
  const found = new Map<string, string>();
  for (const folder of folders.filter((path) => existsSync(path) && statSync(path).isDirectory())) {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      const path = leadsTo(join(folder, entry.name));
      if (
        !entry.name.startsWith('.') &&
        !entry.isSymbolicLink() &&
        !found.has(entry.name) &&
        existsSync(path)
      )
        found.set(entry.name, path);
    }
  }
  return found;
}

function named(paths: Map<string, string>, name: string, kind: string): string {
  const path = paths.get(name);
  if (path) return path;
  throw new PulseError(
    'not_found',
    `There is nothing of that name. GET /api/wiki/${kind} lists what there is.`,
  );
}

function modifiedAt(path: string): string {
  return isoTime(statSync(path).mtimeMs);
}

/** Skills, hooks and Arbol workers, as the wiki shows them. */
export class Tooling {
  private readonly context: ModuleContext;
  /** The folders that hold `skills/`, `hooks/` and `settings.json`. */
  private readonly bases: string[];

  constructor(context: ModuleContext) {
    const { home, workspace } = context.paths;
    const original = originalRoot(home);
    this.context = context;
    this.bases = [home, join(workspace, '.claude'), ...(original ? [dirname(original)] : [])];
  }

  skills(): ResponseOf<'listWikiSkills'> {
    const skills = [...this.skillFiles().keys()].sort().map((name) => {
      const { content: _, ...skill } = this.skill(name);
      return skill;
    });
    return { skills, total: skills.length };
  }

  skill(name: string): WikiSkill {
    const filePath = named(this.skillFiles(), name, 'skills');
    const content = readTextFile(filePath) ?? '';
    const { description = '', effort = 'standard' } = splitFrontmatter(content).fields ?? {};
    return {
      name,
      description,
      effort,
      content,
      filePath,
      lastModified: modifiedAt(filePath),
      wordCount: content.match(/\S+/g)?.length ?? 0,
    };
  }

  async saveSkill(name: string, content: string): Promise<ResponseOf<'saveWikiSkill'>> {
    const path = named(this.skillFiles(), name, 'skills');
    await writeFileAtomically(realPath(path), content);
    return { ok: true, updated: modifiedAt(path) };
  }

  hooks(): ResponseOf<'listWikiHooks'> {
    const hooks = this.bases.flatMap((base) =>
      Object.entries(readSettings(join(base, 'settings.json')).hooks).flatMap(([event, groups]) =>
        groups.flatMap(({ matcher = '*', hooks: own }) =>
          own.map(({ type, command, url }) => {
            const target = this.context.secrets.redact(command ?? url ?? '');
            return { event, matcher, type, command: target, fileName: basename(target) };
          }),
        ),
      ),
    );
    return { hooks, total: hooks.length, events: [...new Set(hooks.map(({ event }) => event))] };
  }

  hook(name: string): ResponseOf<'getWikiHook'> {
    const filePath = named(
      listing(
        this.bases.map((base) => join(base, 'hooks')),
        String,
      ),
      name,
      'hooks',
    );
    return {
      name,
      content: readTextFile(filePath),
      filePath,
      lastModified: modifiedAt(filePath),
      size: statSync(filePath).size,
    };
  }

  workers(): ResponseOf<'listWikiWorkers'> {
    const workers = [...this.workerFolders()].map(([name, path]) => ({
      name,
      type: typeOf(name),
      lastModified: modifiedAt(path),
    }));
    const count = (type: string): number => workers.filter((worker) => worker.type === type).length;
    return {
      workers,
      total: workers.length,
      actions: count('action'),
      pipelines: count('pipeline'),
      flows: count('flow'),
    };
  }

  worker(name: string): ResponseOf<'getWikiWorker'> {
    const folder = named(this.workerFolders(), name, 'arbol');
    const read = (...names: string[]): string | null =>
      names.map((file) => readTextFile(join(folder, file))).find(Boolean) ?? null;
    return {
      name,
      type: typeOf(name),
      wrangler: read('wrangler.jsonc', 'wrangler.json', 'wrangler.toml'),
      source: read('src/index.ts', 'src/index.js'),
      lastModified: modifiedAt(folder),
    };
  }

  private skillFiles(): Map<string, string> {
    return listing(
      this.bases.map((base) => join(base, 'skills')),
      (path) => join(path, 'SKILL.md'),
    );
  }

  private workerFolders(): Map<string, string> {
    return listing(
      ['ARBOL', 'Arbol'].map((name) => join(this.context.paths.user, name, 'Workers')),
      (path) => `${path}/`,
    );
  }
}

function typeOf(workerName: string): string {
  return WORKER_TYPES[/^_?([APF])_/.exec(workerName)?.[1] ?? ''] ?? 'worker';
}

function readSettings(path: string): z.infer<typeof settingsSchema> {
  try {
    return settingsSchema.parse(parseJsonText(readTextFile(path) || '{}'));
  } catch (error) {
    throw new PulseError('file_unreadable', `${path} cannot be read. Correct it. ${messageOf(error)}`);
  }
}
