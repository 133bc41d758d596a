import { basename, dirname } from 'node:path';
import { findProgram } from '../../daemon/children.ts';
import { SECOND_MS, systemClock } from '../../daemon/clock.ts';
import { parseConfig } from '../../daemon/config/conform.ts';
import type { Config } from '../../daemon/config/load.ts';
import { rawSections } from '../../daemon/config/sections.ts';
import { messageOf } from '../../daemon/errors.ts';
import type { Diagnosis } from '../../daemon/modules/contract.ts';
import { requestOutside } from '../../daemon/outside-request.ts';
import { agentSchema } from '../../modules/agent/config.ts';
import { agentEntry } from '../../modules/agent/entry.ts';
import { KEY_VARIABLES } from '../../modules/agent/gateway/failures.ts';
import { findEndpoint } from '../../modules/agent/gateway/providers.ts';
import { findClaude } from '../../modules/cron/claude-job.ts';
import type { JobSettings } from '../../modules/cron/config.ts';
import { configuredJobs } from '../../modules/cron/configured-jobs.ts';
import {
  authorization,
  missingNtfySetting,
  type NtfySettings,
  ntfySettings,
  replyTopicMistake,
} from '../../modules/notify/channels/ntfy-settings.ts';
import { notifySchema } from '../../modules/notify/config.ts';
import { notifyEntry } from '../../modules/notify/entry.ts';

const TIMEOUT_MS = 10 * SECOND_MS;

interface Probe {
  service: string;
  url: string;
  method?: string;
  headers: Record<string, string>;
  /** What to do when it refuses the credentials, and when it is not there. */
  fixes: { denied: string; absent: string };
}

export async function diagnoseNotify(config: Config, online: boolean): Promise<Diagnosis[]> {
  const parsed = parseConfig(notifySchema, rawSections(notifyEntry, config));
  if (!parsed.ok) return [];

  const ntfy = ntfySettings(parsed.value, config.env);
  const { server, topic } = ntfy;
  const fix = missingNtfySetting(ntfy);
  if (fix && ntfy.enabled && topic)
    return [{ level: 'error', message: 'The ntfy topic is not a valid one.', fix }];
  if (fix) {
    const users = jobNames(config, ({ output }) => output.includes('ntfy'));
    return users
      ? [{ level: 'error', message: `ntfy is not set up, and is the output of: ${users}.`, fix }]
      : [];
  }
  if (!online) return [{ level: 'ok', message: 'ntfy is set up. --online tries it.' }];

  // This asks whether the topic may be read, which sends nothing to the phone.
  const diagnosis = await probe({
    service: 'ntfy',
    url: `${server}/${topic}/auth`,
    headers: authorization(ntfy),
    fixes: {
      denied:
        'Check token under [notifications.ntfy]. One that may only write is refused here and still works: try `pulse notify test`.',
      absent: 'Check the network, and server under [notifications.ntfy].',
    },
  });
  const hasButtons = diagnosis.level === 'ok' && ntfy.buttons && !replyTopicMistake(ntfy);
  return hasButtons ? [diagnosis, ...(await diagnoseButtons(ntfy))] : [diagnosis];
}

/** Says nothing unless the server refuses the reply topic, which only one with access control does. */
async function diagnoseButtons(ntfy: NtfySettings): Promise<Diagnosis[]> {
  const url = `${ntfy.server}/${ntfy.reply_topic}`;
  const fix = `Let everyone write to the topic ${ntfy.reply_topic}, and Pulse read it. Or set reply_topic, or buttons = false, under [notifications.ntfy].`;
  const common = { service: "ntfy's reply topic", fixes: { denied: fix, absent: fix } };

  const read = await probe({ ...common, url: `${url}/auth`, headers: authorization(ntfy) });
  // A button publishes with no token. Nothing is kept of this one, and it reaches no phone.
  const last =
    read.level === 'ok' && ntfy.token
      ? await probe({ ...common, url, method: 'POST', headers: { cache: 'no', firebase: 'no' } })
      : read;
  return last.level === 'ok'
    ? []
    : [{ ...last, level: 'warn', message: `${last.message} Buttons will not work.` }];
}

export async function diagnoseAgent(config: Config, online: boolean): Promise<Diagnosis[]> {
  const parsed = parseConfig(agentSchema, rawSections(agentEntry, config));
  if (!parsed.ok) return [];

  const endpoint = findEndpoint({ ...config, config: parsed.value });
  const ripgrep = await diagnoseRipgrep();

  if (typeof endpoint === 'string') {
    const users = jobNames(
      config,
      (job) => job.type === 'agent' || (job.type === 'claude' && !findClaude(job, config.env)),
    );
    const message = `No model is set up, so the agent cannot answer${users ? `, and these jobs fail: ${users}` : ''}.`;
    return [{ level: users ? 'error' : 'note', message, fix: endpoint }, ...ripgrep];
  }
  if (!online) return [{ level: 'ok', message: 'A model is set up. --online tries it.' }, ...ripgrep];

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
  return [await probe({ service: 'The model API', ...request, fixes }), ...ripgrep];
}

async function diagnoseRipgrep(): Promise<Diagnosis[]> {
  const path = await import('@vscode/ripgrep').then(
    ({ rgPath }) => rgPath,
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

function jobNames(config: Config, matches: (job: JobSettings) => boolean): string {
  return configuredJobs(config)
    .filter(({ enabled, runnable }) => enabled && runnable && matches(runnable.settings))
    .map(({ name }) => name)
    .join(', ');
}

async function probe({ service, fixes, ...request }: Probe): Promise<Diagnosis> {
  try {
    const { signal } = new AbortController();
    const { status } = await requestOutside(systemClock, { ...request, timeoutMs: TIMEOUT_MS, signal });
    const message = `${service} at ${new URL(request.url).host} answered ${status}.`;
    if (status < 300) return { level: 'ok', message };
    if (status === 429 || status >= 500)
      return { level: 'warn', message, fix: 'It is busy or down. Try again later.' };
    return { level: 'error', message, fix: status === 401 || status === 403 ? fixes.denied : fixes.absent };
  } catch (error) {
    return { level: 'error', message: `${service}: ${messageOf(error)}`, fix: fixes.absent };
  }
}
