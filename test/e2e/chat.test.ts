import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { pulse, pulseJson, runDaemon } from '../support/command.ts';
import { call, fakeAnthropic, gate, say } from '../support/fake-anthropic.ts';
import { fakeBotApi } from '../support/fake-bot-api.ts';
import { makeHome } from '../support/home.ts';
import { seeded } from '../support/seeded.ts';

const SEED = 20260601;
const MESSAGES = 200;
const USERS = [1, 2, 3, 4];

describe('chat through the built command', () => {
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
      const questions = messages
        .flatMap(({ content }) => content)
        .filter(({ text }) => /^m\d+\.$/.test(text));
      const name = questions.at(-1).text;
      if (messages.at(-1).content.at(-1).type === 'tool_result') return [say(`re ${name}`)];
      begun.push(name);
      return name.endsWith('0.') ? [call('Read', { file_path: 'USER/Books.md' })] : [say(`re ${name}`)];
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

  it('pairs a Telegram user, and runs the bot in the docs with a scoped token', async () => {
    const [bot, model] = [
      await fakeBotApi(),
      await fakeAnthropic([say('Hello, you.')], [say('You said hello.')]),
    ];
    const home = makeHome({ config: model.config + bot.config });
    const daemon = await runDaemon(home);

    bot.say((await pulseJson(home, 'telegram', 'pair')).code, { from: 7, name: '\x1b[2JTest\nUser' });
    await expect.poll(bot.shown).toEqual([expect.stringMatching(/This is Pulse/)]);
    expect((await pulse(home, 'telegram', 'users')).stdout).toMatch(/7 +Test User/);
    expect((await pulse(home, 'telegram', 'unpair', '7')).stdout).toBe('Unpaired 7.\n');

    const docs = readFileSync(join(import.meta.dirname, '../../docs/chat.md'), 'utf8');
    home.write('bot.mjs', /```js\n(.*?)```/s.exec(docs)[1]);
    const { token } = await pulseJson(home, 'token', 'create', 'my-bot', '--scope', 'agent');
    const env = { PULSE_URL: `http://127.0.0.1:${daemon.port}`, PULSE_BOT_TOKEN: token };
    const child = spawn(process.execPath, [home.path('bot.mjs')], { env });
    onTestFinished(() => void child.kill());
    child.stdin.end('Hello\nWhat did I say?\n');

    const [output] = await Promise.all([text(child.stdout), once(child, 'close')]);
    expect(output).toBe('Hello, you.\nYou said hello.\n');
    expect(model.requests.at(-1).messages).toHaveLength(3);
  });
});

function nameIn(reply) {
  return /m\d+\./.exec(reply)?.[0];
}
