import type { ModuleContext } from '../../daemon/modules/contract.ts';
import type { UserIndexService } from '../user-index/index.ts';
import type { Freshness, Section } from './responses.ts';
import { sectionsOf, withoutComments } from './sections.ts';

const FRESH_DAYS = 30;
const AGING_DAYS = 120;

/** `CURRENT_STATE` and `CurrentState` are the same name, and so are `GOALS.md` and `goals`. */
export function fold(name: string): string {
  return name
    .slice(name.lastIndexOf('/') + 1)
    .toLowerCase()
    .replace(/\.md$|[-_ ]/g, '');
}

/** A folder under USER/, however its names are spelt. One that is not there is empty. */
export class UserFolder {
  readonly path: string;
  readonly files: string[];
  readonly folders: string[];
  private readonly index: UserIndexService;

  private constructor(
    index: UserIndexService,
    path: string,
    { files, folders }: { files: string[]; folders: string[] },
  ) {
    this.index = index;
    this.path = path;
    this.files = files;
    this.folders = folders;
  }

  static async open(context: ModuleContext, name?: string): Promise<UserFolder> {
    const index = context.need('user-index');
    const top = new UserFolder(index, '', await index.browse(''));
    return name ? top.child(name) : top;
  }

  async child(name: string): Promise<UserFolder> {
    const spelt = this.folders.find((folder) => fold(folder) === fold(name)) ?? name;
    const path = this.path === '' ? spelt : `${this.path}/${spelt}`;
    return new UserFolder(this.index, path, await this.index.browse(path));
  }

  find(name: string): string | undefined {
    return this.files.find((path) => fold(path) === fold(name));
  }

  /** Without frontmatter and comments. */
  text(name: string): string {
    const path = this.find(name);
    return withoutComments((path && this.index.body(path)) ?? '');
  }

  sections(name: string): Section[] {
    return sectionsOf(this.text(name));
  }

  sectionsByName(names: string[]): Record<string, Section[]> {
    return Object.fromEntries(names.map((name) => [name, this.sections(name)]));
  }

  /** How old the data is. The oldest file decides. */
  async freshness(paths = this.files.filter((path) => fold(path) !== 'readme')): Promise<Freshness> {
    const wanted = new Set(paths);
    const entries =
      wanted.size === 0 ? [] : await this.index.list({ folder: this.path }, Number.POSITIVE_INFINITY);
    const own = entries
      .filter(({ path }) => wanted.has(path))
      .sort((a, b) => b.staleness_days - a.staleness_days);
    const [oldest] = own;
    if (!oldest) return { dataDate: null, label: 'No data', daysOld: null, tier: 'unknown', perFile: [] };

    const daysOld = oldest.staleness_days;
    return {
      dataDate: oldest.last_updated,
      label: `As of ${oldest.last_updated}`,
      daysOld,
      tier: (daysOld < FRESH_DAYS && 'fresh') || (daysOld < AGING_DAYS && 'aging') || 'stale',
      perFile: own.map(({ path, last_updated, last_updated_source }) => ({
        name: path.slice(this.path.length + 1),
        date: last_updated,
        source: last_updated_source,
      })),
    };
  }
}
