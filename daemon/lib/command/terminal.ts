import { text as readAll } from 'node:stream/consumers';
import { stripVTControlCharacters } from 'node:util';

const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33 };
type Style = keyof typeof CODES;

const STYLE_BY_STATUS: Record<string, Style> = {
  ok: 'green',
  sent: 'green',
  quiet: 'green',
  degraded: 'yellow',
  failing: 'yellow',
  interrupted: 'yellow',
  paused: 'yellow',
  pending: 'yellow',
  warn: 'yellow',
  disabled: 'dim',
  skipped: 'dim',
  debug: 'dim',
  error: 'red',
  failed: 'red',
  invalid: 'red',
  restarting: 'red',
  timeout: 'red',
  tripped: 'red',
};

export function paint(style: Style, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  const { NO_COLOR, TERM } = process.env;
  return stream.isTTY && !NO_COLOR && TERM !== 'dumb' ? `\x1b[${CODES[style]}m${text}\x1b[0m` : text;
}

export function paintStatus(status: string): string {
  const style = STYLE_BY_STATUS[status];
  return style ? paint(style, status) : status;
}

/** Text from a job, a file or a model must not be able to drive the terminal. */
export function plain(text: string): string {
  return stripVTControlCharacters(text).replace(/[^\P{Cc}\n\t]/gu, '');
}

/** The same, on one line and no longer than a table can bear. */
export function cell(text: string | null | undefined, length = 100): string {
  const characters = [
    ...plain((text ?? '').slice(0, length * 8))
      .replace(/\s+/g, ' ')
      .trim(),
  ];
  return characters.length > length ? `${characters.slice(0, length - 1).join('')}…` : characters.join('');
}

export function printTable(header: string[], rows: string[][]): void {
  const all = [header.map((title) => paint('dim', title)), ...rows];
  const widths = header.map((_, column) =>
    all.reduce((widest, row) => Math.max(widest, widthOf(row[column] ?? '')), 0),
  );

  for (const row of all) {
    const cells = row.map((text, column) => text + ' '.repeat((widths[column] ?? 0) - widthOf(text)));
    console.log(cells.join('  ').trimEnd());
  }
}

function widthOf(text: string): number {
  const visible = stripVTControlCharacters(text).replace(/\p{M}/gu, '');
  const wide = visible.match(
    /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}]/gu,
  );
  return [...visible].length + (wide?.length ?? 0);
}

export function printWarnings(warnings: string[]): void {
  for (const warning of warnings)
    console.error(`${paint('yellow', 'Warning:', process.stderr)} ${plain(warning)}`);
}

/** Prints the value as JSON when that was asked for, and for people otherwise. */
export function report<Value>(json: boolean, value: Value, print: (value: Value) => void): void {
  if (json) console.log(JSON.stringify(value, null, 2));
  else print(value);
}

/** As YYYY-MM-DD HH:MM:SS, in the given zone or else the system's. */
export function formatTime(iso: string | null | undefined, timeZone?: string): string {
  return iso ? new Date(iso).toLocaleString('sv-SE', { timeZone }) : '-';
}

export function formatDuration(ms: number): string {
  if (ms < 1000) return `${Math.round(ms)} ms`;
  if (ms < 120_000) return `${Number((ms / 1000).toFixed(1))} s`;
  if (ms < 7_200_000) return `${Math.round(ms / 60_000)} min`;
  return ms < 172_800_000 ? `${Math.round(ms / 3_600_000)} h` : `${Math.round(ms / 86_400_000)} days`;
}

/** The words given as arguments, or standard input when there are none or just `-`. */
export async function textFromArguments(words: string[]): Promise<string> {
  const text = words.join(' ');
  return text === '-' || (words.length === 0 && !process.stdin.isTTY)
    ? (await readAll(process.stdin)).trim()
    : text;
}
