import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { pulse, pulseJson, runDaemon } from '../support/command.ts';
import { fakeAnthropic, say } from '../support/fake-anthropic.ts';
import { fakeBotApi } from '../support/fake-bot-api.ts';
import { makeHome } from '../support/home.ts';

describe('chat through the built command', () => {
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

    const docs = readFileSync(join(import.meta.dirname, '../../docs/guides/chat.md'), 'utf8');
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
