import { expect, it } from 'vitest';
import { OWNER } from '../../support/fake-bot-api.ts';
import { firstAttempt } from '../../support/outbox.ts';
import { startBot } from './start.ts';

it('sends notifications while a setting of chat is bad, and chats once it is corrected', async () => {
  const { bot, pulse, health, replyTo } = await startBot([], {
    telegram: `allowed_users = [${OWNER}]\nmax_turns = 0`,
  });

  expect(await health()).toMatchObject({ status: 'invalid', problem: expect.stringContaining('max_turns') });
  expect(await firstAttempt(pulse, 'telegram')).toMatchObject({ status: 'sent' });
  expect(bot.messages).toHaveLength(1);
  expect((await pulse.get('/api/telegram/users')).status).toBe(503);

  await pulse.saveConfig(pulse.home.read('PULSE.toml').replace('max_turns = 0', ''));

  expect(await replyTo('/help')).toContain('/stop');
  expect((await health()).status).toBe('ok');
});
