import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PulseError } from '../../../daemon/errors.ts';
import { PACKAGE_ROOT } from '../../../daemon/home.ts';
import type { Catalogue } from '../catalogue.ts';
import type { ArbolConfig } from '../config.ts';
import { hasWrittenSecret } from '../core/credentials.ts';
import { addressesOf } from '../core/feed-state.ts';
import type { Flow } from '../core/flow-format.ts';
import type { Pipeline } from '../core/pipeline.ts';
import { VARIABLE } from '../core/variables.ts';
import type { ActionSettings } from './action-worker.ts';
import { KEY_NAMES, type ModelSettings } from './model.ts';
import { bindingOf, MAX_BATCH_SIZE, STEPS_IN_BATCH } from './platform.ts';
import { EMAIL_SECRETS, NTFY_SECRETS } from './send.ts';
import { triggerOf } from './triggers.ts';

const COMPATIBILITY_DATE = '2026-04-01';

/** The most that Queues allows. An item with more steps than fit in one batch needs a delivery for each batch. */
const MAX_RETRIES = 100;

export interface PlannedWorker {
  name: string;
  /** By name. */
  files: Record<string, string>;
  /** Besides AUTH_TOKEN. */
  secrets: string[];
  queue?: string;
}

export interface PlanParts {
  catalogue: Catalogue;
  settings: ArbolConfig['arbol'];
  models: ModelSettings;
  timezone: string;
}

export function workerName(kind: 'a' | 'p' | 'f', name: string): string {
  const prefix = { a: /^a_/, p: /^p_/, f: /^(f_|flow-)/ }[kind];
  return `arbol-${kind}-${name
    .toLowerCase()
    .replace(prefix, '')
    .replace(/[^a-z\d]+/g, '-')
    .replace(/^-|-$/g, '')}`;
}

/** The Workers for the named things and all that they use, in the order to deploy them. */
export function planWorkers(
  parts: PlanParts,
  wanted: { actions: string[]; pipelines: string[]; flows: Flow[] },
): PlannedWorker[] {
  const { catalogue } = parts;
  const pipelines = [...new Set([...wanted.pipelines, ...wanted.flows.map(({ pipeline }) => pipeline)])].map(
    (name) => catalogue.pipeline(name),
  );
  const actions = new Set([...wanted.actions, ...pipelines.flatMap((pipeline) => pipeline.actions)]);
  const workers = [
    ...[...actions].map((name) => planAction(parts, name)),
    ...pipelines.map((pipeline) => planPipeline(parts, pipeline)),
    ...wanted.flows.flatMap((flow) => planFlow(parts, flow)),
  ];

  for (const [index, { name }] of workers.entries()) {
    if (name.length > 63)
      throw new PulseError(
        'invalid_request',
        `The Worker name ${name} is over Cloudflare's 63 characters. Choose a shorter name.`,
      );
    if (workers.findIndex((other) => other.name === name) < index)
      throw new PulseError('invalid_request', `Two things would both become the Worker ${name}. Rename one.`);
  }
  return workers;
}

function filesOf(
  name: string,
  factory: string,
  settings: object,
  config: object,
  codePath?: string,
): PlannedWorker['files'] {
  const wrangler = {
    name,
    main: 'index.js',
    compatibility_date: COMPATIBILITY_DATE,
    compatibility_flags: ['nodejs_compat'],
    observability: { enabled: true },
    ...config,
  };
  const lines = [
    `import { ${factory} } from '../runtime.mjs';`,
    ...(codePath ? [`import action from ${JSON.stringify(codePath)};`] : []),
    `\nexport default ${factory}(${JSON.stringify(settings, null, 2)}${codePath ? ', action' : ''});\n`,
  ];
  return { 'wrangler.json': `${JSON.stringify(wrangler, null, 2)}\n`, 'index.js': lines.join('\n') };
}

function planAction({ catalogue, settings, models }: PlanParts, action: string): PlannedWorker {
  const { manifest, codePath } = catalogue.action(action);
  const name = workerName('a', action);
  const needs = (...capabilities: string[]): boolean =>
    manifest.requires.some((required) => capabilities.includes(required));

  const config = {
    ...(needs('kv', 'readFile', 'writeFile') && { kv_namespaces: [{ binding: 'KV' }] }),
    ...(needs('shell') && {
      containers: [{ class_name: 'Sandbox', image: './Dockerfile', max_instances: 1 }],
      durable_objects: { bindings: [{ name: 'SANDBOX', class_name: 'Sandbox' }] },
      migrations: [{ tag: 'v1', new_sqlite_classes: ['Sandbox'] }],
    }),
  };
  const own: ActionSettings = {
    manifest,
    models,
    budgetUsd: settings.run_budget_usd,
    timeoutMs: manifest.timeout_ms ?? settings.action_timeout_ms,
    emailRecipients: settings.email_recipients,
  };
  const files = filesOf(name, 'actionWorker', own, config, codePath);
  if (needs('shell')) {
    for (const file of ['Dockerfile', 'sandbox.js'])
      files[file] = readFileSync(join(PACKAGE_ROOT, 'templates', 'sandbox', file), 'utf8');
    files['index.js'] += "export { Sandbox } from './sandbox.js';\n";
  }

  const secrets = [
    ...manifest.secrets,
    ...(needs('llm') ? [KEY_NAMES[models.provider]] : []),
    ...(needs('notify') ? [...NTFY_SECRETS, ...EMAIL_SECRETS] : []),
  ];
  return { name, files, secrets };
}

function planPipeline({ settings }: PlanParts, pipeline: Pipeline): PlannedWorker {
  const name = workerName('p', pipeline.name);
  const services = [...new Set(pipeline.actions)].map((action) => ({
    binding: bindingOf(action),
    service: workerName('a', action),
  }));
  return {
    name,
    files: filesOf(name, 'pipelineWorker', { pipeline, budgetUsd: settings.run_budget_usd }, { services }),
    secrets: [],
  };
}

function planFlow(
  { catalogue, settings: { reader_url, proxy_url }, timezone }: PlanParts,
  flow: Flow,
): PlannedWorker[] {
  const { source, destination, schedule, loop } = flow;
  const headers = Object.entries({ ...source.headers, ...('headers' in destination && destination.headers) });
  const [written] =
    headers.find(
      ([header, value]) => /auth|key|token|secret|cookie/i.test(header) && !value.includes('${'),
    ) ?? [];
  if (written)
    throw new PulseError(
      'invalid_request',
      `The flow "${flow.id}" has its ${written} header written out. Put the value in .env, and write \${NAME} there.`,
    );

  const addresses = [...addressesOf(flow), ...('url' in destination ? [destination.url] : [])];
  if ([...addresses, ...headers.map(([, value]) => value)].some(hasWrittenSecret))
    throw new PulseError(
      'invalid_request',
      `The flow "${flow.id}" has a secret in an address. Put the address in .env, and write \${NAME} there.`,
    );

  const name = workerName('f', flow.id);
  const consumer = `${name}-consumer`;
  const pipeline = catalogue.pipeline(flow.pipeline);
  const variablesIn = (part: object): string[] =>
    [...JSON.stringify(part).matchAll(VARIABLE)].map((match) => match[1] ?? '');
  const d1_databases = [{ binding: 'DB', database_name: name }];
  const fitting = Math.floor(STEPS_IN_BATCH / (pipeline.actions.length * (loop?.maxIterations ?? 1)));

  const consumerConfig = {
    d1_databases,
    services: [{ binding: bindingOf(pipeline.name), service: workerName('p', pipeline.name) }],
    // One batch at a time keeps the budget exact, and an item from being done twice.
    queues: {
      consumers: [
        {
          queue: name,
          max_batch_size: Math.max(1, Math.min(MAX_BATCH_SIZE, fitting)),
          max_batch_timeout: 1,
          max_retries: MAX_RETRIES,
          max_concurrency: 1,
        },
      ],
    },
  };
  const producerConfig = {
    d1_databases,
    kv_namespaces: [{ binding: 'KV' }],
    queues: { producers: [{ binding: 'QUEUE', queue: name }] },
    triggers: { crons: schedule.enabled ? [triggerOf(flow, timezone)] : [] },
  };
  const sending = {
    notify: [...NTFY_SECRETS, ...EMAIL_SECRETS],
    email: EMAIL_SECRETS,
    webhook: [],
    file: [],
  }[destination.type];
  return [
    {
      name: consumer,
      queue: name,
      files: filesOf(consumer, 'consumerWorker', { flow, pipeline }, consumerConfig),
      secrets: [...variablesIn(destination), ...sending],
    },
    {
      name,
      files: filesOf(
        name,
        'producerWorker',
        { flow, timezone, fallbacks: { reader_url, proxy_url } },
        producerConfig,
      ),
      secrets: [...variablesIn(source), 'ARBOL_READER_TOKEN', 'ARBOL_PROXY_TOKEN'],
    },
  ];
}
