import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { loadConfig } from '../../../daemon/config/load.ts';
import { CommandError } from '../../../daemon/lib/command/client.ts';
import type { Invocation } from '../../../daemon/lib/command/invocation.ts';
import { LineReader } from '../../../daemon/lib/command/line-reader.ts';
import { cell, paint, printTable, printWarnings, report } from '../../../daemon/lib/command/terminal.ts';
import { replaceFile } from '../../../daemon/lib/files/replace-file.ts';
import { plural } from '../../../daemon/text.ts';
import { readTextFile } from '../../../daemon/text-file.ts';
import { localDate } from '../../../daemon/time-zone.ts';
import { writeFileAtomically } from '../../../daemon/write-file.ts';
import { type Blank, fillBlank, findBlanks, findGaps, type Gap } from '../gaps.ts';
import { PLACEHOLDER } from '../parse/words.ts';
import { rootIdentity } from '../tree.ts';

const PHASES = [
  'Mission and goals',
  'Your days and ideals',
  'Tastes',
  'Identity, voice and mind',
  'Everything else',
];
const STOP = '/stop';

/** Each answer is saved as it is given. What has been asked is noted, so that the next sitting goes on from there. */
export async function interview({
  home,
  json,
  options,
}: Invocation<{ phase?: string; list?: boolean; restart?: boolean }>): Promise<void> {
  const { paths, timezone } = loadConfig(home, process.env);
  if (!rootIdentity(paths.user))
    throw new CommandError('not_found', `There is no folder ${paths.user}. \`pulse init\` creates it.`);
  if (options.phase && !PHASES[Number(options.phase) - 1])
    throw new CommandError('invalid_request', `--phase must be from 1 to ${PHASES.length}.`);

  const progressFile = join(paths.state, 'interview-asked.txt');
  const allGaps = findGaps(paths.user);
  const earlier = options.restart ? [] : (readTextFile(progressFile) ?? '').split('\n');
  const asked = new Set(earlier.filter((mark) => allGaps.some(({ path }) => mark.startsWith(`${path}\t`))));
  const gaps = allGaps.filter(({ phase }) => !options.phase || phase === Number(options.phase));
  const textOf = ({ path }: Gap): string => readTextFile(join(paths.user, path)) ?? '';
  const openIn = (gap: Gap, text = textOf(gap)): Blank[] =>
    findBlanks(text, gap.document).filter(({ key }) => !asked.has(`${gap.path}\t${key}`));
  const stillOpen = () =>
    gaps.flatMap((gap) =>
      openIn(gap).map(({ question }) => ({ phase: gap.phase, path: gap.path, question })),
    );

  if (options.list || json) {
    return report(json, { questions: stillOpen() }, ({ questions }) =>
      printTable(
        ['PHASE', 'FILE', 'QUESTION'],
        questions.map(({ phase, path, question }) => [String(phase), cell(path), cell(question)]),
      ),
    );
  }

  const reader = new LineReader();
  reader.lines.on('SIGINT', () => reader.lines.close());
  let [shownPhase, savedCount, isStopped] = [0, 0, false];
  if (stillOpen().length > 0)
    console.error(`Enter skips a question. ${STOP} or Ctrl-C stops, and the next run goes on from there.`);

  try {
    for (const gap of gaps) {
      const path = join(paths.user, gap.path);
      if (isStopped || openIn(gap).length === 0 || !isSafeToRewrite(path)) continue;
      if (gap.phase !== shownPhase)
        console.error(
          `\n${paint('bold', `Phase ${gap.phase}: ${PHASES[gap.phase - 1] ?? 'More'}`, process.stderr)}`,
        );
      shownPhase = gap.phase;
      const flag = gap.document.own_publish;
      console.error(
        `\nUSER/${cell(gap.path)}${flag && flag !== 'false' ? `, which is published (${flag})` : ''}`,
      );

      for (let [blank] = openIn(gap); blank && !isStopped; [blank] = openIn(gap)) {
        const { key } = blank;
        const answer = await readAnswer(reader, blank);
        isStopped = answer.isStopped;
        if (answer.lines.length === 0 && isStopped) break;

        if (answer.lines.length > 0) {
          // The file may have been edited while the question stood.
          const text = textOf(gap);
          const place = openIn(gap, text).find((other) => other.key === key) ?? {
            ...blank,
            start: text.length,
            end: text.length,
          };
          await replaceFile(
            path,
            fillBlank(text, gap, place, answer.lines, localDate(Date.now(), timezone)),
            readTextFile(path) && text,
          );
          asked.add(`${gap.path}\t`);
          savedCount++;
        }
        const isSettled = answer.lines.length === 0 || PLACEHOLDER.test(answer.lines.join(' '));
        if (isSettled) asked.add(`${gap.path}\t${key}`);
        mkdirSync(paths.state, { recursive: true, mode: 0o700 });
        await writeFileAtomically(progressFile, [...asked].join('\n'));
      }
    }
  } finally {
    reader.lines.close();
  }

  const left = stillOpen().length;
  const next =
    left > 0
      ? `${plural(left, 'question')} to go: run \`pulse interview\` again.`
      : 'No question is open. --restart asks the skipped ones again.';
  console.log(`\n${plural(savedCount, 'answer')} saved. ${next}`);
}

async function readAnswer(
  reader: LineReader,
  { question, isList }: Blank,
): Promise<{ lines: string[]; isStopped: boolean }> {
  console.error(`${cell(question, 300)}${isList ? ' (one on each line, and an empty line to end)' : ''}`);
  const lines: string[] = [];
  for (;;) {
    const line = (await reader.next('> '))?.trim();
    if (line === undefined || line === STOP) return { lines, isStopped: true };
    if (line) lines.push(line);
    if (!line || !isList) return { lines, isStopped: false };
  }
}

/** Saving a file whose encoding is unknown would garble it for good. */
function isSafeToRewrite(path: string): boolean {
  const warnings: string[] = [];
  readTextFile(path, (warning) => warnings.push(`${warning} It is left out until then.`));
  printWarnings(warnings);
  return warnings.length === 0;
}
