import { statSync } from 'node:fs';
import { join } from 'node:path';
import { isTable, type Table } from '../../daemon/config/conform.ts';
import { messageOf } from '../../daemon/errors.ts';
import { resolveUserPath } from '../../daemon/home.ts';
import { requireShallowJson } from '../../daemon/json.ts';
import { readTextFile } from '../../daemon/text-file.ts';
import type { VoiceContext } from './config.ts';

export interface NamedVoice {
  name: string;
  id: string;
  settings: Table;
}

export interface Preferences {
  voices: NamedVoice[];
  showsDesktop: boolean;
  pronunciations: Map<string, string>;
  /** Files that could not be read. Speech goes on without them. */
  warnings: string[];
}

/** Reads the voices and pronunciations from where the original keeps them. An edit applies at once. */
export class OriginalFiles {
  private cached: { stamp: string; preferences: Preferences } | undefined;
  private readonly context: VoiceContext;

  constructor(context: VoiceContext) {
    this.context = context;
  }

  read(): Preferences {
    const { config, env, paths, log } = this.context;
    const chosen = config.voice.pronunciations_path;
    const settingsPath = env.HOME ? join(env.HOME, '.claude', 'settings.json') : undefined;
    const termsPath = chosen
      ? resolveUserPath(paths.home, chosen, env)
      : ['pronunciations.json', 'PRINCIPAL/PRONUNCIATIONS.json']
          .map((name) => join(paths.user, name))
          .find(stampOf);

    const stamp = [settingsPath, termsPath].map((path) => `${path} ${path && stampOf(path)}`).join();
    if (this.cached?.stamp === stamp) return this.cached.preferences;

    const warnings: string[] = [];
    if (termsPath && !stampOf(termsPath))
      warnings.push(`${termsPath} does not exist. Correct pronunciations_path.`);
    const settings = readJsonFile(settingsPath, warnings);
    const terms = Object.entries(readJsonFile(termsPath, warnings));

    const preferences = {
      voices: Object.entries(tableAt(settings, 'daidentity', 'voices')).flatMap(toVoice),
      showsDesktop: tableAt(settings, 'notifications', 'desktop').enabled !== false,
      pronunciations: new Map(
        terms.flatMap(([term, speech]) =>
          term.trim() && typeof speech === 'string' ? [[term, speech] as const] : [],
        ),
      ),
      warnings,
    };
    for (const warning of warnings) log.warn('%s', warning);
    this.cached = { stamp, preferences };
    return preferences;
  }
}

function stampOf(path: string): string | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats && `${stats.mtimeMs} ${stats.size}`;
  } catch {
    return undefined;
  }
}

function readJsonFile(path: string | undefined, warnings: string[]): Table {
  try {
    const text = (path && readTextFile(path)?.trim()) || '{}';
    requireShallowJson(text);
    const value: unknown = JSON.parse(text);
    if (isTable(value)) return value;
    warnings.push(`${path} was ignored. It must hold one JSON object.`);
  } catch (error) {
    // The parser's message can quote the file, and the settings may hold keys.
    const cause = error instanceof SyntaxError ? 'It is not valid JSON. Correct it.' : messageOf(error);
    warnings.push(`${path} was ignored. ${cause}`);
  }
  return {};
}

function tableAt(table: Table, ...keys: string[]): Table {
  return keys.reduce<Table>((outer, key) => {
    const inner = outer[key];
    return isTable(inner) ? inner : {};
  }, table);
}

function toVoice([name, settings]: [string, unknown]): NamedVoice[] {
  if (!isTable(settings)) return [];
  const id = settings.voiceId ?? settings.VOICE_ID ?? settings.voice_id;
  return [{ name, id: typeof id === 'string' ? id : '', settings }];
}
