export interface EnvFile {
  values: Record<string, string>;
  /** Lines that are neither an assignment nor a comment. Their text may be a secret. */
  ignoredLines: number[];
}

/** A private key has some fifty. With no bound, each unclosed quote would be followed to the end of the file. */
const MAX_VALUE_LINES = 500;

const CLOSING_QUOTES: Record<string, string> = { '"': '"', "'": "'", '“': '”', '‘': '’' };

/** Reads NAME=value lines. Nothing is expanded or unescaped, so a password means what it says. */
export function parseEnvFile(text: string): EnvFile {
  const result: EnvFile = { values: {}, ignoredLines: [] };
  const lines = text.split('\n');

  for (let index = 0; index < lines.length; index++) {
    const line = (lines[index] ?? '').trimStart();
    if (line === '' || line.startsWith('#')) continue;

    const [, name, rest] = /^(?:export\s+)?([A-Za-z_][\w.-]*)\s*=(.*)$/is.exec(line) ?? [];
    if (name === undefined || rest === undefined) {
      result.ignoredLines.push(index + 1);
      continue;
    }

    const quoted = readQuoted(rest.trimStart(), lines, index + 1);
    result.values[name] = quoted ? quoted.value : (rest.split(/\s#/, 1)[0] ?? '').trim();
    index += quoted?.extraLines ?? 0;
  }
  return result;
}

/** A quoted value may run over several lines, as a private key does. */
function readQuoted(
  start: string,
  lines: string[],
  next: number,
): { value: string; extraLines: number } | undefined {
  const quote = CLOSING_QUOTES[start.charAt(0)];
  if (!quote) return undefined;

  const closing = new RegExp(`${quote}\\s*(#.*)?$`);
  const parts: string[] = [];
  for (
    let line: string | undefined = start.slice(1);
    line !== undefined && parts.length < MAX_VALUE_LINES;
    line = lines[next + parts.length - 1]
  ) {
    // The quote was never closed: the assignments below it are not part of the value.
    if (parts.length > 0 && /^\s*(export\s+)?[A-Z][A-Z\d_]*\s*=\s*["']?[^=\s"']/.test(line)) break;

    const end = closing.exec(line);
    parts.push(end ? line.slice(0, end.index) : line);
    if (end) return { value: parts.join('\n'), extraLines: parts.length - 1 };
  }
  return undefined;
}
