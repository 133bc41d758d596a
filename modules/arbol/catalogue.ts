import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import * as z from 'zod/mini';
import { MAX_TIMER_MS } from '../../daemon/clock.ts';
import { messageOf, PulseError } from '../../daemon/errors.ts';
import { PACKAGE_ROOT } from '../../daemon/home.ts';
import { parseJsonText } from '../../daemon/json.ts';
import { parseYaml } from '../../daemon/lib/formats/yaml.ts';
import { didYouMean } from '../../daemon/text.ts';
import { readTextStrictly } from '../../daemon/text-file.ts';
import { integerBetween, parseRequest, someText } from '../../daemon/validate.ts';
import { flowIndexPath } from './config.ts';
import { CAPABILITIES, fieldAt, type Manifest } from './core/action.ts';
import { type Flow, flowSchema } from './core/flow-format.ts';
import type { Pipeline } from './core/pipeline.ts';

/** The action process, the Workers runtime and the built-in actions, each bundled by itself. */
export const BUNDLES = join(PACKAGE_ROOT, 'dist', 'arbol');

const CODE_FILES = ['action.ts', 'action.mjs', 'action.js'];
const fields = z._default(z.record(z.string(), z.unknown()), {});
const description = z._default(z.string(), '');

const manifestSchema = z.object({
  description,
  input: fields,
  output: fields,
  requires: z._default(z.array(z.enum(CAPABILITIES)), []),
  secrets: z._default(z.array(z.string().check(z.regex(/^\w+$/))), []),
  timeout_ms: z.optional(integerBetween(1, MAX_TIMER_MS)),
});

const pipelineSchema = z.object({
  description: z.nullish(z.string()),
  actions: z
    .array(someText.check(z.trim()))
    .check(z.minLength(1, 'List at least one action'), z.maxLength(100)),
});

export interface Action {
  manifest: Manifest;
  codePath: string;
  isBuiltIn: boolean;
}

/** The user's actions, pipelines and flows, read afresh on each call. */
export class Catalogue {
  readonly user: string;

  constructor(user: string) {
    this.user = user;
  }

  actionNames(): string[] {
    const inFolder = (folder: string): string[] =>
      namesIn(folder).flatMap((name) =>
        isAction(join(folder, name))
          ? [name]
          : namesIn(join(folder, name))
              .map((inner) => `${name}/${inner}`)
              .filter((nested) => isAction(join(folder, nested))),
      );
    return [...new Set(this.actionFolders().flatMap(inFolder))].sort();
  }

  action(name: string): Action {
    const folders = /^\w[\w-]*(\/[\w-]+)?$/.test(name)
      ? this.actionFolders().map((folder) => join(folder, name))
      : [];
    const folder = folders.find(isAction);
    if (!folder) throw notFound('action', name, this.actionNames());

    const codePath = CODE_FILES.map((file) => join(folder, file)).find(existsSync);
    if (!codePath)
      throw new PulseError('file_unreadable', `${name} has no action.ts. Add one beside action.json.`);
    const manifest = parseFile(join(folder, 'action.json'), (text) =>
      parseRequest(manifestSchema, parseJsonText(text)),
    );
    return { manifest: { ...manifest, name }, codePath, isBuiltIn: folder !== folders[0] };
  }

  pipelineNames(): string[] {
    return [...this.pipelineFiles().keys()];
  }

  isOwnPipeline(name: string): boolean {
    return Boolean(this.pipelineFiles().get(name)?.startsWith(join(this.user, 'PIPELINES')));
  }

  /** Throws unless each of its actions loads too. */
  pipeline(name: string): Pipeline {
    const path = this.pipelineFiles().get(name);
    if (!path) throw notFound('pipeline', name, this.pipelineNames());

    return parseFile(path, (text) => {
      const { description, actions } = parseRequest(
        pipelineSchema,
        path.endsWith('.md') ? readStepTable(text) : (parseYaml(text) ?? {}),
      );
      for (const action of actions) this.action(action);
      return { name, description: description ?? '', actions };
    });
  }

  /** A bad flow spoils no other. Throws when the file itself cannot be read. */
  flows(): { flows: Flow[]; problems: string[] } {
    const listed = parseFile(flowIndexPath(this.user), (text) =>
      text.trim() ? parseRequest(z.object({ flows: z.array(z.unknown()) }), parseJsonText(text)).flows : [],
    );
    const flows: Flow[] = [];
    const problems: string[] = [];
    for (const [index, written] of listed.entries()) {
      try {
        const flow = parseRequest(flowSchema, written);
        if (flows.some((earlier) => jobNameOf(earlier) === jobNameOf(flow)))
          throw new Error('An earlier flow has this id. Rename this one.');
        flows.push(flow);
      } catch (error) {
        problems.push(
          `The flow "${fieldAt(written, 'id') ?? index + 1}" in flow-index.json is off. ${messageOf(error)}`,
        );
      }
    }
    return { flows, problems };
  }

  private actionFolders(): string[] {
    return [join(this.user, 'ACTIONS'), join(BUNDLES, 'actions')];
  }

  private pipelineFiles(): Map<string, string> {
    const folders = [join(PACKAGE_ROOT, 'templates', 'pipelines'), join(this.user, 'PIPELINES')];
    return new Map(
      folders.flatMap((folder) =>
        namesIn(folder).flatMap((name): [string, string][] => {
          if (/\.ya?ml$/i.test(name)) return [[name.replace(/\.\w+$/, ''), join(folder, name)]];
          const table = join(folder, name, 'PIPELINE.md');
          return existsSync(table) ? [[name, table]] : [];
        }),
      ),
    );
  }
}

export function jobNameOf({ id }: Flow): string {
  return id.startsWith('flow-') ? id : `flow-${id}`;
}

export function notFound(kind: string, name: string, known: string[]): PulseError {
  return new PulseError(
    'not_found',
    `There is no ${kind} "${name}".${didYouMean(name, known)} \`pulse arbol list\` shows them all.`,
  );
}

/** What goes wrong in loading something, if anything does. */
export function problemOf(read: () => unknown): string | null {
  try {
    read();
    return null;
  } catch (error) {
    return messageOf(error);
  }
}

function isAction(folder: string): boolean {
  return existsSync(join(folder, 'action.json'));
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).filter((name) => !name.startsWith('.') && name !== 'node_modules');
  } catch {
    return [];
  }
}

function parseFile<Value>(path: string, parse: (text: string) => Value): Value {
  try {
    return parse(readTextStrictly(path) ?? '');
  } catch (error) {
    throw new PulseError(
      'file_unreadable',
      `${basename(dirname(path))}/${basename(path)}: ${messageOf(error)}`,
    );
  }
}

/** The Action column of the first table that has one. */
function readStepTable(markdown: string): object {
  const rows = markdown.split('\n').map((line) =>
    line
      .trim()
      .replace(/^\|/, '')
      .split('|')
      .map((cell) => cell.replace(/\]\(.*|[`*[\]\\]/g, '').trim()),
  );
  const columnIn = (row: string[] = []): number => row.findIndex((cell) => /^action$/i.test(cell));
  const header = rows.findIndex((row) => row.length > 1 && columnIn(row) !== -1);
  if (header === -1) throw new Error('It has no table with an Action column. Add one.');

  const body = rows.slice(header + 2);
  const end = body.findIndex((row) => row.length < 2);
  const steps = body.slice(0, end === -1 ? undefined : end).filter((row) => row.some(Boolean));
  return {
    description: /\*\*Purpose:\*\*(.*)/.exec(markdown)?.[1]?.trim(),
    actions: steps.map((row) => row[columnIn(rows[header])]),
  };
}
