import { Client, CommandError } from '../../../daemon/lib/command/client.ts';
import type { Invocation } from '../../../daemon/lib/command/invocation.ts';
import {
  cell,
  paint,
  plain,
  printTable,
  printWarnings,
  report,
} from '../../../daemon/lib/command/terminal.ts';
import { plural } from '../../../daemon/text.ts';

const GROWTH_HINT = 'It grows from your conversations when growth = true is set under [da].';

type Listing = Invocation<{ assistant?: string; limit?: string; revert?: string }>;

function queryOf({ options: { assistant, limit } }: Listing): Record<string, string> {
  return { ...(assistant && { assistant }), ...(limit && { limit }) };
}

export async function diary(invocation: Listing): Promise<void> {
  const answer = await new Client(invocation.home).get<'listDiaryEntries'>(
    '/assistant/diary',
    queryOf(invocation),
  );
  report(invocation.json, answer, ({ entries }) => {
    if (entries.length === 0) console.log(`The diary is empty. ${GROWTH_HINT}`);
    for (const { date, interaction_count, mood, topics, notable_moments, learning } of entries) {
      console.log(`${paint('bold', cell(date))}  ${plural(interaction_count, 'exchange')}, ${cell(mood)}`);
      for (const line of [topics.join(', '), ...notable_moments, learning && `Learnt: ${learning}`])
        if (line) console.log(`  ${cell(line, 400)}`);
    }
  });
}

export async function opinions(invocation: Listing): Promise<void> {
  const client = new Client(invocation.home);
  const answer = await client.get<'listOpinions'>('/assistant/opinions', queryOf(invocation));
  if (answer.problem) throw new CommandError('file_unreadable', answer.problem);

  report(invocation.json, answer, ({ opinions: held }) => {
    const rows = held
      .toSorted((a, b) => b.confidence - a.confidence)
      .map(({ topic, confidence, belief }) => [
        cell(topic, 40),
        `${Math.round(confidence * 100)}%`,
        cell(belief, 300),
      ]);
    if (rows.length > 0) printTable(['TOPIC', 'SURE', 'BELIEF'], rows);
    else console.log(`The assistant has no opinions yet. ${GROWTH_HINT}`);
  });
}

export async function growth(invocation: Listing): Promise<void> {
  const { home, json, options } = invocation;
  const client = new Client(home);
  if (options.revert) {
    const path = `/assistant/growth/${encodeURIComponent(options.revert)}/revert?${new URLSearchParams(queryOf(invocation))}`;
    const undone = await client.call<'revertGrowth'>('POST', path);
    return report(json, undone, ({ changes }) =>
      console.log(plain(changes.map(({ details }) => details).join('\n'))),
    );
  }

  report(
    json,
    await client.get<'listGrowthEvents'>('/assistant/growth', queryOf(invocation)),
    ({ events }) => {
      const rows = events.map(({ id, timestamp, type, details }) => [
        cell(id ?? '-'),
        cell(timestamp.slice(0, 10)),
        cell(type),
        cell(details, 200),
      ]);
      if (rows.length > 0) printTable(['ID', 'DATE', 'TYPE', 'CHANGE'], rows);
      else console.log(`Nothing has changed yet. ${GROWTH_HINT}`);
    },
  );
}

export async function heartbeat({ home, json }: Invocation): Promise<void> {
  const beat = await new Client(home).call<'runHeartbeat'>('POST', '/assistant/heartbeat');
  if (beat.status === 'failed' || beat.status === 'paused') process.exitCode = 1;

  report(json, beat, ({ status, action, message, reason, cost_usd, problems }) => {
    if (status === 'unchanged') console.log('Nothing has changed, so no model was called.');
    if (action) console.log(`${action}${message ? `: ${plain(message)}` : ''} ($${cost_usd})`);
    if (reason) console.log(plain(reason));
    printWarnings(problems);
  });
}

export async function brief({ home, json }: Invocation): Promise<void> {
  report(json, await new Client(home).get<'getBrief'>('/assistant/brief'), ({ text }) =>
    console.log(plain(text)),
  );
}
