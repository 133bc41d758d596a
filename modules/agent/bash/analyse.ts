import { type Command, forEachChild, parse, type Redirect, type SyntaxNode } from 'unbash';
import type { Action } from '../permissions/actions.ts';
import type { Places } from '../permissions/places.ts';
import { ShellPaths } from './shell-paths.ts';
import { programName, type ShellWord, toShellWord } from './words.ts';
import { isInterpreter, unwrap } from './wrappers.ts';

const MAX_NESTING = 6;
const MAX_ACTIONS = 5000;
const MAX_RUNNER_ARGUMENTS = 30;

/** Setting any other variable in capitals, such as PATH or GIT_PAGER, can change what a program runs. */
const HARMLESS_VARIABLE =
  /^(LANG|LC_\w+|TZ|TERM|CI|NO_COLOR|FORCE_COLOR|COLUMNS|LINES|(?!.*(proxy|config))[a-z_][a-z\d_]*)$/;

/** Bash runs a substitution that it finds inside an array index, even in text that was quoted. */
const INDEX_WITH_CODE = /\[[^\]]{0,200}(\$\(|`)/;

const HARMLESS_DEVICE = /^\/dev\/(null|stdout|stderr|stdin|zero|u?random)$/;

/** Everything that a shell command would do, as far as that can be told without running it. */
export function analyseCommand(script: string, places: Places, isSandboxed: boolean): Action[] {
  const analysis = new Analysis(new ShellPaths(places), isSandboxed);
  try {
    analysis.addScript(script, 0);
  } catch {
    analysis.unknown('The command is too large or too deeply nested to check.');
  }
  return analysis.actions;
}

class Analysis {
  readonly actions: Action[] = [];
  private readonly paths: ShellPaths;
  private readonly isSandboxed: boolean;

  constructor(paths: ShellPaths, isSandboxed: boolean) {
    this.paths = paths;
    this.isSandboxed = isSandboxed;
  }

  unknown(reason: string): void {
    this.actions.push({ kind: 'unknown', reason });
  }

  addScript(script: string, nesting: number): void {
    this.visit(parse(script), nesting, false);
  }

  private visit(node: SyntaxNode, nesting: number, isInLoop: boolean): void {
    if (nesting > MAX_NESTING || this.actions.length > MAX_ACTIONS) throw new RangeError('too much');

    const doubt = doubtAbout(node);
    if (doubt) this.unknown(doubt);
    if (node.type === 'Command') this.addSimpleCommand(node, nesting, isInLoop);
    if (node.type === 'Redirect') this.addRedirect(node);
    if (node.type === 'For') for (const word of node.wordlist ?? []) this.mention(toShellWord(word));

    const repeats = isInLoop || node.type === 'For' || node.type === 'While';
    forEachChild(node, (child) => this.visit(child, nesting, repeats));
  }

  private addSimpleCommand({ name, prefix, args }: Command, nesting: number, isInLoop: boolean): void {
    const assignments = prefix.filter((item) => item.type === 'Assignment');
    for (const { value } of assignments) if (value.type === 'Word') this.mention(toShellWord(value));

    const settings = assignments.map(({ text }) => ({ text, value: text, isDynamic: false }));
    const words = [...settings, ...(name ? [name, ...args] : []).map(toShellWord)];
    if (isInLoop && name?.value === 'cd') this.unknown('It changes folder in a loop.');
    this.addCommand(words, nesting);
  }

  private addCommand(words: ShellWord[], nesting: number): void {
    if (nesting > MAX_NESTING) throw new RangeError('too deep');

    const programAt = words.findIndex(({ value }) => !/^[A-Za-z_]\w*\+?=/.test(value));
    const assignments = programAt === -1 ? words : words.slice(0, programAt);
    const settings = assignments.filter(
      ({ value }) => !HARMLESS_VARIABLE.test(value.split(/\+?=/, 1)[0] ?? ''),
    );
    const [program, ...args] = words.slice(assignments.length);
    if (!program) {
      if (settings.length > 0) this.addAction(settings, [], false);
      return;
    }
    if (program.isDynamic || /\s/.test(program.value)) {
      this.unknown(`The program \`${program.text.slice(0, 80)}\` is known only when it runs.`);
      return;
    }

    if (program.value === 'cd' || program.value === 'pushd') {
      if (!this.paths.changeFolder(args[0]))
        this.unknown('It changes to a folder that is known only when it runs.');
    }

    const inner = unwrap(program, args);
    const isTransparent = ('isTransparent' in inner && inner.isTransparent) || program.value === 'cd';
    this.addAction(settings, [program, ...args], isTransparent && settings.length === 0);

    if (inner.kind === 'unknown') this.unknown(inner.reason);
    if (inner.kind === 'script') this.addScript(inner.script, nesting + 1);
    if (inner.kind === 'commands')
      for (const command of inner.commands) this.addCommand(command, nesting + 1);
    if (inner.kind === 'somewhere') this.addRunnerCommand(program, args, nesting);
    if (!isTransparent || program.value === 'cd') for (const word of args) this.mention(word);
  }

  /** With no options, the command starts at the first argument. With any, where it starts is not certain. */
  private addRunnerCommand(program: ShellWord, args: ShellWord[], nesting: number): void {
    const name = programName(program);
    const simpleOptions = name === 'xargs' ? /^-([0rt]|[nPL]\d+)$/ : /^$/;
    const start = args.findIndex(({ value }) => !simpleOptions.test(value));
    const fromInput = name === 'xargs' ? [{ text: '$input', value: '$input', isDynamic: true }] : [];
    if (start === -1) return;

    if (/^(sudo|doas|setsid|busybox|caffeinate|xargs)$/.test(name) && !args[start]?.value.startsWith('-')) {
      this.addCommand([...args.slice(start), ...fromInput], nesting + 1);
      return;
    }

    this.unknown(`What \`${name}\` would run cannot be told for certain.`);
    // Deny rules still get to see each command that it could be.
    for (let index = 0; index < Math.min(args.length, MAX_RUNNER_ARGUMENTS); index++)
      this.addAction([], args.slice(index), true);
  }

  private addAction(settings: ShellWord[], command: ShellWord[], isTransparent: boolean): void {
    const words = [...settings, ...command];
    const [program, ...args] = command;
    const values = (list: ShellWord[]): string[] => list.map(({ value }) => value);
    const bare = program ? [programName(program), ...values(args)] : [];
    const firstDynamic = command.findIndex(({ isDynamic }) => isDynamic);

    this.actions.push({
      kind: 'command',
      spellings: [values(words).join(' '), words.map(({ text }) => text).join(' ')],
      disguises: [values(command).join(' '), bare.join(' ')],
      knownStart: firstDynamic === -1 ? undefined : `${bare.slice(0, firstDynamic).join(' ')} `,
      isTransparent,
      isInterpreter:
        settings.length > 0 ||
        (program !== undefined && (isInterpreter(program) || program.value.includes('/'))),
    });
  }

  private addRedirect({ operator, target }: Redirect): void {
    const word = target && toShellWord(target);
    const isDuplication = (operator === '>&' || operator === '<&') && /^(\d+-?|-)$/.test(word?.text ?? '');
    if (!word || isDuplication || HARMLESS_DEVICE.test(word.text)) return;
    // The command in it is judged like any other.
    if (target?.parts?.length === 1 && target.parts[0]?.type === 'ProcessSubstitution') return;

    const targets = this.paths.exactly(word);
    if (!targets || /^\/dev\/(tcp|udp)\//.test(word.value)) {
      this.unknown(`Where \`${operator} ${word.text.slice(0, 80)}\` leads is known only when it runs.`);
      this.mention(word);
      return;
    }
    for (const found of targets)
      this.actions.push({ kind: operator === '<' ? 'read' : 'edit', target: found });
  }

  private mention(word: ShellWord): void {
    if (this.actions.length > MAX_ACTIONS) throw new RangeError('too much');
    for (const target of this.paths.possibly(word))
      this.actions.push({ kind: 'mention', target, isSandboxed: this.isSandboxed });
  }
}

/** Why a piece of syntax cannot be judged, if it cannot. Bash evaluates a variable in arithmetic as code. */
function doubtAbout(node: SyntaxNode): string | undefined {
  const evaluates = "It evaluates a variable's content, which could be code.";
  switch (node.type) {
    case 'Script':
      return node.errors?.length ? `The command cannot be parsed: ${node.errors[0]?.message}.` : undefined;
    case 'Function':
    case 'Coproc':
    case 'Select':
      return 'It defines a function, a coprocess or a menu.';
    case 'For':
      return HARMLESS_VARIABLE.test(node.name.value) ? undefined : `It sets ${node.name.value}.`;
    case 'FileDescriptorVariable':
      return `It sets ${node.name}.`;
    case 'CommandExpansion':
    case 'ProcessSubstitution':
      return node.script ? undefined : 'A substitution in it cannot be parsed.';
    case 'ArithmeticCommandExpansion':
    case 'Slice':
    case 'Transform':
    case 'Unknown':
      return evaluates;
    case 'ArithmeticWord':
      return /^\d+$/.test(node.value) ? undefined : evaluates;
    case 'ParameterExpansion':
      return node.prefix === '!' || (node.index && !/^(\d+|[@*])$/.test(node.index.text))
        ? evaluates
        : undefined;
    case 'Assignment':
      return node.index || node.value.type === 'ArrayValue' ? evaluates : undefined;
    case 'TestUnary':
    case 'TestBinary':
      return /^-(v|R|eq|ne|lt|le|gt|ge)$/.test(node.operator) ? evaluates : undefined;
    case 'Word':
      return INDEX_WITH_CODE.test(node.value) ? evaluates : undefined;
    default:
      return undefined;
  }
}
