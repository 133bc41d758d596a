import { paint, paintStatus, plain } from '../daemon/lib/command/terminal.ts';

/** A JSON line of the log, for people. */
export function formatLogLine(line: string): string {
  try {
    const { ts, level, msg, module, title, err } = JSON.parse(line);
    const at = new Date(ts);
    const time = new Date(at.getTime() - at.getTimezoneOffset() * 60_000)
      .toISOString()
      .slice(0, 19)
      .replace('T', ' ');
    const text = [
      title && `${title}:`,
      msg,
      err?.message && !msg?.includes(err.message) && `(${err.message})`,
    ]
      .filter(Boolean)
      .join(' ');
    const origin = module ? paint('dim', `[${plain(module)}] `) : '';
    return `${paint('dim', time)} ${paintStatus(plain(level))}${' '.repeat(6 - level.length)}${origin}${plain(text).replaceAll('\n', '\n    ')}`;
  } catch {
    return plain(line);
  }
}
