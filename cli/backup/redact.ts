import type { Config } from '../../daemon/config/load.ts';
import { Secrets } from '../../daemon/secrets.ts';
import { readTextFile } from '../../daemon/text-file.ts';

const MARK = '[redacted]';

const SECRET_KEY =
  /key(?!word)|token|secret|passw|passphrase|webhook|topic|credential|authorization|cookie|dead.?mans.?switch.?url/i;

/** A parser would drop the comments, where old keys are kept, so the text is read as a row of these. */
const TOKEN = new RegExp(
  [
    /^[ \t]*(?<hash>#[# \t]*)?\[\[?[ \t]*(?<header>[\w-][\w."' -]*)\]\]?/,
    /(?<![\w.-])(?<key>(?:[\w.-]|"[\w. -]+"|'[\w. -]+'){1,200})[ \t]*=[ \t]*(?<bare>[^\s"'[\]{}#,$=]{8,}=*)?/,
    /(?<long>(?="{3}|'{3})(?<=[=,[]\s*)(?:"{3}(?:\\[\s\S]|[^\\])*?"{3,5}|'{3}[\s\S]*?'{3,5}))/,
    /(?<short>(?<!\\)"(?:\\.|[^"\\\n])*"|(?<!\w)'[^'\n]*')/,
    /[[\]{}\n]/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gm',
);

type Token = Partial<Record<'hash' | 'header' | 'key' | 'bare' | 'long' | 'short', string>>;

/** What may stand beside a `${NAME}` and give nothing away. */
const HARMLESS = /^(\W*|(bearer|basic) +|\w+:\/\/[\w.:-]*\/?)$/i;

/** Only a value that looks generated is looked for everywhere. A word may as well be the name of a job. */
class GeneratedSecrets extends Secrets {
  override add(value: string): void {
    const isMixed = /\d/.test(value) && /[a-z]/i.test(value);
    if (/^\S{16,}$/.test(value) && (isMixed || /[a-z\d]{16}/i.test(value))) super.add(value);
  }
}

/** The text of a config file with its secrets marked out, or `undefined` if it holds none. */
export function withoutSecrets(path: string, config: Config): string | undefined {
  const secrets = new GeneratedSecrets();
  secrets.addConfig(config);
  const text = readTextFile(path) ?? '';

  const byKey = replaceSecrets(text, (value) =>
    value
      .split(/(\$\{[A-Za-z_]\w*\})/)
      .map((part, index, parts) => {
        if (index % 2 === 1 || part === '' || (parts.length > 1 && HARMLESS.test(part))) return part;
        secrets.add(part.replace(/^(bearer|basic) +/i, ''));
        return MARK;
      })
      .join(''),
  );
  const redacted = secrets.redact(byKey);
  return redacted === text ? undefined : redacted;
}

function replaceSecrets(text: string, replace: (value: string) => string): string {
  let table = '';
  let commentedTable = '';
  let inlineTables: string[] = [];
  let key = '';
  let openLists = 0;

  const isSecretHere = (value: string): boolean =>
    [table, commentedTable].some((outer) => isSecret([outer, ...inlineTables, key].join('.'), value));

  return text.replace(TOKEN, (token: string, ...rest: unknown[]) => {
    const { hash, header, key: newKey, bare, long, short } = rest.at(-1) as Token;
    if (header) {
      if (!hash) table = header;
      [commentedTable, inlineTables, key, openLists] = [header, [], '', 0];
    } else if (newKey) {
      key = newKey;
      // Only a comment can hold text without quotes. Anything else is a number or a date.
      if (bare && !/^[\d_.:+TZ-]+$/.test(bare) && isSecretHere(bare))
        return token.slice(0, -bare.length) + replace(bare);
    } else if (long || short) {
      const quote = token.slice(0, long ? 3 : 1);
      const value = token.slice(quote.length, -quote.length);
      if (isSecretHere(value)) return quote + replace(value) + quote;
    } else if (token === '{') inlineTables.push(key);
    else if (token === '}') key = inlineTables.pop() ?? key;
    else if (token === '[') openLists++;
    else if (token === ']') openLists = Math.max(openLists - 1, 0);
    else if (openLists === 0) key = '';
    return token;
  });
}

/** `path` is the dotted path of the key that the value is under. */
function isSecret(path: string, value: string): boolean {
  const [key = '', table] = path.toLowerCase().replace(/["' ]/g, '').split('.').reverse();
  // These addresses are their own passwords.
  if (key === 'ics') return value.includes('://');
  return (
    SECRET_KEY.test(key) ||
    (table === 'webhook' && key === 'url') ||
    /^\w+:\/\/[^/@\s]+:[^/@\s$]+@/.test(value)
  );
}
