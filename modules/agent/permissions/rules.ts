import { foldPath } from '../../../daemon/lib/files/path-spelling.ts';
import { matchesWildcard } from '../../../daemon/lib/text/wildcards.ts';

export const RULE_ADVICE = 'Write a tool name, or Tool(pattern) as in Bash(git log *).';

const RULE = /^([\w*-]+)(?:\((.+)\))?$/s;

/** `Tool` or `Tool(specifier)`. */
export interface Rule {
  text: string;
  tool: string;
  /** Undefined when the rule covers every use of the tool. */
  specifier: string | undefined;
}

export function isRule(text: string): boolean {
  return RULE.test(text.trim());
}

export function parseRule(written: string): Rule {
  const text = written.trim();
  const [, tool, specifier] = RULE.exec(text) ?? [];
  if (!tool) throw new Error(`"${text}" is not a rule. ${RULE_ADVICE}`);
  return {
    text,
    tool: tool === 'Task' ? 'Agent' : tool,
    specifier: specifier === '*' ? undefined : specifier?.trim(),
  };
}

/** `mcp__server` covers all of that server's tools. */
export function namesTool({ tool }: Rule, name: string): boolean {
  const isServer = /^mcp__(?!.*__)/.test(tool);
  return (
    matchesWildcard(tool.toLowerCase(), name.toLowerCase()) || (isServer && name.startsWith(`${tool}__`))
  );
}

/** `git log *`, and its older spelling `git log:*`, cover `git log` itself but not `git logs`. */
export function matchesCommand(specifier: string, command: string): boolean {
  const pattern = specifier.replace(/:\*$/, ' *');
  return (
    matchesWildcard(pattern, command) ||
    (pattern.endsWith(' *') && matchesWildcard(pattern.slice(0, -2), command))
  );
}

/** For restrictions. Any word but an option may be a path, the program too: macOS runs `RM` as `rm`. */
export function foldCommand(command: string): string {
  return command.replace(/\S+/g, (word) => (word.startsWith('-') ? word.normalize('NFC') : foldPath(word)));
}

/** Whether a command that starts so, and goes on in a way that is not yet known, could come to match. */
export function mayMatchCommand(specifier: string, knownStart: string): boolean {
  const [head = ''] = specifier.replace(/:\*$/, ' *').split('*');
  return head.startsWith(knownStart) || (specifier.includes('*') && knownStart.startsWith(head));
}
