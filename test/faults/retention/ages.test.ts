import { utimesSync } from 'node:fs';
import { expect, it } from 'vitest';
import { addTask } from '../../modules/assistant/start.ts';
import { action, flowIndex, pipeline, rss, site, trigger } from '../../support/arbol.ts';
import { call } from '../../support/fake-anthropic.ts';
import { job } from '../../support/home.ts';
import { firstAttempt } from '../../support/outbox.ts';
import { deliver, webhook } from '../../support/webhook.ts';
import { startWithRecords } from './start.ts';

const NEVER = Infinity;
const OUTPUT_FILE = 'workspace/.pulse/output/long.txt';

/** What docs/reference/limits.md says: the days that each is kept, by default and with `history_days = 14`, and where it is. */
const RECORDS = {
  'a run of a job that is gone': [90, 14, "runs WHERE job = 'gone'"],
  "a current job's run before its newest 50": [90, 14, "runs WHERE job = 'door' AND output = 'older'"],
  "one of a current job's newest 50 runs": [NEVER, 14, "runs WHERE job = 'door' AND output = 'newer'"],
  "a current job's last run": [NEVER, NEVER, "runs WHERE job = 'door' AND trigger = 'webhook'"],
  'a notification': [30, 14, "notifications WHERE message = 'Sent'"],
  'a conversation': [365, 14, "conversations WHERE key = 'mine'"],
  "a job's conversation": [30, 14, "conversations WHERE owner LIKE 'job:%'"],
  'a summarised turn': [365, 14, "turns WHERE conversation_id = 'in use' AND NOT in_context"],
  'a turn that the model still sees': [NEVER, NEVER, "turns WHERE conversation_id = 'in use' AND in_context"],
  'a turn that waits': [NEVER, NEVER, "turns WHERE status = 'waiting'"],
  'a subagent': [365, 14, "conversations WHERE parent_id = 'in use'"],
  'a background command': [365, 14, 'background_tasks'],
  'a change that /undo can revert': [30, 14, 'file_changes'],
  'a chat record': [30, 30, 'chat_messages'],
  "an item's steps": [14, 14, 'arbol_steps'],
  "an item's result": [14, 14, 'arbol_items WHERE output NOT NULL'],
  "an item's title": [90, 14, "arbol_items WHERE title = 'left'"],
  'an item that has left its feed': [90, 90, 'arbol_items WHERE id = 2'],
  'an item in the last copy of a feed that is no longer read': [365, 365, 'arbol_items WHERE id = 1'],
  'an unfinished item': [365, 365, "arbol_items WHERE title = 'Stuck'"],
  'a kv value': [365, 365, "arbol_values WHERE key = 'seen'"],
  'a task that is over': [90, 14, "assistant_tasks WHERE status = 'cancelled' AND NOT in_file"],
  "a task in the original's file": [NEVER, NEVER, 'assistant_tasks WHERE in_file'],
  'a task that is still to come': [NEVER, NEVER, "assistant_tasks WHERE status = 'active'"],
  'a webhook record': [30, 30, 'webhook_deliveries'],
  'a worker record': [90, 14, 'worker_tasks WHERE reported_at NOT NULL'],
  'a security event': [90, 14, 'security_events'],
  "a check's mark that waits": [7, 7, 'pending_check_states'],
  'what a check has seen': [NEVER, NEVER, 'check_states'],
  'a line of spend': [400, 14, 'spend'],
  'an event': [7, 7, "events WHERE type = 'agent.result'"],
  'an output file': [7, 7, OUTPUT_FILE],
};

async function startWithOneOfEach(top) {
  const feed = await site(rss('left', 'stays'));
  const world = await startWithRecords({
    top,
    config: `[upkeep]\nenabled = false
${webhook('door', 'door')}
${job('door', { command: ':', enabled: false })}
${job('brief', { type: 'agent', prompt: 'Well?', output: [], enabled: false })}`,
    files: {
      ...action('A_NOTE', "await ctx.capabilities.kv.set('seen', 1); return input;", { requires: ['kv'] }),
      ...pipeline('P_MAIN', 'A_NOTE'),
      ...flowIndex({ source: { type: 'rss', url: feed.url } }),
      [OUTPUT_FILE]: 'Long',
    },
  });
  const { pulse, model, db, plant, startMs } = world;
  utimesSync(pulse.home.path(OUTPUT_FILE), new Date(startMs), new Date(startMs));

  const runs = 'runs (job, trigger, status, recorded_at, output)';
  plant('jobs (name, accounted_until, paused, failures)', "'gone', @at, 0, 0");
  plant(runs, "'gone', 'manual', 'ok', @at, ''");
  plant(runs, "'door', 'manual', 'ok', @at, iif(value = 0, 'older', 'newer')", 50);
  await deliver(pulse, 'door', 'Ding');
  await firstAttempt(pulse, 'log', { message: 'Sent' });
  await pulse.runJob('brief');

  const { id } = (await pulse.post('/api/agent/conversations', { mode: 'acceptEdits' })).body;
  model.script.push([call('Write', { file_path: 'note.txt', content: 'Hello' })]);
  await pulse.post(`/api/agent/conversations/${id}/messages`, { text: 'Write it' });
  await pulse.ask('Hello', { conversation: 'mine' });

  const conversations = 'conversations (id, owner, created_at, updated_at, parent_id)';
  const turns = 'turns (conversation_id, status, in_context, started_at, finished_at)';
  plant(conversations, "'in use', 'owner', @at, @at * 2, NULL");
  plant(conversations, "'subagent', 'owner', @at, @at, 'in use'");
  plant(conversations, "'asleep', 'owner', @at, @at, NULL");
  plant(turns, "'in use', 'success', value, @at, @at", 2);
  plant(turns, "'asleep', 'waiting', 1, @at, NULL");
  plant('background_tasks', "'task', 'in use', 'make', 'file', 'done', NULL, 1, @at");

  await trigger(pulse);
  feed.body = rss('stays');
  await pulse.clock.skip(1);
  await trigger(pulse);
  plant(
    'arbol_items (flow, feed, key, link, title, status, seen_at, updated_at)',
    "'old', '', 'stuck', 'stuck', 'Stuck', 'set_aside', @at, @at",
  );

  const remind = () => addTask(pulse, { description: 'Sail', schedule: { at: '2030-01-01T00:00:00Z' } });
  const [over, inFile] = [await remind(), await remind(), await remind()];
  for (const task of [over, inFile]) await pulse.call('DELETE', `/assistant/tasks/${task.id}`);
  db.run('UPDATE assistant_tasks SET in_file = 1 WHERE id = ?', inFile.id);

  plant(
    'chat_messages (surface, external_id, chat, sender, text, status, received_at, finished_at)',
    "'telegram', '1', '1', '1', '', 'answered', @at, @at",
  );
  plant('worker_tasks', "NULL, 'o/r', 1, 1, 1, NULL, 'done', NULL, @at, @at");
  plant('security_events', "NULL, @at, 'block', 'Bash', 'rm', 'No'");
  plant('pending_check_states', "'run:1', 'email', '{}', @at");
  db.run("INSERT INTO check_states VALUES ('email', '{}')");
  return world;
}

it.each([
  ['by default', '', 0],
  ['with history_days', 'history_days = 14', 1],
])('keeps each kind of record for as long as the manual says, %s', async (_, top, column) => {
  const { pulse, count, reach } = await startWithOneOfEach(top);
  const exists = (place) => (place === OUTPUT_FILE ? pulse.home.has(place) : count(place) > 0);
  const namesOf = (isWanted) => Object.keys(RECORDS).filter((name) => isWanted(RECORDS[name]));

  for (const day of [7, 14, 30, 90, 365, 400]) {
    for (const hours of [-1, 1]) {
      await reach(day, hours);
      await expect
        .poll(() => namesOf((record) => exists(record[2])), { message: `Day ${day}, hour ${hours}` })
        .toEqual(namesOf((record) => record[column] > day + hours / 24));
    }
  }
});
