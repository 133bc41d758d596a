import { MINUTE_MS, systemClock } from '../../../daemon/clock.ts';
import { type Config, loadConfig } from '../../../daemon/config/load.ts';
import { messageOf } from '../../../daemon/errors.ts';
import { CommandError } from '../../../daemon/lib/command/client.ts';
import { moduleSettings } from '../../../daemon/lib/command/module-settings.ts';
import { plain } from '../../../daemon/lib/command/terminal.ts';
import { requestOutside } from '../../../daemon/lib/net/outside-request.ts';
import { Catalogue } from '../catalogue.ts';
import { arbolSchema } from '../config.ts';
import { workerName } from '../workers/plan.ts';

/** Calls the deployed Worker of an action or a pipeline at `/`, or of a flow at any other path. */
export async function callRemote<Answer>(
  home: string,
  name: string,
  path: string,
  input?: object,
): Promise<Answer> {
  const config = loadConfig(home, process.env);
  const { workers_url } = moduleSettings(config, 'arbol', arbolSchema).arbol;
  if (!workers_url?.includes('{worker}'))
    throw new CommandError(
      'invalid_config',
      'Set workers_url = "https://{worker}.YOUR-SUBDOMAIN.workers.dev" under [arbol] in PULSE.toml.',
    );

  const isPipeline = new Catalogue(config.paths.user).pipelineNames().includes(name);
  const worker = workerName(path !== '/' ? 'f' : isPipeline ? 'p' : 'a', name);
  const { status, body } = await requestOutside(systemClock, {
    url: workers_url.replace('{worker}', worker).replace(/\/+$/, '') + path,
    method: 'POST',
    headers: { authorization: `Bearer ${tokenOf(config)}`, 'content-type': 'application/json' },
    body: input && JSON.stringify(input),
    timeoutMs: 15 * MINUTE_MS,
    signal: new AbortController().signal,
  }).catch((error) => {
    throw new CommandError('no_answer', messageOf(error));
  });
  if (status === 200) return JSON.parse(body.toString());

  const advice =
    status === 401
      ? 'ARBOL_AUTH_TOKEN is not the one that was deployed.'
      : plain(body.toString().slice(0, 300));
  throw new CommandError(
    'arbol_failed',
    `${worker} answered ${status}. ${status === 404 ? 'Run `pulse arbol deploy`.' : advice}`,
  );
}

/** What the deployed Workers take as proof. */
export function tokenOf({ env }: Config): string {
  const token = env.ARBOL_AUTH_TOKEN ?? '';
  if (token.length >= 16) return token;
  throw new CommandError(
    'invalid_config',
    'Put ARBOL_AUTH_TOKEN in .env: 16 characters or more, such as from `openssl rand -hex 32`.',
  );
}
