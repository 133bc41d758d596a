import { join } from 'node:path';
import * as z from 'zod/mini';
import { isTable, valueAt } from '../../../daemon/config/conform.ts';
import { expandVariables } from '../../../daemon/config/toml-file.ts';
import { messageOf } from '../../../daemon/errors.ts';
import { parseJsonText } from '../../../daemon/json.ts';
import { realPath } from '../../../daemon/lib/files/real-path.ts';
import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import { truncate } from '../../../daemon/text.ts';
import { readTextFile } from '../../../daemon/text-file.ts';
import { parseRequest } from '../../../daemon/validate.ts';
import {
  type AgentConfig,
  type HookTable,
  hooksSchema,
  type McpServerSettings,
  mcpServersSchema,
} from '../config.ts';
import type { Places } from '../permissions/places.ts';
import { parseRule, type Rule } from '../permissions/rules.ts';
import { commandWords } from './command-words.ts';
import {
  type AgentDefinition,
  BUILT_IN_AGENTS,
  markdownFiles,
  parseAgent,
  parseSkill,
  type Skill,
  skillFiles,
  statOf,
} from './definitions.ts';

const INSTRUCTION_FILES = ['AGENTS.md', 'CLAUDE.md'];
const INSTRUCTIONS_LENGTH = 20_000;

const ruleTexts = z._default(z.array(z.string()), []);

/** The parts of Claude Code's settings.json and .mcp.json that Pulse obeys. */
const settingsFileSchema = z.object({
  permissions: z.prefault(z.object({ allow: ruleTexts, ask: ruleTexts, deny: ruleTexts }), {}),
  hooks: hooksSchema,
  mcpServers: mcpServersSchema,
});

/** All that the config and the user's files tell the agent. */
export interface Setup {
  allow: Rule[];
  ask: Rule[];
  deny: Rule[];
  hooks: HookTable[];
  mcpServers: Record<string, McpServerSettings>;
  instructions: string;
  skills: Skill[];
  agents: AgentDefinition[];
  /** The files and folders that all of this, and the user's jobs and modules, come from. */
  trustedPaths(): string[];
  /** Files that were passed over, and why. */
  problems: string[];
}

/** Reads the setup afresh for each turn, so an edit applies to the next. Unchanged files are not parsed again. */
export class SetupLoader {
  private parsed = new Map<string, { signature: string; value: unknown }>();
  private readonly context: ModuleContext<AgentConfig>;

  constructor(context: ModuleContext<AgentConfig>) {
    this.context = context;
    context.onConfigChange(() => this.parsed.clear());
  }

  /** Throws when a settings file is broken: going on without its deny rules and hooks would not be safe. */
  load(places: Places): Setup {
    const settings = this.context.config.agent;
    const earlier = this.parsed;
    this.parsed = new Map();
    const problems: string[] = [];

    const read = <Value>(path: string, parse: (path: string, text: string) => Value): Value[] => {
      const stats = statOf(path);
      if (!stats) return [];

      const signature = `${parse.name}:${stats.ino}:${stats.size}:${stats.ctimeMs}`;
      const known = earlier.get(path);
      // The signature names the parser, so a stored value is of its type.
      const value =
        known?.signature === signature ? (known.value as Value) : parse(path, readTextFile(path) ?? '');
      this.parsed.set(path, { signature, value });
      return [value];
    };
    const readAll = <Value extends { name: string }>(
      paths: string[],
      parse: (path: string, text: string) => Value,
    ): Value[] =>
      paths.flatMap((path) => {
        try {
          return read(path, parse);
        } catch (error) {
          problems.push(`${path}: ${messageOf(error)}`);
          return [];
        }
      });

    const resolve = (paths: string[]): string[] => paths.map((path) => places.fromConfig(path));
    const skillDirs = resolve(settings.skill_dirs);
    const commandDirs = resolve(settings.command_dirs);
    const agentDirs = resolve(settings.agent_dirs);
    const settingsPaths = resolve(settings.settings_files);
    const definitionPaths = {
      skills: [...skillDirs.flatMap(skillFiles), ...commandDirs.flatMap((folder) => markdownFiles(folder))],
      agents: agentDirs.flatMap((folder) => markdownFiles(folder)),
    };
    const skills = firstOfEachName(readAll(definitionPaths.skills, parseSkill));
    const files = settingsPaths.flatMap((path) => read(path, this.parseSettingsFile));
    const rules = (kind: 'allow' | 'ask' | 'deny'): Rule[] =>
      [...settings[kind], ...files.flatMap(({ permissions }) => permissions[kind])].map(parseRule);
    const hooks = [settings.hooks, ...files.map((file) => file.hooks)];
    const mcpServers: Setup['mcpServers'] = Object.assign(
      {},
      ...files.map((file) => file.mcpServers),
      settings.mcp_servers,
    );
    const instructionPaths = INSTRUCTION_FILES.map((name) => join(places.workspace.given, name));

    return {
      allow: rules('allow'),
      ask: rules('ask'),
      deny: rules('deny'),
      hooks,
      mcpServers,
      instructions: [...new Set(instructionPaths.flatMap((path) => read(path, parseInstructions)))].join(
        '\n\n',
      ),
      skills,
      agents: firstOfEachName([...readAll(definitionPaths.agents, parseAgent), ...BUILT_IN_AGENTS]),
      trustedPaths: () => [
        ...[skillDirs, commandDirs, agentDirs, settingsPaths].flat(),
        // Any of these may be a link to somewhere else.
        ...[...definitionPaths.skills, ...definitionPaths.agents].map((path) => realPath(path)),
        ...instructionPaths,
        ...definitionPaths.skills
          .filter((path) => path.endsWith('/SKILL.md'))
          .map((path) => join(path, '..')),
        ...this.filesThatRun(places, hooks, mcpServers),
      ],
      problems,
    };
  }

  private readonly parseSettingsFile = (path: string, text: string): z.infer<typeof settingsFileSchema> => {
    try {
      const json = parseJsonText(text.trim() || '{}');
      const expanded = isTable(json) ? expandVariables(json, this.context.env, () => {}) : json;
      if (isTable(expanded))
        this.context.secrets.addNamed({
          env: expanded.env,
          hooks: expanded.hooks,
          servers: expanded.mcpServers,
        });
      return parseRequest(settingsFileSchema, expanded);
    } catch (error) {
      throw new Error(`${path} cannot be read, so the agent does not run. Correct it. ${messageOf(error)}`);
    }
  };

  /** The scripts that jobs, modules, hooks and MCP servers name. A data file that a job only reads is not among them. */
  private filesThatRun(places: Places, hooks: HookTable[], servers: Setup['mcpServers']): string[] {
    const { job, module } = this.context.config;
    const textAt = (table: unknown, key: string): string =>
      String((isTable(table) && valueAt(table, key)) || '');
    // Each is one word as it stands, unless the server is a shell.
    const serverWords = Object.values(servers).flatMap(({ command = '', args }) => [command, ...args]);
    const commands = [
      ...job.map((table) => textAt(table, 'command')),
      ...hooks
        .flatMap((table) => Object.values(table).flat())
        .flatMap((group) => group.hooks.map((hook) => hook.command ?? '')),
      ...serverWords,
    ];

    const folders = { CLAUDE_PROJECT_DIR: places.workspace.given, HOME: '~', PULSE_HOME: places.paths.home };
    const words = commands
      .flatMap((command) => commandWords(command, folders))
      .concat(serverWords)
      .filter((word) => /^[^-].*[./]/.test(word) && !/\.(md|txt|csv|log|jsonl)$/i.test(word));
    const scripts = [...new Set(words)]
      .flatMap((word) => [places.fromConfig(word), places.resolve(word).given])
      .filter((path) => statOf(path)?.isFile() ?? /\.(sh|py|rb|pl|[cm]?[jt]s)$/.test(path));

    return [...scripts, ...module.map((table) => places.fromConfig(textAt(table, 'path')))];
  }
}

function parseInstructions(path: string, text: string): string {
  const rest = text.length > INSTRUCTIONS_LENGTH ? `\n[Read ${path} for the rest.]` : '';
  return truncate(text.trim(), INSTRUCTIONS_LENGTH) + rest;
}

function firstOfEachName<Item extends { name: string }>(items: Item[]): Item[] {
  return items.filter((item, index) => items.findIndex(({ name }) => name === item.name) === index);
}
