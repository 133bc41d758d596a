import { loadConfig } from '../../daemon/config/load.ts';
import { readTextFile } from '../../daemon/text-file.ts';

const READ_BY_PULSE = /^(ANTHROPIC|OPENAI|ELEVENLABS|NTFY|TELEGRAM)_/;

/** The variables that Pulse or its config reads, which this shell has and a service would not. */
export function shellOnlyVariables(home: string): string[] {
  const { env, paths } = loadConfig(home, { HOME: process.env.HOME });
  const text = readTextFile(paths.config) ?? '';
  const named = [...text.replace(/^[ \t]*#.*/gm, '').matchAll(/\$\{?([A-Z_][A-Z\d_]*)/g)].map(
    ([, name]) => name,
  );

  return Object.keys(process.env).filter(
    (name) =>
      (READ_BY_PULSE.test(name) || named.includes(name)) &&
      !/^(PATH|PWD|USER|LOGNAME|SHELL|LANG|TZ|TMPDIR|PULSE_\w+)$/.test(name) &&
      env[name] === undefined,
  );
}
