/** `*` stands for any run of characters. No text can make this slow, as it could a regular expression. */
export function matchesWildcard(pattern: string, text: string): boolean {
  const [first = '', ...others] = pattern.split('*');
  const last = others.pop();
  if (last === undefined) return text === first;
  if (!text.startsWith(first)) return false;

  let position = first.length;
  for (const part of others) {
    position = text.indexOf(part, position);
    if (position === -1) return false;
    position += part.length;
  }
  return text.length - last.length >= position && text.endsWith(last);
}

/** A pattern that names a folder covers all that is in it. One that ends in `/*` covers a single level. */
export function matchesNames(pattern: string[], names: string[], fits = matchesName): boolean {
  let reached = new Set([0]);
  for (const part of pattern) {
    const next = new Set<number>();
    for (const depth of reached) {
      if (part === '**') for (let deeper = depth; deeper <= names.length; deeper++) next.add(deeper);
      else if (depth < names.length && fits(part, names[depth] ?? '')) next.add(depth + 1);
    }
    reached = next;
  }
  return pattern.at(-1) === '*' ? reached.has(names.length) : reached.size > 0;
}

/** A file's name also takes `?` and `[a-z]`, as in .gitignore. */
export function matchesName(pattern: string, name: string): boolean {
  if (matchesWildcard(pattern, name)) return true;
  if (!/[?[]/.test(pattern)) return false;

  const characters = [...name];
  let reached = new Set([0]);
  for (const part of pattern.match(/\[!?[^\]\\]{1,255}\]|./gsu) ?? []) {
    const fits = characterTest(part);
    const next = new Set<number>();
    if (part === '*') for (let end = Math.min(...reached); end <= characters.length; end++) next.add(end);
    else for (const at of reached) if (at < characters.length && fits(characters[at] ?? '')) next.add(at + 1);
    reached = next;
  }
  return reached.has(characters.length);
}

function characterTest(part: string): (character: string) => boolean {
  if (part.length <= 2) return (character) => part === '?' || character === part;
  try {
    const set = new RegExp(part.replace(/^\[!/, '[^'), 'u');
    return (character) => set.test(character);
  } catch {
    return () => false;
  }
}

/** `example.com` is that host alone, and `*.example.com` any host below it. */
export function matchesHost(pattern: string, hostname: string): boolean {
  const normalise = (name: string): string => name.trim().toLowerCase().replace(/\.$/, '');
  return matchesWildcard(normalise(pattern.replace(/^domain:/, '')), normalise(hostname));
}
