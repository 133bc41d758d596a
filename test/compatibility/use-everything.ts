import { expect } from 'vitest';
import { nextApproval } from '../modules/agent/start.ts';
import { addTask, json, remind } from '../modules/assistant/start.ts';
import { trigger } from '../support/arbol.ts';
import { call, say } from '../support/fake-anthropic.ts';
import { unwell } from '../support/health.ts';
import { job } from '../support/home.ts';
import { firstAttempt, notify } from '../support/outbox.ts';
import { WEBHOOK_SECRET } from '../support/webhook.ts';
import { filesIn } from './release.ts';

const PAIRED_USER = 77;
const MEMORIES = ['tea', 'boat', 'dog', 'bike', 'garden'];

export const MORE_CONFIG = [
  job('hourly', { schedule: '0 * * * *', command: 'echo Tick' }),
  job('broken', { command: 'echo No >&2; exit 3' }),
  job('resting', { command: 'true' }),
  job('late', { command: 'echo Late news', output: 'ntfy' }),
  job('slow', { command: 'sleep 600' }),
].join('\n');

export const MORE_FILES = {
  'state/token': 'only-for-tests',
  'state/state.json': JSON.stringify({ version: 1, jobs: {} }),
};

async function ok(answering) {
  const { status, text, body } = await answering;
  expect(status, text).toBeLessThan(300);
  return body;
}

/** Uses each part of Pulse that stores something. Gives what a user would have noted down meanwhile. */
export async function useEverything(world) {
  const { pulse, clock } = world;
  await passFirstMinute(world);
  const { path } = await ok(pulse.post('/api/sessions'));
  const [cookie] = (await pulse.get(path, { token: null })).headers['set-cookie'];

  const known = {
    session: /=(.*?);/.exec(cookie)[1],
    readToken: await pulse.tokenFor('read'),
    ...(await useAgent(world)),
    ...(await useChat(world)),
    ...(await useAssistant(world)),
  };
  await useJobs(world);
  return { ...known, ...(await useOutbox(world)), at: new Date(clock.now()).toISOString() };
}

/** It brings the first pass over old records and the first snapshot, and outlasts the bot's poll. */
async function passFirstMinute({ pulse, clock, home, bot }) {
  await clock.advance(60_000);
  await expect
    .poll(() => home.has('state/snapshots') && filesIn(home.path('state/snapshots')))
    .toEqual([expect.stringMatching(/^[^.]+\.db$/)]);
  await expect.poll(() => clock.advance(100).then(() => bot.isPolled() && unwell(pulse))).toEqual({});
}

async function useAgent({ pulse, model }) {
  await ok(pulse.post('/api/security/rules', { content: 'Never share the boat key.' }));
  await ok(
    pulse.post('/api/security/patterns', {
      action: 'add_pattern',
      section: 'blocked',
      pattern: 'scuttle',
      reason: 'No',
    }),
  );

  const { id } = await ok(pulse.post('/api/agent/conversations', { title: 'The trip', mode: 'acceptEdits' }));
  const tell = (text) => ok(pulse.post(`/api/agent/conversations/${id}/messages`, { text }));
  model.script.push(
    [say('I will look.'), call('Read', { file_path: pulse.home.path('USER/Books.md') })],
    [
      call('Write', { file_path: 'plan.txt', content: 'First plan' }),
      call('Bash', { command: 'echo scuttle' }),
    ],
    MEMORIES.map((name) => call('Remember', { name, content: `Cares about the ${name}.` })),
    [call('Edit', { file_path: 'plan.txt', old_string: 'First', new_string: 'Second' })],
    [say('Try Lisbon ⛵')],
  );
  await tell('Where should I sail? See https://example.com/harbours');

  model.script.push(
    [call('Bash', { command: 'wc -c plan.txt', run_in_background: true })],
    [say('Counting.')],
  );
  const { ofType } = await pulse.socket('?types=agent.task');
  const telling = tell('Count it');
  await ok(pulse.post(`/api/agent/approvals/${(await nextApproval(pulse)).id}`, { decision: 'always' }));
  await telling;
  await expect.poll(() => ofType('agent.task').at(-1)?.status ?? 'running').not.toBe('running');

  model.script.push(
    [call('Agent', { description: 'Ask', prompt: 'Name a wind' })],
    [say('Mistral')],
    [say('The mistral.')],
  );
  await pulse.ask('Which wind?', { conversation: 'winds' });

  await expect
    .poll(async () => (await pulse.read('/api/user/files?folder=MEMORY')).files)
    .toHaveLength(MEMORIES.length);
  model.script.push(
    json({ merge: [{ from: ['Boat', 'Bike'], name: 'vehicles', content: 'Has a boat and a bike.' }] }),
  );
  expect((await pulse.runJob('pulse-memory')).status).toBe('ok');
  return { conversation: id };
}

async function useChat({ pulse, bot, clock, addMessage, osascript }) {
  const send = async (...message) => {
    const count = bot.messages.length;
    bot.say(...message);
    await expect.poll(() => bot.messages.length).toBeGreaterThan(count);
  };
  await send((await ok(pulse.post('/api/telegram/pair'))).code, { from: PAIRED_USER });
  await send('My boat is called Petrel', { from: PAIRED_USER });
  bot.files.note = Buffer.from('OggS');
  await send(undefined, { voice: { file_id: 'note', duration: 5 } });

  const imessages = ['Is it windy?'];
  addMessage(imessages[0], { atMs: clock.now() });
  await clock.advance(3000);
  await expect.poll(osascript).toHaveLength(1);

  const { code } = await ok(pulse.post('/api/telegram/pair'));
  return { pairedUser: PAIRED_USER, pairingCode: code, nextUpdate: bot.nextId, imessages };
}

async function useAssistant({ pulse, model }) {
  await ok(pulse.call('PATCH', '/assistant/personality/traits', { warmth: 70 }));
  const formed = { topic: 'sailing', belief: 'Loves to sail', source: 'stated', confidence: 1 };
  model.script.push(
    json({ topics: ['sailing'], mood: 'positive', notable_moments: [], learning: 'Be brief' }),
  );
  expect((await pulse.runJob('da-diary')).status).toBe('ok');
  model.script.push(json({ confirmed: [], contradicted: [], new: [formed] }));
  expect((await pulse.runJob('da-growth')).status).toBe('ok');

  const cancelled = await addTask(pulse, { description: 'Paint the hull', when: 'tomorrow at 9' });
  await ok(pulse.call('DELETE', `/assistant/tasks/${cancelled.id}`));
  return { reminder: (await remind(pulse, 'in 20 minutes to check the anchor')).id };
}

async function useJobs({ pulse, github }) {
  const run = await pulse.runJob('broken');
  await ok(pulse.post('/api/jobs/resting/pause'));
  await ok(
    pulse.call('PUT', '/api/checks/github/state', {
      state: { repos: { 'o/r': { newest: 7 } } },
      run_id: run.id,
      has_report: false,
    }),
  );
  await ok(
    pulse.call('PUT', '/api/checks/disk/state', { state: { low: ['/'] }, run_id: run.id, has_report: true }),
  );

  const headers = { 'x-webhook-secret': WEBHOOK_SECRET, 'idempotency-key': 'first' };
  await ok(pulse.post('/webhooks/push', { ref: 'main' }, { token: null, headers }));
  await expect.poll(() => pulse.runs('greet')).toMatchObject([{ status: 'ok' }]);

  expect((await trigger(pulse)).status).toBe('ok');

  const issue = github.open('Explain the tides');
  await ok(pulse.post('/api/worker/poll'));
  await expect.poll(() => issue.state).toBe('closed');
  await expect.poll(async () => (await pulse.health()).subsystems.worker.unreported).toBe(0);
}

async function useOutbox({ pulse, ntfy }) {
  expect((await firstAttempt(pulse, 'voice', { message: 'Land ho' })).status).toBe('sent');
  const acknowledged = await notify(pulse, { message: 'Seen', key: 'seen', channels: ['log'] });
  await ok(pulse.post(`/api/notifications/${acknowledged}/ack`));
  const snoozed = await notify(pulse, { message: 'Later', channels: ['log'] });
  await ok(pulse.post(`/api/notifications/${snoozed}/snooze`, { for_ms: 600_000 }));
  await expect.poll(async () => (await pulse.health()).subsystems.notify.pending).toBe(0);

  ntfy.failures.push({ status: 429, headers: { 'retry-after': '20' } });
  const { id } = await firstAttempt(pulse, 'ntfy', {
    title: 'Harbour',
    message: 'The tide turns ⛵',
    priority: 'urgent',
  });
  return { pending: id, snoozed };
}

/** Leaves what only a crash leaves: a report that waits for the outbox, and a job in the middle of its run. */
export async function leaveWorkUnfinished({ pulse }) {
  const config = pulse.home.read('PULSE.toml');
  await pulse.saveConfig(`${config}\n[notifications]\nenabled = false`);
  await pulse.runJob('late');
  await ok(pulse.post('/api/jobs/slow/run'));
  return config;
}

/** The routes that give back what was stored. The two unfinished jobs are left out, since they will change. */
export async function storedPaths({ pulse }) {
  const { conversations } = await pulse.read('/api/agent/conversations');
  const { items } = await pulse.read('/api/arbol/flows/news/items');
  const { tasks } = await pulse.read('/assistant/tasks?all=true');
  const under = (prefix, names) => names.map((name) => `${prefix}/${name}`);

  return [
    ...under('/api', ['tokens', 'notifications', 'spend', 'chat/messages', 'telegram/users', 'security']),
    ...under('/api', [
      'webhooks/deliveries',
      'checks/github/state',
      'arbol/flows/news/items',
      'publish/preview',
    ]),
    ...under('/api/agent', ['conversations', 'permissions']),
    ...under('/api/user', ['files/Books.md', 'search?q=emma']),
    ...under('/api/dashboard', ['search?q=lisbon', 'events?prefix=job', 'spend']),
    ...under('/assistant', ['identity', 'personality', 'diary', 'opinions', 'growth']),
    ...under(
      '/assistant/tasks',
      tasks.flatMap(({ id }) => id ?? []),
    ),
    ...under(
      '/api/arbol/items',
      items.map(({ id }) => `${id}/steps`),
    ),
    ...['greet', 'hourly', 'broken', 'resting', 'flow-news'].flatMap((name) =>
      under('/api/jobs', [name, `${name}/runs`]),
    ),
    ...conversations.flatMap(({ id }) => [
      ...under('/api/agent/conversations', [id, `${id}/tree`]),
      `/api/dashboard/changes?conversation=${id}`,
    ]),
  ];
}
