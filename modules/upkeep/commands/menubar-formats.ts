import { pathToFileURL } from 'node:url';
import { SECOND_MS } from '../../../daemon/clock.ts';
import { homePaths } from '../../../daemon/home.ts';
import type { Launch } from '../../../daemon/lib/command/launch.ts';
import { cell, formatDuration, formatTime } from '../../../daemon/lib/command/terminal.ts';
import { escapeXml } from '../../../daemon/lib/formats/xml.ts';
import { plural, shellQuote } from '../../../daemon/text.ts';
import type { Light, Menubar, MenubarJob } from '../responses.ts';

export type PluginFormat = 'swiftbar' | 'xbar' | 'argos';

const LIGHTS: Record<Light, string> = { green: '🟢', yellow: '🟡', red: '🔴', grey: '⚪' };

/** What each host would otherwise make of text. xbar refuses a line with a parameter that it does not know. */
const AS_TEXT: Record<PluginFormat, string> = {
  swiftbar: 'emojize=false ansi=false symbolize=false',
  xbar: 'emojize=false ansi=false',
  argos: 'emojize=false ansi=false unescape=false useMarkup=false',
};

export function renderPlugin(menubar: Menubar, format: PluginFormat, launch: Launch, nowMs: number): string {
  // A bar begins the parameters, and a new line another item. Dashes at the start would move this one.
  const text = (words: string, depth = ''): string =>
    `${depth}${cell(words, 160).replaceAll('|', '¦').replace(/^-/, '‐').replaceAll('~~~', '~')} | ${AS_TEXT[format]}`;
  const link = (title: string, path: string): string =>
    `${title} | href=${pathToFileURL(path).href.replace(/['|]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`)}`;
  const action = (title: string, ...args: string[]): string => {
    const command = commandParameters(format, [launch.node, launch.entry, ...args, '--home', launch.home]);
    return command ? `${title} | ${command} terminal=false refresh=true` : `${title}: run pulse ${args[0]}`;
  };

  const { light, jobs, waiting_approvals: approvals } = menubar;
  const { logFile, config } = homePaths(launch.home);
  const isUp = light !== 'grey';
  const sections = [
    [`${LIGHTS[light]}${approvals > 0 ? ` ${approvals}` : ''}`],
    summaryLines(menubar).map((line) => text(line)),
    jobs.flatMap((job) => [
      text(jobLine(job, nowMs)),
      ...(job.problem ? [text(job.problem, '--')] : []),
      ...(job.next_run_at && isUp ? [text(`Next: ${formatTime(job.next_run_at)}`, '--')] : []),
    ]),
    isUp ? [action('Restart', 'restart'), action('Stop', 'stop')] : [action('Start', 'start')],
    [
      ...(isUp ? [action('Open the dashboard', 'open', '--browser')] : []),
      link('Open the log', logFile),
      link('Open the config', config),
    ],
  ];
  return sections
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n---\n');
}

/** One line of JSON. Waybar reads both texts as Pango markup. */
export function renderWaybar(menubar: Menubar, nowMs: number): string {
  const { light, jobs, waiting_approvals: approvals } = menubar;
  const lines = [...summaryLines(menubar), ...jobs.map((job) => jobLine(job, nowMs))];
  return JSON.stringify({
    text: `${LIGHTS[light]}${approvals > 0 ? ` ${approvals}` : ''}`,
    alt: light,
    class: light,
    tooltip: lines.map((line) => escapeXml(cell(line, 160))).join('\n'),
  });
}

function summaryLines({ label, reasons, uptime_seconds, today_usd, waiting_approvals }: Menubar): string[] {
  return [
    `Pulse: ${label}${uptime_seconds === null ? '' : `, up ${formatDuration(uptime_seconds * SECOND_MS)}`}`,
    ...reasons,
    ...(today_usd === null ? [] : [`Spent today: $${today_usd.toFixed(2)}`]),
    ...(waiting_approvals > 0 ? [`${plural(waiting_approvals, 'approval')} waiting`] : []),
  ];
}

function jobLine({ name, schedule, status, last_result, last_run_at }: MenubarJob, nowMs: number): string {
  const ago = last_run_at ? ` ${formatDuration(Math.max(0, nowMs - Date.parse(last_run_at)))} ago` : '';
  const last = last_result ? `${last_result}${last_result === 'running' ? '' : ago}` : 'not run yet';
  const mark = {
    ok: '✓',
    paused: '○',
    disabled: '○',
    replaced: '○',
    failing: '✗',
    tripped: '✗',
    invalid: '✗',
  }[status];
  const details = [cell(name, 40), cell(schedule, 70), last, ...(status === 'ok' ? [] : [status])];
  return `${mark} ${details.join(' · ')}`;
}

/** `undefined` if a word cannot be written in the host's syntax. */
function commandParameters(format: PluginFormat, words: string[]): string | undefined {
  if (words.some((word) => /\p{Cc}/u.test(word))) return undefined;
  // Argos splits the parameters as a shell would, and then hands this one to bash.
  if (format === 'argos') return `bash=${shellQuote(words.map(shellQuote).join(' '))}`;

  // The other two take quotes, and have no escape that works in both.
  if (words.some((word) => /["\\]/.test(word))) return undefined;
  return words.map((word, index) => `${index === 0 ? 'bash' : `param${index}`}="${word}"`).join(' ');
}
