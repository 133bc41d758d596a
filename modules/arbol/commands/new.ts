import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { parseOpml } from 'feedsmith';
import { loadConfig } from '../../../daemon/config/load.ts';
import { messageOf } from '../../../daemon/errors.ts';
import { CommandError } from '../../../daemon/lib/command/client.ts';
import type { Invocation } from '../../../daemon/lib/command/invocation.ts';
import { report } from '../../../daemon/lib/command/terminal.ts';
import { decodePage } from '../../../daemon/lib/net/page-text.ts';
import { plural } from '../../../daemon/text.ts';
import { readFileBytes, readTextFile } from '../../../daemon/text-file.ts';
import { parseRequest } from '../../../daemon/validate.ts';
import { writeFileAtomically } from '../../../daemon/write-file.ts';
import { Catalogue } from '../catalogue.ts';
import { flowIndexPath } from '../config.ts';
import { fieldAt } from '../core/action.ts';
import { parseWithCause } from '../core/feed-items.ts';
import { flowSchema } from '../core/flow-format.ts';

const ACTION_CODE = `export default {
  async execute(input: { content: string }) {
    return { ...input, word_count: input.content.split(/\\s+/).filter(Boolean).length };
  },
};
`;

type Options = { url?: string[]; opml?: string };
type Made = { files: Record<string, string>; next: string };

export async function create({
  home,
  json,
  args: [kind = '', name = ''],
  options,
}: Invocation<Options>): Promise<void> {
  const { user } = loadConfig(home, process.env).paths;
  if (!['action', 'pipeline', 'flow'].includes(kind))
    throw new CommandError('invalid_request', 'The kind is action, pipeline or flow.');
  if (!/^[a-z\d][\w-]{0,44}$/i.test(name))
    throw new CommandError('invalid_request', 'A name has up to 45 letters, digits, - and _.');

  const { files, next } =
    kind === 'flow'
      ? newFlow(user, name, options)
      : kind === 'action'
        ? newAction(user, name)
        : newPipeline(user, name);
  const paths = Object.keys(files);
  const taken = kind !== 'flow' && paths.find((path) => existsSync(path));
  if (taken) throw new CommandError('already_exists', `${taken} exists. Edit it, or choose another name.`);

  for (const [path, content] of Object.entries(files)) {
    await mkdir(dirname(path), { recursive: true });
    await writeFileAtomically(path, content);
  }
  report(json, { files: paths }, () =>
    console.log(`${paths.map((path) => `Wrote ${path}\n`).join('')}${next}`),
  );
}

function prefixed(prefix: string, name: string): string {
  const upper = name.toUpperCase().replaceAll('-', '_');
  return upper.startsWith(prefix) ? upper : prefix + upper;
}

function toJson(value: object): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

function newAction(user: string, given: string): Made {
  const name = prefixed('A_', given);
  const manifest = {
    name,
    description: 'Count the words of a text',
    input: { content: { type: 'string', required: true } },
    output: { word_count: { type: 'integer' } },
    requires: [],
  };
  const folder = join(user, 'ACTIONS', name);
  return {
    files: { [join(folder, 'action.json')]: toJson(manifest), [join(folder, 'action.ts')]: ACTION_CODE },
    next: `Try it: pulse arbol run ${name} --content "one two three"`,
  };
}

function newPipeline(user: string, given: string): Made {
  const name = prefixed('P_', given);
  const yaml = `name: ${name}\ndescription: Fetch an article and summarise it\nactions:\n  - A_EXTRACT_ARTICLE\n  - A_SUMMARIZE\n`;
  return {
    files: { [join(user, 'PIPELINES', `${name}.yaml`)]: yaml },
    next: `Try it: pulse arbol run ${name} --url ADDRESS`,
  };
}

function newFlow(user: string, id: string, { url = [], opml }: Options): Made {
  const urls = [...url, ...(opml ? readOpml(opml) : [])];
  if (urls.length === 0) throw new CommandError('invalid_request', 'Give the feeds with --url or --opml.');

  // This throws for a file that does not parse, which must not be replaced.
  new Catalogue(user).flows();
  const path = flowIndexPath(user);
  const index = JSON.parse(readTextFile(path)?.trim() || '{"flows": []}');
  const existing = index.flows.find((flow: unknown) => fieldAt(flow, 'id') === id);
  const flow = existing ?? {
    id,
    source: { type: 'rss' },
    pipeline: 'P_RATE_ARTICLE',
    filter: { field: 'quality_score', min: 70 },
    destination: { type: 'notify', digest: true },
    schedule: { intervalMinutes: 60, enabled: true },
    budgetUsd: 1,
  };
  flow.source = { ...flow.source, urls: [...new Set([...(flow.source?.urls ?? []), ...urls])] };
  const { source, budgetUsd } = parseRequest(flowSchema, flow);
  if (!existing) index.flows.push(flow);

  const next = `It has ${plural(source.urls.length, 'feed')}, and may spend $${budgetUsd} a day. Try it: pulse arbol trigger ${id}`;
  return { files: { [path]: toJson(index) }, next };
}

function readOpml(path: string): string[] {
  const feedsIn = (parent: unknown): string[] => {
    const [outlines, url] = [fieldAt(parent, 'outlines'), fieldAt(parent, 'xmlUrl')];
    return [
      ...(typeof url === 'string'
        ? [url.replace(/^feed:(\/\/)?(?=http)/, '').replace(/^feed:/, 'https:')]
        : []),
      ...(Array.isArray(outlines) ? outlines.flatMap(feedsIn) : []),
    ];
  };
  try {
    const urls = feedsIn(parseWithCause(parseOpml, decodePage(readFileBytes(path).bytes, '').trim()).body);
    if (urls.length === 0) throw new Error('it lists no feed with an xmlUrl');
    return urls;
  } catch (error) {
    throw new CommandError('file_unreadable', `${path} could not be read as OPML: ${messageOf(error)}`);
  }
}
