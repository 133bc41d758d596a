import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { realPath } from '../../../daemon/lib/files/real-path.ts';
import { splitFrontmatter } from '../../../daemon/lib/formats/frontmatter.ts';
import { truncate } from '../../../daemon/text.ts';
import { isRule } from '../permissions/rules.ts';

// Skills, commands and agents: Markdown files with frontmatter, as Claude Code and the Agent Skills specification have them.

const DESCRIPTION_LENGTH = 1024;
const MAX_FILES = 500;
const MAX_DEPTH = 3;

/** A skill, or a command, which is a skill in a single file. */
export interface Skill {
  name: string;
  description: string;
  body: string;
  /** Where its other files are. */
  folder: string;
  allowedTools: string[];
  model: string | undefined;
  isForModel: boolean;
  isForUser: boolean;
}

export interface AgentDefinition {
  name: string;
  description: string;
  prompt: string;
  /** Undefined means all that the parent has. */
  tools?: string[] | undefined;
  disallowedTools?: string[];
  model?: string | undefined;
  permissionMode?: string | undefined;
}

export const BUILT_IN_AGENTS: AgentDefinition[] = [
  { name: 'general-purpose', description: 'Any task, with all of your tools.', prompt: '' },
  { name: 'Explore', description: 'Finds and reads; changes nothing.', prompt: '', permissionMode: 'plan' },
];

export function skillFiles(folder: string): string[] {
  return namesIn(folder)
    .map((name) => join(folder, name, 'SKILL.md'))
    .filter((path) => statOf(path)?.isFile());
}

export function markdownFiles(folder: string, depth = 1): string[] {
  return namesIn(folder)
    .map((name) => join(folder, name))
    .flatMap((path) => {
      const stats = statOf(path);
      if (stats?.isDirectory()) return depth < MAX_DEPTH ? markdownFiles(path, depth + 1) : [];
      return stats?.isFile() && /\.md$/i.test(path) && !/^readme\.md$/i.test(basename(path)) ? path : [];
    })
    .slice(0, MAX_FILES);
}

/** Throws when the frontmatter cannot be read, since that may be where the file restricts itself. */
export function parseSkill(path: string, text: string): Skill {
  const { fields, body } = readParts(text);
  const isFolder = basename(path) === 'SKILL.md';
  const firstLine = body.trim().split('\n', 1)[0] ?? '';

  return {
    name: fields.name || (isFolder ? basename(dirname(path)) : basename(path).slice(0, -'.md'.length)),
    description: oneLine(fields.description || firstLine.replace(/^#+ /, '')),
    body: body.trim(),
    folder: realPath(dirname(path)),
    allowedTools: listOf(fields.allowed_tools),
    model: modelOf(fields.model),
    isForModel: fields.disable_model_invocation?.toLowerCase() !== 'true',
    isForUser: fields.user_invocable?.toLowerCase() !== 'false',
  };
}

export function parseAgent(path: string, text: string): AgentDefinition {
  const { fields, body } = readParts(text);
  return {
    name: fields.name || basename(path).slice(0, -'.md'.length),
    description: oneLine(fields.description ?? ''),
    prompt: body.trim(),
    tools: fields.tools ? listOf(fields.tools) : undefined,
    disallowedTools: listOf(fields.disallowed_tools),
    model: modelOf(fields.model),
    permissionMode: fields.permission_mode,
  };
}

/** The skill's text with `$ARGUMENTS`, `$ARGUMENTS[0]` and `$0` filled in. Unused arguments are added at the end. */
export function expandSkill({ body, folder }: Skill, args: string): string {
  const words = [...args.matchAll(/"([^"]*)"|\S+/g)].map(([whole, quoted]) => quoted ?? whole);
  let isUsed = false;
  const text = body.replace(
    /\$ARGUMENTS\[(\d+)\]|\$(\d)\b|\$ARGUMENTS|\$\{CLAUDE_SKILL_DIR\}/g,
    (whole, long?: string, short?: string) => {
      if (whole.startsWith('${')) return folder;

      const position = long ?? short;
      const value = position === undefined ? args : words[Number(position)];
      isUsed ||= value !== undefined;
      return value ?? whole;
    },
  );
  return `${text}${args && !isUsed ? `\n\nARGUMENTS: ${args}` : ''}\n\n(Files that this names are in ${folder}.)`;
}

function readParts(text: string): { fields: Record<string, string | undefined>; body: string } {
  const { fields = {}, body, problem } = splitFrontmatter(text);
  if (problem) throw new Error(problem);
  return { fields, body };
}

/** Takes a YAML list, or names with commas or spaces between them. */
function listOf(text: string | undefined): string[] {
  const items: unknown[] = text?.startsWith('[')
    ? JSON.parse(text)
    : (text?.match(/[\w*-]+(\([^)]{0,2000}\))?/g) ?? []);
  return items.map(String).filter(isRule);
}

function modelOf(text: string | undefined): string | undefined {
  return text && text !== 'inherit' ? text : undefined;
}

function oneLine(text: string): string {
  return truncate(text, DESCRIPTION_LENGTH).replace(/\s+/g, ' ').trim();
}

function namesIn(folder: string): string[] {
  if (!statOf(folder)?.isDirectory()) return [];
  return readdirSync(folder)
    .filter((name) => !name.startsWith('.'))
    .sort()
    .slice(0, MAX_FILES);
}

export function statOf(path: string): ReturnType<typeof statSync> {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}
