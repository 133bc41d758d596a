import { setTimeout as delay } from 'node:timers/promises';
import { parseJson } from '../../../daemon/http/body.ts';
import { Client, CommandError } from '../../../daemon/lib/command/client.ts';
import type { Invocation } from '../../../daemon/lib/command/invocation.ts';
import {
  cell,
  formatDuration,
  formatTime,
  paintStatus,
  plain,
  printTable,
  report,
  textFromArguments,
} from '../../../daemon/lib/command/terminal.ts';
import { type Fields, isFields } from '../core/action.ts';

const PROGRESS_MS = 2000;

type Result = { success: boolean; output?: Fields; error?: string };

export async function list({ home, json }: Invocation): Promise<void> {
  report(
    json,
    await new Client(home).get<'getArbol'>('/api/arbol'),
    ({ actions, pipelines, flows, problems }) => {
      printTable(
        ['ACTION', 'FROM', 'DOES'],
        actions.map(({ name, built_in, description }) => [
          cell(name),
          built_in ? 'Pulse' : 'you',
          cell(description),
        ]),
      );
      console.log();
      printTable(
        ['PIPELINE', 'STEPS'],
        pipelines.map(({ name, actions }) => [cell(name), cell(actions?.join(' → '))]),
      );
      console.log();
      if (flows.length === 0)
        console.log('There are no flows. Start one with `pulse arbol new flow NAME --url FEED`.');
      else
        printTable(
          ['FLOW', 'STATUS', 'NEXT RUN', 'WAITING', 'DELIVERED', 'SET ASIDE', 'TODAY'],
          flows.map(({ id, job, problem, items, today_usd, budget_usd }) => [
            id,
            paintStatus(problem && problem !== job?.problem ? 'invalid' : (job?.status ?? 'disabled')),
            formatTime(job?.next_run_at, job?.timezone),
            ...[items.waiting + items.ready, items.delivered, items.set_aside].map(String),
            `$${today_usd.toFixed(2)} of $${budget_usd}`,
          ]),
        );

      const faulty = [...actions, ...pipelines, ...flows, ...flows.flatMap((flow) => flow.failing_feeds)];
      for (const problem of [...problems, ...faulty.flatMap((part) => part.problem ?? [])])
        console.log(`\n${plain(problem)}`);
    },
  );
}

export async function run({
  home,
  json,
  args: [name = '', ...words],
  options,
}: Invocation<{ input?: string; remote?: boolean }>): Promise<void> {
  const input = await readInput(options.input ? [options.input, ...words] : words);
  const call = async (): Promise<Result> => {
    if (options.remote) return (await import('./remote.ts')).callRemote(home, name, '/', input);
    const client = new Client(home);
    const { pipelines } = await client.get<'getArbol'>('/api/arbol');
    const kind =
      name.startsWith('P_') || pipelines.some((pipeline) => pipeline.name === name) ? 'pipelines' : 'actions';
    return client.call('POST', `/api/arbol/${kind}/${encodeURIComponent(name)}`, input);
  };

  const result = await withProgress(call(), async () => `${name} is running`);
  if (!result.success && !json) throw new CommandError('arbol_failed', plain(result.error ?? ''));
  report(json, result, ({ output }) => console.log(plain(JSON.stringify(output, null, 2))));
  if (!result.success) process.exitCode = 1;
}

export async function trigger({
  home,
  json,
  args: [id = ''],
  options,
}: Invocation<{ retry?: boolean; remote?: boolean }>): Promise<void> {
  if (options.remote) {
    const { callRemote } = await import('./remote.ts');
    if (options.retry) await callRemote(home, id, '/retry');
    const answer = await callRemote<{ new: number; queued: number; problems: string[] }>(
      home,
      id,
      '/trigger',
    );
    return report(json, answer, () =>
      console.log(plain([`${answer.new} new, ${answer.queued} queued`, ...answer.problems].join('\n'))),
    );
  }

  const client = new Client(home);
  const path = `/api/arbol/flows/${encodeURIComponent(id)}`;
  if (options.retry) await client.call('POST', `${path}/retry`);
  const finished = await withProgress(
    client.call<'triggerFlow'>('POST', `${path}/trigger?wait=true`),
    async () => {
      const flow = (await client.get<'getArbol'>('/api/arbol')).flows.find((found) => found.id === id);
      return `${flow?.items.waiting} waiting, ${flow?.items.delivered} delivered, $${flow?.today_usd.toFixed(2)} today`;
    },
  );

  const hasFailed = finished.status !== 'ok' && finished.status !== 'quiet';
  report(json, finished, ({ output, reason }) => {
    if (output || !hasFailed) console.log(plain(output || 'Nothing new.'));
    if (reason) console.error(plain(reason));
  });
  if (hasFailed) process.exitCode = 1;
}

async function readInput(words: string[]): Promise<Fields> {
  const [first, ...rest] = words;
  const hasJson = first !== undefined && !first.startsWith('--');
  const input = hasJson ? parseJson(Buffer.from(await textFromArguments([first]))) : {};
  if (!isFields(input))
    throw new CommandError('invalid_request', 'The input must be a JSON object, such as {"url": "…"}.');

  for (const pairs = hasJson ? rest : [...words]; pairs.length > 0; ) {
    const word = pairs.shift() ?? '';
    const [, field, value = pairs.shift()] = /^--([^=]+)(?:=(.*))?$/s.exec(word) ?? [];
    if (!field || value === undefined)
      throw new CommandError('invalid_request', `Write "${word}" as --FIELD VALUE, or give JSON.`);
    input[field] = value;
  }
  return input;
}

/** Says every few seconds, on standard error, how the work is going. */
async function withProgress<Value>(work: Promise<Value>, describe: () => Promise<string>): Promise<Value> {
  const startedAt = Date.now();
  const done = new AbortController();
  const tell = async (): Promise<void> => {
    for (;;) {
      await delay(PROGRESS_MS, undefined, { signal: done.signal });
      console.error(`${formatDuration(Date.now() - startedAt)}: ${await describe()}`);
    }
  };
  // The work itself reports a daemon that has gone.
  tell().catch(() => {});
  return work.finally(() => done.abort());
}
