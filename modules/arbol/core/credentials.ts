import { Buffer } from 'node:buffer';
import { type Fields, failure } from './action.ts';
import { expand, expandAll, VARIABLE } from './variables.ts';

const USERINFO = /(?<=^https?:\/\/)[^/?#]*(?=@)/i;
const SECRET_PARAMETER =
  /[?&;](?:[\w.-]*(?:key|token|secret|password|passwd|signature|authorization)|(?:[\w.-]*[_.-])?(?:o?auth|pass|pwd|sig|jwt))=([^&#]+)/gi;
const SECRET_PATH = /hooks\.slack\.com\/|\/api\/webhooks\/\d/i;

/** A shorter value, such as a language, would be found in ordinary text. */
const MIN_SECRET_LENGTH = 8;

export type Hide = (text: string) => string;

/** The password, or a user name that stands alone, and the values of parameters such as `token`. */
function credentialsIn(address: string): string[] {
  const [user = '', ...password] = USERINFO.exec(address)?.[0].split(':') ?? [];
  const parameters = [...address.matchAll(SECRET_PARAMETER)].map((match) => match[1] ?? '');
  return [password.join(':') || user, ...parameters].filter(Boolean);
}

/** Whether an address holds a credential itself, and not as a `${NAME}`. */
export function hasWrittenSecret(address: string): boolean {
  return SECRET_PATH.test(address) || credentialsIn(address).some((value) => !value.includes('${'));
}

/** Such an address is told to nobody but its own server. */
export function isPrivate(address: string): boolean {
  return address.includes('${') || hasWrittenSecret(address);
}

/** Fills in the variables, and moves `user:password@` to a Basic header, since `fetch` refuses and quotes it. */
export function requestOf(
  address: string,
  headers: Record<string, string>,
  env: Fields,
): { url: URL; headers: Record<string, string> } {
  const escaped = address.replace(USERINFO, (userinfo) =>
    userinfo.replace(VARIABLE, (variable) => encodeURIComponent(expand(variable, env))),
  );
  const expanded = expand(escaped, env);
  if (!URL.canParse(expanded))
    throw failure(
      'blocked',
      'The address is not a valid URL. Correct it in the flow or in .env, and percent-encode any password in it.',
    );

  const url = new URL(expanded);
  const given = expandAll(headers, env);
  if ((url.username || url.password) && !Object.keys(given).some((name) => /^authorization$/i.test(name)))
    given.authorization = `Basic ${Buffer.from(decoded(`${url.username}:${url.password}`)).toString('base64')}`;
  url.username = '';
  url.password = '';
  return { url, headers: given };
}

/** Takes a source's secrets out of what its server sends back. The origin is no secret: links need it. */
export function hiderOf(address: string, headers: Record<string, string>, env: Fields): Hide {
  const lookUp = (_: string, name: string): string => String(env[name] ?? '');
  const expanded = address.replace(VARIABLE, lookUp);
  const origin = URL.canParse(expanded) ? `${new URL(expanded).origin}/` : '';
  const variables = [address, ...Object.values(headers)].join(' ').match(VARIABLE) ?? [];

  const forms = [
    ...variables.map((variable) => variable.replace(VARIABLE, lookUp)),
    ...credentialsIn(expanded),
  ]
    .filter((value) => value.length >= MIN_SECRET_LENGTH && !origin.includes(value))
    .flatMap((value) => [value, decoded(value), encodeURIComponent(value)])
    .sort((a, b) => b.length - a.length);
  return (text) => forms.reduce((rest, form) => rest.replaceAll(form, 'REDACTED'), text);
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    // A lone % stands for itself.
    return text;
  }
}
