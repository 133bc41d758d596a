import { expect, it } from 'vitest';
import { sentText, startAgent } from './start.ts';

it('refuses a message with more than 20 MiB of attachments, before it is stored or sent', async () => {
  const sender = {
    name: 'sender',
    needs: ['agent'],
    start: (context) => void Object.assign(sender, { context }),
  };
  const { model } = await startAgent([], { modules: [sender] });
  const agent = sender.context.need('agent');
  const conversation = agent.openConversation({ owner: 'owner' });
  const askWith = (...sizes) =>
    agent.ask({
      conversation,
      source: 'sender',
      text: 'Look',
      attachments: sizes.map((size) => ({ name: 'a.txt', bytes: Buffer.alloc(size, 'a') })),
    });

  await expect(askWith(...Array(80).fill(256 * 1024), 1)).rejects.toThrow('over the 20 MiB limit');

  expect((await askWith(1)).status).toBe('success');
  expect(model.requests.map((request) => sentText(request).match(/attached file/g).length)).toEqual([1]);
});
