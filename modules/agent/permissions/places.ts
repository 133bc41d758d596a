import { existsSync, readdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import { type Environment, type Paths, resolveUserPath } from '../../../daemon/home.ts';
import { spellingsOf } from '../../../daemon/lib/files/path-spelling.ts';
import { isInside, realPath } from '../../../daemon/lib/files/real-path.ts';

const MAX_ITEMS = 1000;

/** A path as the model gave it, made absolute, and where it leads once links are followed. */
export interface Target {
  given: string;
  real: string;
}

export function targetOf(given: string): Target {
  return { given, real: realPath(given) };
}

/** What is nearest the top of a folder, without following links. Nothing for a file. */
export function firstItemsIn(top: Target): Target[] {
  const items: Target[] = [];
  const folders = [top];
  for (const { given, real } of folders) {
    try {
      for (const entry of readdirSync(real, { withFileTypes: true })) {
        if (items.length === MAX_ITEMS) return items;
        const item = { given: join(given, entry.name), real: join(real, entry.name) };
        items.push(item);
        if (entry.isDirectory() && !/^(\.git|node_modules)$/.test(entry.name)) folders.push(item);
      }
    } catch {
      // It is no folder, or not one that a command could list either.
    }
  }
  return items;
}

/** The two folders that the agent works in, and the names by which it knows them. */
export class Places {
  readonly user: Target;
  readonly workspace: Target;
  readonly roots: (Target & { name: string })[];
  readonly paths: Paths;
  readonly env: Environment;
  private readonly spellings = new Map<string, string[]>();

  constructor(paths: Paths, env: Environment) {
    this.paths = paths;
    this.env = env;
    this.user = targetOf(paths.user);
    this.workspace = targetOf(paths.workspace);
    this.roots = [
      { name: 'USER', ...this.user },
      { name: 'workspace', ...this.workspace },
    ];
  }

  /** A bare relative path is in the workspace, unless only USER has such a file. */
  resolve(written: string): Target {
    const inWorkspace = resolveUserPath(this.paths.workspace, written, this.env);
    const inUser = resolveUserPath(this.paths.user, written, this.env);
    return targetOf(
      this.underRoot(written) ?? (!existsSync(inWorkspace) && existsSync(inUser) ? inUser : inWorkspace),
    );
  }

  /** The absolute form of a path that starts with `USER/` or `workspace/`. */
  underRoot(written: string): string | undefined {
    const [first, ...rest] = written.replace(/^\.\//, '').split('/');
    const root = this.roots.find(({ name }) => name === first);
    return root && join(root.given, ...rest);
  }

  /** A path from the config: absolute, starting with `~`, or relative to the home. */
  fromConfig(written: string): string {
    return this.underRoot(written) ?? resolveUserPath(this.paths.home, written, this.env);
  }

  /** Where an absolute path leads, and where its other spellings led when they were first looked for. */
  everyReal(path: string): string[] {
    const others = this.spellings.get(path) ?? spellingsOf(path).map((spelling) => realPath(spelling));
    this.spellings.set(path, others);
    return [...new Set([realPath(path), ...others])];
  }

  isInRoots(real: string): boolean {
    return this.roots.some((root) => isInside(root.real, real));
  }

  /** How to show a real path to the model, so that it can give it back. */
  display(real: string): string {
    const root = this.roots.find((candidate) => isInside(candidate.real, real));
    return root ? join(root.name, relative(root.real, real)) : real;
  }
}
