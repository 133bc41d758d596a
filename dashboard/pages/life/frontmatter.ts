const HEADER = /^(\s*-{3,}[ \t\u00a0]*\n)(.*?\n)??([ \t\u00a0]*(?:-{3,}|\.{3})[ \t\u00a0]*(?:\n|$))/s;

/** The parts of a file that has frontmatter, found as the daemon finds them. */
export function splitHeader(
  content: string,
): Record<'opening' | 'fields' | 'closing' | 'body', string> | undefined {
  const [whole, opening = '', fields = '', closing = ''] = HEADER.exec(content) ?? [];
  // A file may also open with a horizontal rule.
  if (whole === undefined || (fields.trim() !== '' && !fields.includes(':'))) return undefined;
  return { opening, fields, closing, body: content.slice(whole.length) };
}

/** Sets one key of a file's frontmatter and leaves every other line as it is. */
export function withField(content: string, key: string, value: string): string {
  const header = splitHeader(content);
  if (!header) return `---\n${key}: ${value}\n---\n\n${content}`;

  const { opening, fields, closing, body } = header;
  const margin = /^[ \t\u00a0]*(?=\w)/m.exec(fields)?.[0] ?? '';
  const line = `${margin}${key}: ${value}`;
  const existing = new RegExp(`^${margin}${key.replaceAll('_', '[-_ ]?')}[ \\t]*:.*$`, 'gim');
  const changed = existing.test(fields) ? fields.replace(existing, line) : `${fields}${line}\n`;
  return opening + changed + closing + body;
}

export function todayAsDate(): string {
  const now = new Date();
  return new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}
