import { findProgram } from '../../../daemon/children.ts';
import { SECOND_MS } from '../../../daemon/clock.ts';
import type { Channel, Priority } from '../../../daemon/lib/plugins/channel.ts';
import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import { truncate } from '../../../daemon/text.ts';
import type { NotifyConfig } from '../config.ts';

const TIMEOUT_MS = 10 * SECOND_MS;

/** A banner shows a few lines at most. */
const SHOWN_LENGTH = 1000;

/** The text arrives as arguments, so it is never part of the script. */
const APPLESCRIPT = [
  'on run argv',
  'display notification (item 2 of argv) with title (item 1 of argv)',
  'end run',
];

const URGENCY: Record<Priority, string> = { low: 'low', normal: 'normal', urgent: 'critical' };

export function desktopChannel(context: ModuleContext<NotifyConfig>): Channel {
  const program = (): string | undefined =>
    findProgram('osascript', context.env.PATH) ?? findProgram('notify-send', context.env.PATH);

  return {
    name: 'desktop',
    isLocalDevice: true,
    maxWaiting: 50,
    digestCapacity: SHOWN_LENGTH,

    missingSetting() {
      if (!context.config.notifications.desktop.enabled)
        return 'Set enabled = true under [notifications.desktop] in PULSE.toml.';
      return program()
        ? undefined
        : 'Neither osascript nor notify-send is on PATH. On Linux, install libnotify.';
    },

    async send({ title, text, priority }, signal) {
      const command = program() ?? 'notify-send';
      const heading = shown(title?.trim() || 'Pulse');
      const args = command.endsWith('osascript')
        ? [...APPLESCRIPT.flatMap((line) => ['-e', line]), '--', heading, shown(text)]
        : ['--app-name=Pulse', `--urgency=${URGENCY[priority]}`, '--', heading, escapeBody(shown(text))];

      const { paths, env } = context;
      const result = await context.runChild({
        command,
        args,
        cwd: paths.home,
        env,
        timeoutMs: TIMEOUT_MS,
        signal,
      });
      if (result.exitCode === 0) {
        const isCut = text.length > SHOWN_LENGTH;
        return {
          outcome: 'sent',
          reason: isCut ? `Only the first ${SHOWN_LENGTH} characters were shown.` : undefined,
        };
      }

      const cause = truncate(result.stderr.trim(), 200) || 'it did not finish';
      return {
        outcome: 'refused',
        reason: `${command} failed: ${cause}. Pulse must run in your desktop session.`,
      };
    },
  };
}

function shown(text: string): string {
  const start = truncate(text, SHOWN_LENGTH);
  return (start === text ? text : `${start}…`).replaceAll('\0', '');
}

/** notify-send reads backslash escapes in the body, and the desktop then reads tags. */
function escapeBody(text: string): string {
  return text.replace(/[\\&<>]/g, (mark) => ({ '&': '&amp;', '<': '&lt;', '>': '&gt;' })[mark] ?? '\\\\');
}
