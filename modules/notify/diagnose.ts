import type { Config } from '../../daemon/config/load.ts';
import { probe } from '../../daemon/lib/net/probe.ts';
import type { Diagnosis, Doctor } from '../../daemon/modules/contract.ts';
import {
  authorization,
  missingNtfySetting,
  type NtfySettings,
  ntfySettings,
  replyTopicMistake,
} from './channels/ntfy-settings.ts';
import type { NotifyConfig } from './config.ts';

export async function diagnoseNotify(
  settings: NotifyConfig,
  config: Config,
  doctor: Doctor,
): Promise<Diagnosis[]> {
  const ntfy = ntfySettings(settings, config.env);
  const { server, topic } = ntfy;
  const fix = missingNtfySetting(ntfy);
  if (fix && ntfy.enabled && topic)
    return [{ level: 'error', message: 'The ntfy topic is not a valid one.', fix }];
  if (fix) {
    const users = doctor.jobsUsing('ntfy').join(', ');
    return users
      ? [{ level: 'error', message: `ntfy is not set up, and is the output of: ${users}.`, fix }]
      : [];
  }
  if (!doctor.isOnline) return [{ level: 'ok', message: 'ntfy is set up. --online tries it.' }];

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
