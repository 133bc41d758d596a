import { basename, dirname } from 'node:path';
import { findProgram } from '../../daemon/children.ts';
import type { Config } from '../../daemon/config/load.ts';
import { type Probe, probe } from '../../daemon/lib/net/probe.ts';
import type { Diagnosis, Doctor } from '../../daemon/modules/contract.ts';
import { configuredJobs, findClaude } from '../cron/offline.ts';
import { missingPrograms } from './bash/sandbox-status.ts';
import type { AgentConfig } from './config.ts';
import { KEY_VARIABLES } from './gateway/failures.ts';
import { modelId } from './gateway/model.ts';
import { findEndpoint } from './gateway/providers.ts';
import { ripgrepPath } from './ripgrep-path.ts';

export async function diagnoseAgent(
  settings: AgentConfig,
  config: Config,
  doctor: Doctor,
): Promise<Diagnosis[]> {
  return [
    ...(await diagnoseModel(settings, config, doctor)),
    ...(await diagnoseEndpoint(settings, config)),
    ...(await diagnoseRipgrep()),
    ...diagnoseCommands(settings, config),
  ];
}

async function diagnoseEndpoint(settings: AgentConfig, config: Config): Promise<Diagnosis[]> {
  const endpoint = findEndpoint({ ...config, config: settings });
  if (typeof endpoint === 'string') return [];

  const { agent } = settings;
  const findings: Diagnosis[] = [];
  const model = modelId(agent.model);
  if (!(await import('./gateway/prices.ts')).priceOf(model, agent, Date.now()).isKnown) {
    findings.push({
      level: 'warn',
      message: `The price of ${model} is not known. Unless its server reports a cost, it counts at the highest rates and soon reaches the caps.`,
      fix: `Set input and output under [agent.prices."${model}"], in dollars for a million tokens. For a model on your own machine, set both to 0.`,
    });
  }

  const host = URL.canParse(endpoint.baseUrl) ? new URL(endpoint.baseUrl).hostname : endpoint.baseUrl;
  const sendsOpenAiKey =
    endpoint.provider === 'openai' && endpoint.apiKey === config.env.OPENAI_API_KEY?.trim();
  if (sendsOpenAiKey && !agent.api_key && !/(^|\.)openai\.com$/.test(host)) {
    findings.push({
      level: 'warn',
      message: `OPENAI_API_KEY is sent to ${host}, which is not OpenAI.`,
      fix: "Set api_key under [agent] to that server's own key, or to any word if it needs none.",
    });
  }
  return findings;
}

function diagnoseCommands({ agent }: AgentConfig, { env }: Config): Diagnosis[] {
  const findings: Diagnosis[] = [];
  const missing =
    agent.sandbox === 'off' ? 'Remove sandbox = "off" under [agent].' : missingPrograms(env.PATH);
  findings.push(
    missing
      ? {
          level: agent.sandbox === 'required' ? 'error' : 'note',
          message: "There is no sandbox for the agent's commands.",
          fix: missing,
        }
      : { level: 'ok', message: "The sandbox's programs are installed." },
  );

  if (agent.mode === 'bypassPermissions') {
    findings.push({
      level: 'warn',
      message: 'The agent runs commands and changes files without asking.',
      fix: 'Set mode = "default" under [agent], and list what it may do in allow.',
    });
  }
  for (const [name, { command }] of Object.entries(agent.mcp_servers)) {
    if (!command || command.includes('/') || findProgram(command, env.PATH)) continue;
    findings.push({
      level: 'error',
      message: `The MCP server "${name}" runs ${command}, which is not on the PATH.`,
      fix: `Install ${command}, or give its full path.`,
    });
  }
  return findings;
}

async function diagnoseModel(
  settings: AgentConfig,
  config: Config,
  { isOnline }: Doctor,
): Promise<Diagnosis[]> {
  const endpoint = findEndpoint({ ...config, config: settings });

  if (typeof endpoint === 'string') {
    const users = configuredJobs(config)
      .flatMap(({ enabled, runnable }) => (enabled && runnable ? runnable.settings : []))
      .filter((job) => job.type === 'agent' || (job.type === 'claude' && !findClaude(job, config.env)))
      .map(({ name }) => name)
      .join(', ');
    const message = `No model is set up, so the agent cannot answer${users ? `, and these jobs fail: ${users}` : ''}.`;
    return [{ level: users ? 'error' : 'note', message, fix: endpoint }];
  }
  if (!isOnline) return [{ level: 'ok', message: 'A model is set up. --online tries it.' }];

  // Listing the models costs nothing.
  const { provider, apiKey, baseUrl } = endpoint;
  const request: Pick<Probe, 'url' | 'headers'> =
    provider === 'anthropic'
      ? {
          url: `${baseUrl.replace(/\/+$/, '')}/v1/models`,
          headers: { 'x-api-key': apiKey, 'anthropic-version': '2023-06-01' },
        }
      : { url: `${baseUrl}/models`, headers: { authorization: `Bearer ${apiKey}` } };
  const fixes = {
    denied: `Put a valid ${KEY_VARIABLES[provider]} in ${config.paths.envFile}.`,
    absent: 'Check the network, and base_url under [agent].',
  };
  return [await probe({ service: 'The model API', ...request, fixes })];
}

async function diagnoseRipgrep(): Promise<Diagnosis[]> {
  const path = await ripgrepPath().then(
    (rgPath) => rgPath,
    () => undefined,
  );
  if (path && findProgram(basename(path), dirname(path))) return [];
  return [
    {
      level: 'error',
      message: 'ripgrep is missing, so the agent cannot search.',
      fix: 'Install Pulse again, without --omit=optional.',
    },
  ];
}
