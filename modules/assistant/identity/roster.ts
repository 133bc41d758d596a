import { existsSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { isTable, type Table } from '../../../daemon/config/conform.ts';
import { messageOf } from '../../../daemon/errors.ts';
import { asText, dig, readStrictly, readYaml } from '../data-files.ts';
import { DEFAULT_MUST_ASK, type Identity, type Place, toIdentity } from './identity.ts';
import { readMarkdown } from './markdown.ts';
import { type Preset, readPresets } from './traits.ts';

/** The folder of a primary assistant that has no folder of its own name. */
const UNNAMED_SLUG = 'assistant';

/** Pulse writes to the first. The original's later releases write to the others. */
const PARENT_FOLDERS = ['DA', 'DIGITAL_ASSISTANT', 'LIFEOS_WORKERS'];
const YAML_FILE = 'DA_IDENTITY.yaml';
const YAML_NAME = /^(da_?)?identity\.ya?ml$/i;
const MARKDOWN_NAME = /^(da_?)?identity\.md$/i;

/** What a file that cannot be read would have allowed is unknown, so nothing is allowed. */
const CAUTIOUS = { autonomy: { can_initiate: [], must_ask: DEFAULT_MUST_ASK, cost_ceiling_per_action: 0 } };

export interface Roster {
  primary: Identity;
  workers: Identity[];
  problems: string[];
}

/** Reads the assistants afresh each time, so an edit applies at once. A broken file leaves its last good reading. */
export class RosterReader {
  private readonly lastGood = new Map<string, { read: string; identity: Identity }>();
  private lastRegistry: Table = {};
  private readonly user: string;

  constructor(userFolder: string) {
    this.user = userFolder;
  }

  /** It never throws: what cannot be read is in `problems`. */
  read(configuredPrimary?: string): Roster {
    try {
      return this.readFolders(configuredPrimary);
    } catch (error) {
      const folder = join(this.user, 'DA', UNNAMED_SLUG);
      const place: Place = {
        slug: UNNAMED_SLUG,
        folder,
        file: join(folder, YAML_FILE),
        isWorker: false,
        source: 'none',
      };
      return { primary: toIdentity(place, [CAUTIOUS], new Map()), workers: [], problems: [messageOf(error)] };
    }
  }

  private readFolders(configuredPrimary: string | undefined): Roster {
    const problems: string[] = [];
    const attempt = <Value>(work: () => Value): Value | undefined => {
      try {
        return work();
      } catch (error) {
        problems.push(messageOf(error));
        return undefined;
      }
    };

    const parents = PARENT_FOLDERS.map((name) => join(this.user, name)).filter(existsSync);
    const presets = attempt(() => readPresets(join(this.user, 'DA'))) ?? new Map<string, Preset>();
    const registry =
      attempt(() => parents.map((parent) => readYaml(join(parent, '_registry.yaml'))).find(Boolean) ?? {}) ??
      this.lastRegistry;
    this.lastRegistry = registry;

    const listed = (folder: string, key: string): string =>
      String(dig(registry, 'das', basename(folder), key)).toLowerCase();
    const folders = parents
      .flatMap((parent) => namesIn(parent).map((name) => join(parent, name)))
      .filter(
        (folder) =>
          !/^[_.]/.test(basename(folder)) && (find(folder, YAML_NAME) || find(folder, MARKDOWN_NAME)),
      )
      .filter((folder) => !/^(false|no|off)$/.test(listed(folder, 'enabled')));
    const candidates = folders.filter(
      (folder) =>
        listed(folder, 'role') !== 'worker' && !folder.startsWith(join(this.user, 'LIFEOS_WORKERS')),
    );
    const named = (slug = ''): string | undefined =>
      candidates.find((folder) => basename(folder).toLowerCase() === slug.toLowerCase());
    const primaryFolder =
      named(configuredPrimary) ??
      named(asText(dig(registry, 'primary'))) ??
      candidates[0] ??
      join(this.user, 'DA', UNNAMED_SLUG);

    const load = (folder: string, isWorker: boolean): Identity => {
      const file = find(folder, YAML_NAME) ?? join(folder, YAML_FILE);
      const place: Place = { slug: basename(folder), folder, file, isWorker, source: 'none' };
      return (
        attempt(() => this.readIdentity(place, presets)) ??
        this.lastGood.get(folder)?.identity ??
        toIdentity(place, [CAUTIOUS], presets)
      );
    };
    return {
      primary: load(primaryFolder, false),
      workers: folders.filter((folder) => folder !== primaryFolder).map((folder) => load(folder, true)),
      problems,
    };
  }

  /** A YAML file with no name in it only adds to the Markdown, which is how a Markdown identity gets traits. */
  private readIdentity(place: Place, presets: Map<string, Preset>): Identity {
    const yaml = readYaml(place.file) ?? {};
    if (dig(yaml, 'core', 'name') ?? dig(yaml, 'name'))
      return this.identityOf({ ...place, source: 'yaml' }, [yaml], presets);

    const shared = place.isWorker ? [] : [this.user, join(this.user, 'DIGITAL_ASSISTANT')];
    const page =
      find(place.folder, MARKDOWN_NAME) ??
      shared.map((folder) => find(folder, /^da[_ -]?identity\.md$/i)).find(Boolean);
    const markdown = page && readMarkdown(readStrictly(page) ?? '');
    return this.identityOf(
      { ...place, source: page ? 'markdown' : 'none' },
      [yaml, markdown].filter(isTable),
      presets,
    );
  }

  /** Every turn asks for it, and what was read has seldom changed. */
  private identityOf(place: Place, layers: Table[], presets: Map<string, Preset>): Identity {
    const read = JSON.stringify([place, layers, [...presets]]);
    const known = this.lastGood.get(place.folder);
    const identity = known?.read === read ? known.identity : toIdentity(place, layers, presets);
    this.lastGood.set(place.folder, { read, identity });
    return identity;
  }
}

function find(folder: string, pattern: RegExp): string | undefined {
  const name = namesIn(folder).find((candidate) => pattern.test(candidate));
  return name && join(folder, name);
}

function namesIn(folder: string): string[] {
  // The slash makes a file count as missing.
  return existsSync(`${folder}/`) ? readdirSync(folder).sort() : [];
}
