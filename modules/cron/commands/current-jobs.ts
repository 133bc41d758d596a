import { loadConfig } from '../../../daemon/config/load.ts';
import { homePaths } from '../../../daemon/home.ts';
import { Client } from '../../../daemon/lib/command/client.ts';
import { readDatabase } from '../../../daemon/lib/command/read-database.ts';
import { readAddress } from '../../../daemon/process/address.ts';
import type { JobOverview } from '../responses.ts';
import { storedJobs } from '../stored-jobs.ts';

/** The daemon's own list, or failing a daemon, the one that is stored. */
export async function currentJobs(home: string): Promise<{ jobs: JobOverview[]; isRunning: boolean }> {
  const paths = homePaths(home);
  if (readAddress(paths)) {
    const { jobs } = await new Client(home).get<'listJobs'>('/api/jobs');
    return { jobs, isRunning: true };
  }

  const config = loadConfig(home, process.env);
  const nowMs = Date.now();
  const stored = readDatabase(paths.database, (db) => storedJobs(config, db, nowMs));
  return { jobs: stored ?? storedJobs(config, undefined, nowMs), isRunning: false };
}
