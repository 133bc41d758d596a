import { cpSync, existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { apiClient } from '../support/api.ts';
import { pulse, pulseJson, run } from '../support/command.ts';
import { call, fakeAnthropic, say } from '../support/fake-anthropic.ts';
import { fakeBotApi, OWNER } from '../support/fake-bot-api.ts';
import { fakeNtfy } from '../support/fake-ntfy.ts';
import { filesIn } from '../support/files-in.ts';
import { job, markdown, REAL_FILES } from '../support/home.ts';
import { calendar, event } from '../support/ics.ts';
import { installCopy } from '../support/installed-copy.ts';
import { fakeNetwork } from '../support/network.ts';
import { serve } from '../support/server.ts';
import { serviceHome } from '../support/service.ts';

const DAY = '2030-03-04';
const PRIVATE = ['unsent-letter', 'old-sync-copy', 'key-in-the-env-file'];
const SOON = { timeout: 60_000, interval: 100 };

const USER_FILES = {
  'Films.md': markdown({ publish: 'daemon' }, '# Films\n- **Alien** — Scott · ★9 %%unsent-letter%%\n'),
  'Films.sync-conflict-20300101-101010-ABCDEFG.md': markdown(
    { publish: 'daemon' },
    '# Films\n- **old-sync-copy**\n',
  ),
};

/** A model that rambles, answers before it calls a tool, and is overloaded when the day says so. */
function answer(world, { messages }) {
  if (world.isOverloaded) return { status: 529, message: 'Overloaded' };
  const [asked, last] = [
    messages.findLast(({ content }) => content[0].type === 'text' && /\?$/.test(content[0].text)),
    messages.at(-1),
  ];
  const question = asked?.content[0].text ?? '';

  if (question.includes('digest')) return [say('Two goals moved this week.')];
  if (question.includes('urgent')) return [say('I looked through your files.\n\n**NO_ACTION**.')];
  if (!question.includes('watch')) return [say('{"action":"silent"}')];
  return last.content[0].type === 'tool_result'
    ? [say('Enjoy!')]
    : [say('Watch Alien.'), call('Remember', { name: 'Likes films', content: 'They like films.' })];
}

/** The original's config and USER folder where they are at hand, with the day's own settings added. */
async function prepare() {
  const [model, ntfy, bot] = await Promise.all([fakeAnthropic(), fakeNtfy(), fakeBotApi()]);
  const world = { model, ntfy, bot, network: fakeNetwork(), isOverloaded: false };
  model.fallback = (body) => answer(world, body);
  const ics = await serve((_, response) =>
    response.end(calendar(event('Dentist', `DTSTART:${DAY.replaceAll('-', '')}T123000Z`))),
  );

  const hasReal = existsSync(REAL_FILES);
  const home = serviceHome({
    name: 'PAI/PULSE',
    files: { '.env': 'DIARY_KEY=key-in-the-env-file' },
    env: { NODE_OPTIONS: `--require "${join(import.meta.dirname, '../support/shifted-clock.cjs')}"` },
  });
  if (hasReal) cpSync(join(REAL_FILES, 'v5.0.0-USER'), home.path('../USER'), { recursive: true });
  await run('chmod', ['-R', 'u+w', home.root]);
  for (const [name, text] of Object.entries(USER_FILES)) home.write(`../USER/${name}`, text);
  // The original's own jobs are scripts for Bun.
  home.write('../../bin/bun', '#!/bin/sh\necho NO_ACTION\n', 0o755);

  const toPhone = { output: 'ntfy' };
  let config = [
    model.config,
    ntfy.config,
    `${bot.config}allowed_users = [${OWNER}]\n`,
    `[checks.calendar]\nics = ["${ics}/home.ics"]\n`,
    job('digest', { ...toPhone, schedule: '0 7 * * *', type: 'agent', prompt: 'What is in my digest?' }),
    job('urgent', { ...toPhone, schedule: '0 7 * * *', type: 'agent', prompt: 'Is anything urgent?' }),
    job('agenda', { ...toPhone, schedule: '*/5 * * * *', command: 'pulse check calendar' }),
    job('backup', {
      ...toPhone,
      schedule: '0 9 * * *',
      timeout_ms: 600_000,
      command: 'echo x >> backups-begun; until [ -e go ]; do sleep 0.05; done; echo Backed up.',
    }),
  ].join('\n');
  for (const url of [model.url, ntfy.url, bot.url, ics])
    config = config.replace(url, await world.network.reach(url));
  const original = hasReal ? readFileSync(join(REAL_FILES, 'v5.0.0.PULSE.toml'), 'utf8') : '';
  home.write('PULSE.toml', `port = 0\n${original.replace(/^\[telegram\]\nenabled = true/m, '')}\n${config}`);

  const setTime = (time) => {
    writeFileSync(join(home.root, 'next-shift'), String(Date.parse(`${DAY}T${time}Z`) - Date.now()));
    renameSync(join(home.root, 'next-shift'), join(home.root, 'clock-shift'));
  };
  const api = () => apiClient(JSON.parse(home.read('state/address.json')).port, home.read('state/token'));
  return Object.assign(world, { home, setTime, api, installed: installCopy(home) });
}

it('a day of sleep, lost network, overload and an upgrade loses, doubles and leaks nothing', async () => {
  const world = await prepare();
  const { home, model, ntfy, bot, network, setTime, api, installed } = world;
  const lastRun = async (name) => (await api().job(name)).last_run;
  const phoneGets = (text) => expect.poll(() => ntfy.shown().join('\n'), SOON).toMatch(text);

  setTime('06:50:00');
  const { pid } = await pulseJson(home, 'start');
  for (const words of ['today at 10 water the plants', 'today at 18:00 call the bank'])
    expect(await pulse(home, 'remind', words)).toMatchObject({ code: 0 });

  // The model is overloaded when the daily jobs are due.
  world.isOverloaded = true;
  setTime('07:00:00');
  await expect.poll(() => lastRun('digest'), SOON).toMatchObject({ is_transient: true });
  world.isOverloaded = false;
  await phoneGets('Two goals');
  await expect.poll(() => lastRun('urgent'), SOON).toMatchObject({ status: 'quiet' });

  // The lid closes on a running job, and opens hours later with no network.
  setTime('09:00:00');
  await expect.poll(() => home.has('backups-begun'), SOON).toBe(true);
  process.kill(pid, 'SIGSTOP');
  network.lose();
  setTime('11:50:00');
  process.kill(pid, 'SIGCONT');
  home.write('go', '');
  bot.say('What shall I watch?');
  bot.say('What did the doctor say?', { chat: -5 });
  for (const time of ['11:55', '12:00', '12:05']) {
    setTime(`${time}:00`);
    await expect
      .poll(() => lastRun('agenda'), SOON)
      .toMatchObject({ scheduled_at: `${DAY}T${time}:00.000Z`, is_transient: true });
  }

  network.restore();
  setTime('12:20:00');
  for (const text of ['Dentist in', 'Backed up', 'water the plants']) await phoneGets(text);
  await expect.poll(() => bot.shown(), SOON).toContain('Watch Alien.\n\nEnjoy!');

  installed.install();
  await expect.poll(async () => (await api().health()).pid, SOON).not.toBe(pid);
  setTime('18:00:00');
  await phoneGets('call the bank');

  expect(ntfy.shown().toSorted()).toEqual([
    'Backed up.',
    expect.stringMatching(/^Dentist in \d+ minutes/),
    expect.stringMatching(/^Late, .*water the plants/),
    'Two goals moved this week.',
    'call the bank',
  ]);
  await expect
    .poll(() => bot.shown().toSorted(), SOON)
    .toEqual([
      expect.stringContaining('water the plants'),
      'Reminder\ncall the bank',
      'Watch Alien.\n\nEnjoy!',
    ]);
  expect(home.read('backups-begun')).toBe('x\n');
  const { jobs } = await api().read('/api/jobs');
  expect(jobs.filter(({ status }) => ['tripped', 'failing', 'invalid'].includes(status))).toEqual([]);

  const site = join(home.root, 'site');
  expect(await pulse(home, 'publish', '--out', site)).toMatchObject({ code: 0 });
  const published = Object.values(filesIn(site)).join();
  expect(published).toContain('Alien');
  const seenByOthers = JSON.stringify([published, ntfy.messages, bot.messages]);
  for (const secret of PRIVATE) expect(seenByOthers).not.toContain(secret);
  expect(JSON.stringify(model.requests)).not.toMatch(/the doctor say|key-in-the-env-file/);
}, 240_000);
