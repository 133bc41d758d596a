import { spawn } from 'node:child_process';
import { closeSync, existsSync, fstatSync, openSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram } from '../../daemon/children.ts';
import { messageOf } from '../../daemon/errors.ts';
import { homePaths } from '../../daemon/home.ts';
import { lastingNodePath } from '../../daemon/process/installation.ts';
import { MARKER_VARIABLE } from '../../daemon/process/processes.ts';
import type { Relauncher } from '../../daemon/process/restarts.ts';
import { truncate } from '../../daemon/text.ts';
import { outputFiles } from './output-files.ts';

/**
 * Lets the daemon restart itself by running `pulse restart` in a session of its own, which the daemon's stop does not
 * end. That command is the installed version, so one that cannot run leaves the daemon as it is.
 */
export function relauncherOf(home: string, entryPoint: string, port: () => number | undefined): Relauncher {
  const firstNode = lastingNodePath();

  const relaunch = async (): Promise<string> => {
    const node = existsSync(firstNode) ? firstNode : findProgram('node', process.env.PATH);
    if (!node) return `${firstNode} is gone, and there is no other Node on its PATH.`;
    if (!existsSync(entryPoint)) return `${entryPoint} is gone.`;

    const { [MARKER_VARIABLE]: _, ...env } = process.env;
    // A file, since a pipe would break when this process ends.
    const outputPath = join(homePaths(home).state, 'restart.log');
    const output = openSync(outputPath, 'w', 0o600);
    const child = spawn(node, [entryPoint, 'restart', '--home', home], {
      cwd: home,
      env: { ...env, ...(port() && { PULSE_PORT: String(port()) }) },
      detached: true,
      stdio: ['ignore', output, output],
    });
    closeSync(output);
    await new Promise((resolve, reject) => child.once('exit', resolve).once('error', reject));

    const said = readFileSync(outputPath, 'utf8').replace(/^pulse: /m, '');
    rmSync(outputPath);
    return truncate(said.trim().replace(/\s+/g, ' '), 400) || '`pulse restart` ended without a word.';
  };
  return { isAutomatic: isInBackground(home), relaunch: () => relaunch().catch(messageOf) };
}

/** `pulse start` and the services give the daemon one of these files as its output. */
function isInBackground(home: string): boolean {
  const own = fstatSync(1);
  return [true, false].some((isService) => {
    const file = statSync(outputFiles(home, { isService }).stdout, { throwIfNoEntry: false });
    return file?.ino === own.ino && file.dev === own.dev;
  });
}
