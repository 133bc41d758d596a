const COMMAND = /^\s*\/([\w:-]+)(?:\s+(.*))?$/s;

/** Reads `/name arguments`. A path such as `/etc/hosts` is not a command. */
export function parseSlashCommand(text: string): { name: string; args: string } | undefined {
  const [, name, args = ''] = COMMAND.exec(text) ?? [];
  return name ? { name, args: args.trim() } : undefined;
}
