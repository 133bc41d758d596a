import { programName, type ShellWord } from './words.ts';

// What programs do with the rest of their command line, for those that run it as a command.

const SHELL = /^(ba|da|a|z|k|c|tc|fi)?sh$/;
const POSIX_SHELL = /^(ba|da)?sh$/;

const INTERPRETER =
  /^(python[\d.]*|pypy\d?|node(js)?|deno|bunx?|tsx|npx|uvx?|perl[\d.]*|ruby|php[\d.]*|lua(jit)?[\d.]*|Rscript|julia|java|tclsh|expect|[gmn]?awk|g?sed|osascript|pwsh|source|\.|eval|exec|ssh|make)$/;

/** They change only how a command runs. Each has the options that can be skipped, with their values. */
const TRANSPARENT = new Map([
  ['builtin', /^/],
  ['command', /^(-p )?/],
  ['env', /^((-i|-|-u \w+) )*/],
  ['exec', /^/],
  ['nice', /^(-n -?\d+ |-\d+ )?/],
  ['nohup', /^/],
  ['stdbuf', /^(-[ioe]\w+ )*/],
  ['time', /^(-p )?/],
  ['timeout', /^((-[sk] \w+|--foreground|--preserve-status) )*[\d.]+[smhd]? /],
]);

/** They run a command too, but with other rights, input or timing, so they need a rule of their own. */
const RUNNERS =
  /^(busybox|caffeinate|chroot|chrt|doas|flock|ionice|ltrace|nsenter|parallel|runuser|script|setsid|strace|su|sudo|taskset|unshare|watch|xargs)$/;

/** They make a later command mean something else, or run text at another time. */
const REDEFINING = /^(alias|bind|compgen|complete|enable|fc|hash|let|mapfile|readarray|shopt|trap)$/;

const FIND_RUNS = /^-(exec|execdir|ok|okdir)$/;

/** Each may take in all the words after it. */
const MAX_FIND_COMMANDS = 30;

export type Unwrapped =
  | { kind: 'plain' }
  /** It runs exactly these commands. */
  | { kind: 'commands'; commands: ShellWord[][]; isTransparent: boolean }
  | { kind: 'script'; script: string; isTransparent: boolean }
  /** It runs a command that starts somewhere among its arguments. */
  | { kind: 'somewhere' }
  | { kind: 'unknown'; reason: string };

export function isInterpreter(word: ShellWord): boolean {
  const name = programName(word);
  return [SHELL, INTERPRETER, RUNNERS].some((pattern) => pattern.test(name)) || TRANSPARENT.has(name);
}

export function unwrap(program: ShellWord, args: ShellWord[]): Unwrapped {
  const name = programName(program);
  // A program of that name in some other folder, or in other letters, could be anything.
  const isGenuine =
    program.value.endsWith(name) && /^(\/usr)?(\/bin\/)?$/.test(program.value.slice(0, -name.length));

  if (REDEFINING.test(name))
    return { kind: 'unknown', reason: `\`${name}\` can change what other commands do.` };
  if (namesVariable(name, args))
    return { kind: 'unknown', reason: `\`${name}\` sets or evaluates a variable here.` };
  if (SHELL.test(name)) return unwrapShell(name, args, isGenuine);
  if (name === 'eval') return asScript(args, true);
  if (name === 'find') return unwrapFind(args);
  if (name === 'source' || name === '.') return isStream(args[0]) ? unreadable(name) : { kind: 'plain' };
  if (RUNNERS.test(name)) return { kind: 'somewhere' };

  const options = TRANSPARENT.get(name);
  if (!options || args.length === 0) return { kind: 'plain' };

  const skipped = options.exec(
    args.map(({ value, isDynamic }) => `${isDynamic || /\s/.test(value) ? '?' : value} `).join(''),
  )?.[0];
  const command = skipped === undefined ? [] : args.slice(skipped.split(' ').length - 1);
  if (skipped !== undefined && command.length === 0) return { kind: 'plain' };
  if (name === 'command' && /^-[vV]$/.test(command[0]?.value ?? '')) return { kind: 'plain' };
  if (skipped === undefined || command[0]?.value.startsWith('-'))
    return { kind: 'unknown', reason: `These options of \`${name}\` are not understood.` };
  return { kind: 'commands', commands: [command], isTransparent: isGenuine };
}

/** `printf -v PATH` would change what the next command is, under a rule that only meant to allow printing. */
function namesVariable(name: string, args: ShellWord[]): boolean {
  if (name === 'printf')
    return args[0] !== undefined && (args[0].isDynamic || args[0].value.startsWith('-v'));
  if (name === 'read') return args.some(({ value }) => !/^(-r|[a-z_]+)$/.test(value));
  return (name === 'test' || name === '[') && args.some(({ value }) => value === '-v');
}

function unwrapShell(name: string, args: ShellWord[], isGenuine: boolean): Unwrapped {
  const firstOperand = args.findIndex(({ value }) => !value.startsWith('-'));
  const flags = args.slice(0, firstOperand === -1 ? undefined : firstOperand).map(({ value }) => value);
  const operand = args[firstOperand];
  if (flags.join() === '--version') return { kind: 'plain' };
  if (!operand || operand.value.startsWith('+') || !flags.every((flag) => /^-[celuvx]+$/.test(flag)))
    return unreadable(name);

  if (!flags.some((flag) => flag.includes('c')))
    return isStream(operand) ? unreadable(name) : { kind: 'plain' };
  // Another shell has another grammar, and a login shell runs the user's profile first.
  return POSIX_SHELL.test(name)
    ? asScript([operand], isGenuine && !flags.join().includes('l'))
    : unreadable(name);
}

function unwrapFind(args: ShellWord[]): Unwrapped {
  if (args.filter(({ value }) => FIND_RUNS.test(value)).length > MAX_FIND_COMMANDS)
    return { kind: 'unknown', reason: '`find` runs too many commands to check.' };

  const commands = args.flatMap(({ value }, index) => {
    if (!FIND_RUNS.test(value)) return [];

    const rest = args.slice(index + 1);
    const end = rest.findIndex((word) => word.value === ';' || word.value === '+');
    return [
      rest
        .slice(0, end === -1 ? undefined : end)
        .map((word) => (word.value.includes('{}') ? { ...word, isDynamic: true } : word)),
    ];
  });
  return commands.length === 0 ? { kind: 'plain' } : { kind: 'commands', commands, isTransparent: false };
}

function asScript(words: ShellWord[], isTransparent: boolean): Unwrapped {
  if (words.some(({ isDynamic }) => isDynamic))
    return { kind: 'unknown', reason: 'It runs text that is put together as it goes.' };
  return { kind: 'script', script: words.map(({ value }) => value).join(' '), isTransparent };
}

function isStream(word: ShellWord | undefined): boolean {
  return !word || word.isDynamic || /^\/+(dev|proc)\//.test(word.value);
}

function unreadable(name: string): Unwrapped {
  return { kind: 'unknown', reason: `What \`${name}\` would run cannot be read beforehand.` };
}
