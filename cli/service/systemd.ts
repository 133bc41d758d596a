import { join } from 'node:path';
import { resolveUserPath } from '../../daemon/home.ts';
import { CommandError } from '../../daemon/lib/command/client.ts';
import { fillTemplate, type Launch, serviceName } from '../../daemon/lib/command/launch.ts';
import { demand, query, requirePrintable, type Service } from './contract.ts';
import { outputFiles } from './output-files.ts';

const QUOTED = /"((?:[^"\\]|\\.)*)"/g;

// systemd expands % everywhere, and $ in a command's arguments. It reads no quotes in a file's path.
const literal = (text: string): string => text.replaceAll('%', '%%');
const word = (text: string): string => `"${literal(text).replace(/["\\]/g, '\\$&')}"`;
const argument = (text: string): string => word(text).replaceAll('$', '$$$$');

export function systemdUnitFolder(): string {
  return join(
    resolveUserPath('/', process.env.XDG_CONFIG_HOME || '~/.config', process.env),
    'systemd',
    'user',
  );
}

export function systemdService(home: string): Service {
  const name = `${serviceName(home)}.service`;
  const systemctl = (...args: string[]): Promise<void> => demand('systemctl', '--user', ...args);

  return {
    kind: 'systemd',
    name,
    file: join(systemdUnitFolder(), name),
    define,
    readDefinition,
    spell: (place, path) => ({ program: word, argument, file: literal })[place](path),
    reload: () => systemctl('daemon-reload'),
    // Containers and some WSL systems have the command, and no manager behind it.
    isAvailable: async () => (await query('systemctl', '--user', 'show-environment')).ok,
    async enable() {
      await systemctl('daemon-reload');
      await systemctl('enable', name);
    },
    async disable(removeFile) {
      await systemctl('disable', name);
      removeFile();
      await systemctl('daemon-reload');
    },
    // A plain start would sit out the pause that follows a failure. A restart also goes on when systemd ends its caller.
    start: () => systemctl('restart', name),
    stop: () => systemctl('stop', name),
    state: async () => (await query('systemctl', '--user', 'is-active', name)).output,
    async lingerFix() {
      const user = String(process.getuid?.());
      const { output } = await query('loginctl', 'show-user', user, '--property=Linger');
      // loginctl refuses to show a user who has neither a session nor lingering.
      return /Linger=no|not logged in or lingering/.test(output) ? 'loginctl enable-linger' : undefined;
    },
  };
}

function define(launch: Launch): string {
  requirePrintable(launch);
  const { node, entry, home, env } = launch;
  if (/["'\\]/.test(node)) {
    throw new CommandError(
      'invalid_path',
      `systemd cannot run ${node}, which holds a quote or a backslash. Move Node.`,
    );
  }

  const { stdout, stderr } = outputFiles(home, { isService: true });

  return fillTemplate('pulse.service', {
    node: word(node),
    entry: argument(entry),
    home: argument(home),
    environment: Object.entries(env)
      .map(([key, value]) => `Environment=${word(`${key}=${value}`)}`)
      .join('\n'),
    stdout: literal(stdout),
    stderr: literal(stderr),
  });
}

function readDefinition(text: string): ReturnType<Service['readDefinition']> {
  const wordsOf = (key: string): string[] =>
    text
      .split('\n')
      .filter((line) => line.startsWith(`${key}=`))
      .flatMap((line) => [...line.matchAll(QUOTED)])
      .map(([, word = '']) => word.replace(/\\(.)/g, '$1').replaceAll('%%', '%'));

  const stderr = /^StandardError=append:(.*)$/m.exec(text)?.[1]?.replaceAll('%%', '%');
  const [node, entry] = wordsOf('ExecStart');
  const env = Object.fromEntries(wordsOf('Environment').map((pair) => pair.split(/=(.*)/s, 2)));
  return { node, entry: entry?.replaceAll('$$', '$'), stderr, env };
}
