/** A comment counts as one word, so that an apostrophe in it opens no quote. */
const WORD = /#[^\n]*|(?:"[^"]*"|'[^']*'|\\.|[^\s;|&<>()"'\\])+/gs;
const QUOTED_PART = /"([^"]*)"|'([^']*)'|\\(.)/gs;

/**
 * The words of a command without their quotes, and with the given variables put in. It runs before each turn, so it
 * does without the shell parser, which is slow to load.
 */
export function commandWords(command: string, variables: Record<string, string>): string[] {
  return (command.match(WORD) ?? []).map((word) =>
    word
      .replace(QUOTED_PART, '$1$2$3')
      .replace(/\$\{?([A-Z_]+)\}?/g, (whole, name) => variables[name] ?? whole),
  );
}
