import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod/mini';
import { loadConfig } from '../../../daemon/config/load.ts';
import { messageOf } from '../../../daemon/errors.ts';
import { resolveUserPath } from '../../../daemon/home.ts';
import { chosenPort } from '../../../daemon/http/binding.ts';
import { parseJsonText } from '../../../daemon/json.ts';
import { CommandError } from '../../../daemon/lib/command/client.ts';
import type { Invocation } from '../../../daemon/lib/command/invocation.ts';
import { currentLaunch } from '../../../daemon/lib/command/launch.ts';
import { LineReader } from '../../../daemon/lib/command/line-reader.ts';
import { paint, plain, report } from '../../../daemon/lib/command/terminal.ts';
import { realPath } from '../../../daemon/lib/files/real-path.ts';
import { replaceFile } from '../../../daemon/lib/files/replace-file.ts';
import { readAddress } from '../../../daemon/process/address.ts';
import { shellQuote } from '../../../daemon/text.ts';
import { readTextFile } from '../../../daemon/text-file.ts';
import { parseRequest } from '../../../daemon/validate.ts';
import { WRITING_TOOLS } from '../guard.ts';

const hookSchema = z.looseObject({ url: z.optional(z.string()), command: z.optional(z.string()) });
const groupSchema = z.looseObject({ matcher: z.optional(z.string()), hooks: z.array(hookSchema) });
const settingsSchema = z.looseObject({
  hooks: z.optional(z.looseObject({ PreToolUse: z.optional(z.array(groupSchema)) })),
});

type Group = z.infer<typeof groupSchema>;
type Settings = z.infer<typeof settingsSchema>;
type HookInvocation = Invocation<{ settings?: string; yes?: boolean }>;

/** The original's own HTTP hooks are these too, so they are not added twice. */
function isOurs({ url = '', command = '' }: Group['hooks'][number]): boolean {
  return (
    /^http:\/\/(localhost|127\.0\.0\.1):\d+\/hooks\/(skill|agent)-guard$/.test(url) ||
    /pulse\S* guard --home /.test(command)
  );
}

function ourGroups(home: string): Group[] {
  const config = loadConfig(home, process.env);
  const port = readAddress(config.paths)?.port ?? chosenPort(undefined, config);
  const http = (name: string): Group['hooks'] => [
    { type: 'http', url: `http://localhost:${port}/hooks/${name}` },
  ];
  const { node, entry } = currentLaunch(home);
  // If Node or Pulse has moved, the shell's own exit code would let the write through.
  const command = `${shellQuote(node)} ${shellQuote(entry)} guard --home ${shellQuote(home)} || exit 2`;

  return [
    { matcher: 'Skill', hooks: http('skill-guard') },
    { matcher: 'Agent|Task', hooks: http('agent-guard') },
    { matcher: WRITING_TOOLS.join('|'), hooks: [{ type: 'command', command }] },
  ];
}

export const install = (invocation: HookInvocation): Promise<void> =>
  setHooks(invocation, ourGroups(invocation.home));
export const uninstall = (invocation: HookInvocation): Promise<void> => setHooks(invocation, []);

async function setHooks({ json, options }: HookInvocation, wanted: Group[]): Promise<void> {
  const usual = join(process.env.CLAUDE_CONFIG_DIR || '~/.claude', 'settings.json');
  const file = realPath(resolveUserPath(process.cwd(), options.settings ?? usual, process.env));
  const text = readTextFile(file);
  const settings = parseSettings(file, text);

  const groups = settings.hooks?.PreToolUse ?? [];
  const single = (list: Group[]): Group[] =>
    list.flatMap(({ matcher, hooks }) => hooks.filter(isOurs).map((hook) => ({ matcher, hooks: [hook] })));
  const lacking = (some: Group[], others: Group[]): Group[] =>
    some.filter((group) => !others.some((other) => isDeepStrictEqual(group, other)));
  const [added, removed] = [lacking(wanted, single(groups)), lacking(single(groups), wanted)];
  const isChange = added.length + removed.length > 0;

  if (!json) {
    console.log(isChange ? `In ${file}, under hooks.PreToolUse:` : `${file} needs no change.`);
    for (const group of removed) console.log(paint('red', `- ${plain(JSON.stringify(group))}`));
    for (const group of added) console.log(paint('green', `+ ${plain(JSON.stringify(group))}`));
  }
  const written = isChange && (options.yes === true || (!json && (await confirm())));
  if (written) {
    const others = groups.flatMap((group) => {
      const hooks = group.hooks.filter((hook) => !isOurs(hook));
      return hooks.length > 0 || group.hooks.length === 0 ? { ...group, hooks } : [];
    });
    await save(file, text, withGroups(settings, [...others, ...wanted]));
  }

  if (isChange && !written) process.exitCode = 1;
  report(json, { file, added, removed, written }, () => {
    if (written)
      console.log(wanted.length > 0 ? 'Done. `pulse hooks uninstall` takes them out again.' : 'Done.');
    else if (isChange) console.log('Nothing was changed. Add --yes to make this change.');
  });
}

/** What is returned is the file's own JSON, with its keys in their order. */
function parseSettings(file: string, text: string | undefined): Settings {
  try {
    const settings = parseJsonText(text?.trim() || '{}') as Settings;
    parseRequest(settingsSchema, settings);
    return settings;
  } catch (error) {
    throw new CommandError(
      'invalid_config',
      `${file} was left alone, because it cannot be read. Correct it: ${messageOf(error)}`,
    );
  }
}

function withGroups(settings: Settings, groups: Group[]): Settings {
  const hooks = { ...settings.hooks, PreToolUse: groups.length > 0 ? groups : undefined };
  return { ...settings, hooks: Object.values(hooks).some(Boolean) ? hooks : undefined };
}

async function confirm(): Promise<boolean> {
  if (!process.stdin.isTTY) return false;
  const reader = new LineReader();
  const answer = await reader.next('Make this change? [y/N] ');
  reader.lines.close();
  return /^y(es)?$/i.test(answer?.trim() ?? '');
}

async function save(file: string, before: string | undefined, settings: Settings): Promise<void> {
  const indent = /^[ \t]+(?=")/m.exec(before ?? '')?.[0] ?? '  ';
  await replaceFile(file, `${JSON.stringify(settings, null, indent)}\n`, before);
}
