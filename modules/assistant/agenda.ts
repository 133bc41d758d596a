import { join } from 'node:path';
import { MINUTE_MS } from '../../daemon/clock.ts';
import { truncate } from '../../daemon/text.ts';
import type { Assistant } from './assistant.ts';

/** What `pulse assistant agenda --json` prints. */
export interface Agenda {
  /** An event that lasts all day has no start, but its first `day` as YYYY-MM-DD. */
  events: { uid: string; title: string; start: string | null; day?: string }[];
  mail: { id: string; from: string; subject: string }[];
  problems: string[];
}

/** Reads the checks' calendars and mailbox in a child, so that their libraries never stay in the daemon's memory. */
export async function readAgenda(
  { context }: Assistant,
  { fromMs, toMs, withMail }: { fromMs: number; toMs: number; withMail: boolean },
  signal: AbortSignal,
): Promise<Agenda> {
  const checks = context.use('checks');
  const wantsMail = withMail && checks?.isConfigured('email');
  if (!wantsMail && !checks?.isConfigured('calendar')) return { events: [], mail: [], problems: [] };

  const { paths, env } = context;
  const [from, to] = [fromMs, toMs].map((ms) => new Date(ms).toISOString());
  const { exitCode, stdout, stderr } = await context.runChild({
    command: join(paths.bin, 'pulse'),
    args: [
      'assistant',
      'agenda',
      '--json',
      `--home=${paths.home}`,
      `--from=${from}`,
      `--to=${to}`,
      ...(wantsMail ? ['--mail'] : []),
    ],
    cwd: paths.home,
    env,
    timeoutMs: MINUTE_MS,
    signal,
  });
  if (exitCode === 0) return JSON.parse(stdout);
  return {
    events: [],
    mail: [],
    problems: [`The calendar and mail could not be read. ${truncate(stderr, 300)}`.trim()],
  };
}
