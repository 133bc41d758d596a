import { loadConfig } from '../../../daemon/config/load.ts';
import { messageOf } from '../../../daemon/errors.ts';
import { readDatabase } from '../../../daemon/lib/command/read-database.ts';
import { spentTodayUsd } from '../../agent/offline.ts';
import { storedJobs } from '../../cron/offline.ts';
import { toMenubarJob } from '../menubar.ts';
import type { Menubar } from '../responses.ts';

type Verdict = Pick<Menubar, 'light' | 'label' | 'reasons'>;

/** What the files say, for when the daemon says nothing. A file that cannot be read is one more reason. */
export function menubarFromFiles(home: string, verdict: Verdict, nowMs: number): Menubar {
  const menubar: Menubar = {
    ...verdict,
    uptime_seconds: null,
    jobs: [],
    today_usd: null,
    waiting_approvals: 0,
  };
  try {
    const config = loadConfig(home, process.env);
    menubar.jobs = storedJobs(config, undefined, nowMs).map(toMenubarJob);
    readDatabase(config.paths.database, (db) => {
      menubar.jobs = storedJobs(config, db, nowMs).map(toMenubarJob);
      menubar.today_usd = spentTodayUsd(db, nowMs, config.timezone);
    });
  } catch (error) {
    menubar.reasons = [...verdict.reasons, messageOf(error)];
  }
  return menubar;
}
