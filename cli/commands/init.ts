import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { loadConfig } from '../../daemon/config/load.ts';
import type { Invocation } from '../../daemon/lib/command/invocation.ts';
import { currentLaunch, fillTemplate } from '../../daemon/lib/command/launch.ts';
import { report } from '../../daemon/lib/command/terminal.ts';
import { createMissingFiles } from '../../daemon/process/first-start.ts';
import { shellQuote } from '../../daemon/text.ts';
import { localDate } from '../../daemon/time-zone.ts';
import { writeFileAtomically } from '../../daemon/write-file.ts';

export async function init({ home, json }: Invocation): Promise<void> {
  const created = await prepareHome(home);

  report(json, { home, created }, () => {
    for (const path of created) console.log(`Created ${path}`);
    console.log(
      `${home} ${created.length > 0 ? 'is ready' : 'already has all that it needs'}. Start Pulse with \`pulse run\`, or for good with \`pulse install\`.`,
    );
  });
}

/** Creates what the home lacks, and returns those paths. */
export async function prepareHome(home: string): Promise<string[]> {
  const { paths, timezone } = loadConfig(home, process.env);
  const created = await createMissingFiles(paths, localDate(Date.now(), timezone));

  const script = join(home, 'manage.sh');
  if (lstatSync(script, { throwIfNoEntry: false })) return created;

  const { node, entry } = currentLaunch(home);
  const content = fillTemplate('manage.sh', { node: shellQuote(node), entry: shellQuote(entry) });
  await writeFileAtomically(script, content, { mode: 0o700 });
  return [...created, script];
}
