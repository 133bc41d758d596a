import { expect, it } from 'vitest';
import { runDaemon } from '../support/command.ts';
import { fakeAnthropic, gate } from '../support/fake-anthropic.ts';
import { fakeBotApi } from '../support/fake-bot-api.ts';
import { makeHome } from '../support/home.ts';
import { seeded } from '../support/seeded.ts';
import { answerByName, nameIn } from './crash/chat.ts';

const SEED = 20260601;
const MESSAGES = 200;
const USERS = [1, 2, 3, 4];

it('loses none of 200 messages and runs none twice, wherever the daemon is killed', {
  timeout: 180_000,
}, async () => {
  const random = seeded(SEED);
  const [bot, model] = [await fakeBotApi(), await fakeAnthropic()];
  const config = `${model.config}daily_budget_usd = 1000\n${bot.config}allowed_users = [${USERS}]\n`;
  const home = makeHome({ config });
  const names = Array.from({ length: MESSAGES }, (_, index) => `m${index}.`);
  const unsent = [...names];
  const begun = [];
  let onRequest;

  model.fallback = ({ messages }) => {
    onRequest();
    return answerByName(messages, (name) => begun.push(name));
  };
  bot.onCall = () => onRequest();
  const arrive = (count) => {
    for (const name of unsent.splice(0, count))
      bot.say(name, { from: USERS[names.indexOf(name) % USERS.length] });
  };

  // Each life ends a few milliseconds after one of its own requests. Every message makes at least one.
  let kills = 0;
  while (unsent.length > 0) {
    const doomed = gate();
    let requestsLeft = 1 + random(60);
    const delayMs = random(8);
    onRequest = () => {
      if (--requestsLeft === 0) setTimeout(doomed.open, delayMs);
    };
    arrive(20);
    const daemon = await runDaemon(home);
    const fuse = expect
      .poll(() => requestsLeft <= 0 || answered().size === MESSAGES - unsent.length)
      .toBe(true);
    await Promise.race([doomed, fuse.then(() => (requestsLeft <= 0 ? doomed : undefined))]);
    await daemon.kill('SIGKILL');
    await fuse;
    kills++;
  }

  onRequest = () => {};
  const daemon = await runDaemon(home);
  await expect.poll(() => answered().size, { timeout: 90_000 }).toBe(MESSAGES);
  await expect.poll(async () => (await daemon.health()).subsystems.notify.pending).toBe(0);

  const { messages } = await daemon.read('/api/chat/messages?limit=1000');
  const { notifications } = await daemon.read('/api/notifications?limit=1000');
  const cutShort = messages.filter(({ status }) => status === 'interrupted');
  expect(begun).toEqual([...new Set(begun)]);
  expect(messages).toHaveLength(MESSAGES);
  expect(messages.filter(({ status }) => status === 'answered')).toHaveLength(MESSAGES - cutShort.length);
  expect(cutShort.length).toBeGreaterThan(0);
  expect(cutShort.length).toBeLessThanOrEqual(kills * USERS.length);
  expect(notifications.map(({ message }) => nameIn(message)).sort()).toEqual(names.toSorted());
  // Telegram cannot tell a second send from a first, so a kill just after one repeats that reply.
  expect(bot.messages.length).toBeLessThanOrEqual(MESSAGES + kills);

  function answered() {
    return new Set(bot.shown().map(nameIn).filter(Boolean));
  }
});
