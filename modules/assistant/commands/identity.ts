import { join, resolve } from 'node:path';
import { findKey, isTable, valueAt } from '../../../daemon/config/conform.ts';
import { loadConfig } from '../../../daemon/config/load.ts';
import { messageOf } from '../../../daemon/errors.ts';
import { CommandError } from '../../../daemon/lib/command/client.ts';
import type { Invocation } from '../../../daemon/lib/command/invocation.ts';
import { LineReader } from '../../../daemon/lib/command/line-reader.ts';
import { cell, plain, report } from '../../../daemon/lib/command/terminal.ts';
import { createMissingFiles } from '../../../daemon/process/first-start.ts';
import { didYouMean } from '../../../daemon/text.ts';
import { localDate } from '../../../daemon/time-zone.ts';
import { asText, dig, readYaml } from '../data-files.ts';
import { DEFAULT_CAN_INITIATE, DEFAULT_MUST_ASK, type Identity } from '../identity/identity.ts';
import { DEPTHS, type Question, questionsFor, saveAnswers } from '../identity/interview.ts';
import { renderMarkdown } from '../identity/markdown.ts';
import { RosterReader } from '../identity/roster.ts';
import { readPresets } from '../identity/traits.ts';
import { writeMarkdown } from '../identity/write.ts';

// These work on the files, so they need no daemon. A running one sees the change at once.

function open(home: string, slug: string | undefined) {
  const config = loadConfig(home, process.env);
  const configuredPrimary = asText(dig(config.table, 'da', 'primary')) || undefined;
  const { primary, workers, problems } = new RosterReader(config.paths.user).read(configuredPrimary);
  if (problems.length > 0) throw new CommandError('file_unreadable', problems.join('\n'));

  const all = [primary, ...workers];
  const chosen = slug ? all.find((candidate) => candidate.slug === slug) : primary;
  if (!chosen)
    throw new CommandError(
      'not_found',
      `There is no assistant "${slug}". Assistants: ${all.map((other) => other.slug).join(', ')}.`,
    );
  return {
    paths: config.paths,
    configuredPrimary,
    chosen,
    workers,
    today: localDate(Date.now(), config.timezone),
  };
}

export async function identity({
  home,
  json,
  options,
}: Invocation<{ assistant?: string; regenerate?: boolean }>): Promise<void> {
  const { chosen, workers, today } = open(home, options.assistant);
  if (options.regenerate) {
    if (chosen.source !== 'yaml')
      throw new CommandError(
        'not_found',
        'There is no YAML identity to make the page from. Run `pulse assistant interview`.',
      );
    await writeMarkdown(chosen, today);
  }

  report(json, chosen, () => {
    if (chosen.source === 'none')
      return console.log('The assistant has no identity yet. Give it one with `pulse assistant interview`.');
    const page = renderMarkdown(chosen, today);
    console.log(
      plain(
        page
          .slice(page.indexOf('-->') + 3)
          .replaceAll('**', '')
          .trim(),
      ),
    );
    if (!chosen.isWorker && workers.length > 0)
      console.log(`\nWorkers: ${cell(workers.map(({ slug }) => slug).join(', '), 400)}`);
  });
}

export async function interview(
  invocation: Invocation<{ depth: string; answers?: string; worker?: boolean; assistant?: string }>,
): Promise<void> {
  const { home, json, options } = invocation;
  const depths = DEPTHS.slice(0, DEPTHS.map(String).indexOf(options.depth.toLowerCase()) + 1);
  if (depths.length === 0)
    throw new CommandError('invalid_request', `--depth must be one of ${DEPTHS.join(', ')}.`);

  const { paths, configuredPrimary, chosen, today } = open(home, options.assistant);
  const { user } = paths;
  const existing = options.worker && !options.assistant ? undefined : chosen;
  const presets = readPresets(join(user, 'DA'));
  const questions = questionsFor(presets);
  const answers = options.answers
    ? readAnswers(resolve(options.answers), questions)
    : await askAll(
        questions.filter(({ depth }) => depths.includes(depth)),
        existing,
      );

  // Once USER/ exists, the first start no longer fills it with the starter files.
  await createMissingFiles(paths, today);
  const saved = await saveAnswers(
    { user, configuredPrimary, existing, isWorker: existing?.isWorker ?? true },
    answers,
    presets,
    today,
  );
  report(json, saved, ({ core, file }) => {
    console.log(`${cell(core.name)} is ready. You can edit ${file} at any time.`);
    if (existing?.source === 'markdown')
      console.log('It takes the place of your DA_IDENTITY.md, whose text is kept.');
  });
}

/** Every answer in the file counts, whatever the depth. */
function readAnswers(path: string, questions: Question[]): Map<Question, unknown> {
  const file = readYaml(path);
  if (!file) throw new CommandError('not_found', `There is no file ${path}.`);

  const traits = valueAt(file, 'traits');
  const written = Object.entries({ ...file, ...(isTable(traits) && traits) }).filter(
    ([, value]) => value !== traits && value !== null && value !== '',
  );
  const keys = questions.map(({ key }) => key);
  return new Map(
    written.map(([name, value]) => {
      const question = questions.find(({ key }) => key === findKey(name, keys));
      try {
        if (!question)
          throw new Error(
            `There is no such question.${didYouMean(name, keys) || ` Questions: ${keys.join(', ')}.`}`,
          );
        return [question, question.read(value)];
      } catch (error) {
        throw new CommandError('invalid_request', `${path}: ${name}: ${messageOf(error)}`);
      }
    }),
  );
}

async function askAll(
  questions: Question[],
  existing: Identity | undefined,
): Promise<Map<Question, unknown>> {
  const named = existing?.source === 'none' ? undefined : existing;
  const written = named && readYaml(named.file);
  const standing: Record<string, unknown> = {
    name: named?.core.name,
    can_initiate: named?.autonomy.can_initiate ?? DEFAULT_CAN_INITIATE,
    must_ask: named?.autonomy.must_ask ?? DEFAULT_MUST_ASK,
  };
  const answers = new Map<Question, unknown>();
  const reader = new LineReader();
  console.error('Press Enter to skip a question, or to keep what is in brackets.\n');

  try {
    for (const question of questions) {
      if (
        question.key.startsWith('companion_') &&
        question.key !== 'companion_name' &&
        !named?.companion &&
        ![...answers.keys()].some(({ key }) => key === 'companion_name')
      )
        continue;

      const current = standing[question.key] ?? dig(written, ...question.path.split('.'));
      const shown = cell([current].flat().map(asText).filter(Boolean).join('; '), 150);
      for (;;) {
        const line = (await reader.next(`${plain(question.text)}${shown && ` [${shown}]`} `))?.trim();
        if (line === undefined && process.stdin.isTTY)
          throw new CommandError('interrupted', 'The interview was stopped, and nothing was written.');
        if (line === '' && question.key === 'name' && !named && process.stdin.isTTY) continue;
        try {
          if (line) answers.set(question, question.read(line));
          break;
        } catch (error) {
          // From a pipe, asking again would give each later answer to the wrong question.
          if (!process.stdin.isTTY)
            throw new CommandError('invalid_request', `${question.key}: ${messageOf(error)}`);
          console.error(messageOf(error));
        }
      }
    }
  } finally {
    reader.lines.close();
  }
  return answers;
}
