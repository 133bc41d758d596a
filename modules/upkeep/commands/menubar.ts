import { SECOND_MS } from '../../../daemon/clock.ts';
import { codeOf, messageOf } from '../../../daemon/errors.ts';
import { Client } from '../../../daemon/lib/command/client.ts';
import type { Invocation } from '../../../daemon/lib/command/invocation.ts';
import { currentLaunch, fillTemplate } from '../../../daemon/lib/command/launch.ts';
import { report } from '../../../daemon/lib/command/terminal.ts';
import { shellQuote } from '../../../daemon/text.ts';
import type { Menubar } from '../responses.ts';
import { type PluginFormat, renderPlugin, renderWaybar } from './menubar-formats.ts';

const ANSWER_LIMIT_MS = 3 * SECOND_MS;

/** It succeeds whatever state Pulse is in: a menu bar shows a failure as a broken plug-in. */
export async function menubar({
  home,
  json,
  options,
}: Invocation<{ format?: PluginFormat | 'waybar'; plugin?: boolean }>): Promise<void> {
  const launch = currentLaunch(home);
  if (options.plugin) {
    const values = Object.entries({
      node: launch.node,
      entry: launch.entry,
      home,
      path: launch.env.PATH ?? '',
    });
    process.stdout.write(
      fillTemplate('menubar.sh', Object.fromEntries(values.map(([key, value]) => [key, shellQuote(value)]))),
    );
    return;
  }

  const format = options.format ?? hostFormat();
  report(json, await readMenubar(home), (state) =>
    console.log(
      format === 'waybar' ? renderWaybar(state, Date.now()) : renderPlugin(state, format, launch, Date.now()),
    ),
  );
}

/** SwiftBar and Argos name themselves in a plug-in's environment. */
function hostFormat(): PluginFormat {
  if (process.env.ARGOS_VERSION) return 'argos';
  return process.env.SWIFTBAR ? 'swiftbar' : 'xbar';
}

async function readMenubar(home: string): Promise<Menubar> {
  try {
    return await new Client(home, ANSWER_LIMIT_MS).get<'getMenubar'>('/api/menubar');
  } catch (error) {
    const { menubarFromFiles } = await import('./menubar-from-files.ts');
    const label = codeOf(error) === 'no_answer' ? 'Not answering' : 'Needs attention';
    return menubarFromFiles(
      home,
      codeOf(error) === 'not_running'
        ? { light: 'grey', label: 'Stopped', reasons: [] }
        : { light: 'yellow', label, reasons: [messageOf(error)] },
      Date.now(),
    );
  }
}
