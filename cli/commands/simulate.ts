import { loadConfig } from '../../daemon/config/load.ts';
import type { Invocation } from '../../daemon/lib/command/invocation.ts';
import { loadSettings } from '../../modules/agent/offline.ts';
import { loadSimulation } from '../../modules/cron/offline.ts';
import { withServicePath } from '../service/find.ts';

export async function simulate(invocation: Invocation<{ days: string; from?: string }>): Promise<void> {
  const config = withServicePath(loadConfig(invocation.home, process.env));
  const caps = (await loadSettings()).spendingCaps(config);
  await (await loadSimulation()).simulate(invocation, config, caps);
}
