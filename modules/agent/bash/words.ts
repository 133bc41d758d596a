import type { CommandArgument, WordPart } from 'unbash';

/** A word of a command. */
export interface ShellWord {
  /** As written. */
  text: string;
  /** With quotes removed. Expansions stay as they were written. */
  value: string;
  /** What it becomes is known only when it runs. */
  isDynamic: boolean;
}

export function toShellWord(argument: CommandArgument): ShellWord {
  if (argument.type === 'Assignment') return { text: argument.text, value: argument.text, isDynamic: true };

  const { text, value, parts = [] } = argument;
  // Bash ends a word at a NUL, which would make it another word than the one that is judged.
  return { text, value, isDynamic: !parts.every(isLiteral) || value.includes('\0') };
}

function isLiteral(part: WordPart): boolean {
  if (part.type === 'DoubleQuoted') return part.parts.every(isLiteral);
  return part.type === 'Literal' || part.type === 'SingleQuoted' || part.type === 'AnsiCQuoted';
}

/** In lower case, since macOS finds a program by any. */
export function programName(word: ShellWord): string {
  return word.value.slice(word.value.lastIndexOf('/') + 1).toLowerCase();
}
