import { describe, expect, it } from 'vitest';
import { startAgent, startChat } from './start.ts';

describe('slash commands', () => {
  it('answer without the model', async () => {
    const chat = await startChat();
    await chat.send('Hello');
    const expected = {
      '/help': /\/new.*\/compact.*\/undo/s,
      '/context': /Instructions: \d+.*Tools: \d+.*Messages: \d+/s,
      '/cost': /This conversation: \$0\.000[1-9].* of \$5/,
      '/model haiku': /claude-haiku/,
      '/plan': /Plan mode is on/,
      '/permissions': /Mode: plan/,
      '/rename Greetings': /Greetings/,
      '/status': /Greetings.*idle.*haiku.*plan/s,
      '/export': /^# Greetings\n\n## You\n\nHello\n\n## Pulse\n\nDone\.$/,
      '/stop': /Nothing is running/,
      '/compcat': /compact/,
    };
    for (const [command, text] of Object.entries(expected))
      expect((await chat.send(command)).text).toMatch(text);
    expect(chat.model.requests).toHaveLength(1);

    await chat.send('/etc/hosts is what?');
    expect(chat.model.requests[1].model).toContain('haiku');
  });

  it('move a chat between new, copied and earlier conversations', async () => {
    const chat = await startChat();
    const heard = async (text) => (await chat.send(text)) && chat.latest().match(/APPLE|PEAR|PLUM|FIG/g);
    const { conversation_id } = await chat.send('APPLE');

    await chat.send('/fork');
    expect(await heard('PEAR')).toEqual(['APPLE', 'PEAR']);
    await chat.send('/new');
    expect(await heard('PLUM')).toEqual(['PLUM']);
    expect((await chat.send('/resume')).text).toContain('APPLE (copy)');
    await chat.send(`/resume ${conversation_id.slice(0, 8)}`);
    expect(await heard('FIG')).toEqual(['APPLE', 'FIG']);
  });

  it('do not let a bot widen its rights', async () => {
    const { pulse } = await startAgent();
    const token = await pulse.tokenFor('agent');
    const { body } = await pulse.post(
      '/api/agent/ask',
      { text: '/permissions mode bypassPermissions' },
      { token },
    );

    expect(body).toMatchObject({ status: 'error', text: 'Only the owner can do this.' });
  });
});
