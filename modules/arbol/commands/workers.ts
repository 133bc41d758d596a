import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { findProgram } from '../../../daemon/children.ts';
import { type Config, loadConfig } from '../../../daemon/config/load.ts';
import { CommandError } from '../../../daemon/lib/command/client.ts';
import type { Invocation } from '../../../daemon/lib/command/invocation.ts';
import { moduleSettings } from '../../../daemon/lib/command/module-settings.ts';
import { report } from '../../../daemon/lib/command/terminal.ts';
import { Secrets } from '../../../daemon/secrets.ts';
import { writeFileAtomically } from '../../../daemon/write-file.ts';
import { loadSettings } from '../../agent/offline.ts';
import { BUNDLES, Catalogue, notFound } from '../catalogue.ts';
import { arbolSchema } from '../config.ts';
import { KEY_NAMES, type ModelSettings } from '../workers/model.ts';
import { type PlannedWorker, planWorkers } from '../workers/plan.ts';
import { tokenOf } from './remote.ts';

const BASE_URLS = { anthropic: 'https://api.anthropic.com', openai: 'https://api.openai.com/v1' };

type Options = { out?: string; dryRun?: boolean };

export async function build(invocation: Invocation<Options>): Promise<void> {
  const { folder, workers } = await writeWorkers(loadConfig(invocation.home, process.env), invocation);
  const listed = workers.map(({ name, secrets }) => ({ name, secrets: ['AUTH_TOKEN', ...secrets] }));
  report(invocation.json, { folder, workers: listed }, () => {
    console.log(`Wrote to ${folder}, in the order to deploy them:`);
    for (const { name, files } of workers)
      console.log(`  ${name}${files.Dockerfile ? ' (its container needs Docker to deploy)' : ''}`);
  });
}

export async function deploy(invocation: Invocation<Options>): Promise<void> {
  const config = loadConfig(invocation.home, process.env);
  const { dryRun } = invocation.options;
  const program = findProgram('wrangler', process.env.PATH);
  if (!program)
    throw new CommandError(
      'not_found',
      'wrangler is not on the PATH. Run `npm install -g wrangler`, then `wrangler login`.',
    );
  const token = dryRun ? '' : tokenOf(config);
  const agent = (await loadSettings()).agentSettings(config);
  const values = { ...config.env, ...(agent.api_key && { [KEY_NAMES[agent.provider]]: agent.api_key }) };
  const { folder, workers } = await writeWorkers(config, invocation);

  for (const { name, queue, secrets } of workers) {
    // wrangler may ask questions, so it has the terminal. Its output stays out of ours, which may be JSON.
    const wrangler = (args: string[], input?: string): void => {
      const { status } = spawnSync(program, args, {
        cwd: join(folder, name),
        input,
        stdio: [input ? 'pipe' : 'inherit', 2, 2],
      });
      if (status !== 0)
        throw new CommandError(
          'deploy_failed',
          `\`wrangler ${args.join(' ')}\` failed for ${name}, so the Workers after it were left. Fix that and deploy again.`,
        );
    };
    if (dryRun) {
      wrangler(['deploy', '--dry-run', '--outdir', 'bundle']);
      continue;
    }

    if (queue && spawnSync(program, ['queues', 'info', queue], { cwd: join(folder, name) }).status !== 0)
      wrangler(['queues', 'create', queue]);
    wrangler(['deploy']);
    const given = Object.entries(values).filter(([secret, value]) => value && secrets.includes(secret));
    wrangler(['secret', 'bulk'], JSON.stringify({ ...Object.fromEntries(given), AUTH_TOKEN: token }));
  }

  const names = workers.map(({ name }) => name);
  report(invocation.json, { folder, workers: names }, () => {
    console.log(`${dryRun ? 'Checked' : 'Deployed'} ${names.join(', ')}.`);
    for (const { queue } of dryRun ? [] : workers.filter((worker) => worker.queue))
      console.log(`${queue} also runs here until you pause its job: see \`pulse jobs list\`.`);
  });
}

async function writeWorkers(
  config: Config,
  { args, options }: Invocation<Options>,
): Promise<{ folder: string; workers: PlannedWorker[] }> {
  const workers = await plan(config, args);
  const secrets = new Secrets();
  secrets.addConfig(config);
  const leaky = workers.find(({ files }) =>
    Object.values(files).some((text) => secrets.redact(text) !== text),
  );
  if (leaky)
    throw new CommandError(
      'invalid_config',
      `${leaky.name} would hold one of your secrets. In its flow, write \${NAME} in place of the value.`,
    );

  const folder = resolve(options.out ?? join(config.paths.state, 'workers'));
  for (const { name, files } of workers) {
    await mkdir(join(folder, name), { recursive: true });
    for (const [file, text] of Object.entries(files))
      await writeFileAtomically(join(folder, name, file), text);
  }
  await writeFileAtomically(join(folder, 'runtime.mjs'), readFileSync(join(BUNDLES, 'runtime.mjs')));
  return { folder, workers };
}

async function plan(config: Config, names: string[]): Promise<PlannedWorker[]> {
  const catalogue = new Catalogue(config.paths.user);
  const { flows, problems } = catalogue.flows();
  if (problems.length > 0) throw new CommandError('invalid_config', problems.join(' '));

  const [actions, pipelines] = [catalogue.actionNames(), catalogue.pipelineNames()];
  const known = [...actions, ...pipelines, ...flows.map(({ id }) => id)];
  const unknown = names.find((name) => !known.includes(name));
  if (unknown) throw notFound('action, pipeline or flow', unknown, known);

  const isWanted = (name: string, isOwn: () => boolean): boolean =>
    names.length > 0 ? names.includes(name) : isOwn();
  const settings = moduleSettings(config, 'arbol', arbolSchema).arbol;
  const workers = planWorkers(
    { catalogue, settings, models: await modelsOf(config), timezone: config.timezone },
    {
      actions: actions.filter((name) => isWanted(name, () => !catalogue.action(name).isBuiltIn)),
      pipelines: pipelines.filter((name) => isWanted(name, () => catalogue.isOwnPipeline(name))),
      flows: flows.filter(({ id }) => isWanted(id, () => true)),
    },
  );
  if (workers.length > 0) return workers;
  throw new CommandError(
    'not_found',
    'You have no action, pipeline or flow. Start one with `pulse arbol new`, or name a built-in one.',
  );
}

async function modelsOf(config: Config): Promise<ModelSettings> {
  const { agentSettings, pricedModel } = await loadSettings();
  const agent = agentSettings(config);
  const { arbol } = moduleSettings(config, 'arbol', arbolSchema);
  const tier = (name: string) => pricedModel(agent, name);
  return {
    provider: agent.provider,
    baseUrl: agent.base_url ?? BASE_URLS[agent.provider],
    tiers: {
      fast: tier(arbol.fast_model),
      standard: tier(arbol.standard_model),
      smart: tier(arbol.smart_model),
    },
  };
}
