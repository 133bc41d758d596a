// A module that adds a tool, a channel and a chat surface. Copy it into your home folder, and add to PULSE.toml:
//
//   [[module]]
//   path = "./desk.mjs"
import { randomUUID } from 'node:crypto';
import { appendFile } from 'node:fs/promises';
import { join } from 'node:path';
import { defineChannel, defineModule, defineSurface, defineTool, z } from 'pulse-daemon/sdk';

const countWords = defineTool({
  name: 'CountWords',
  description: 'Counts the words of a text exactly.',
  input: { type: 'object', properties: { text: { type: 'string' } }, required: ['text'] },
  isReadOnly: true,
  run: ({ text }) => ({ words: String(text).match(/\S+/g)?.length ?? 0 }),
});

/**
 * @param {string} name
 * @param {string} path
 */
function fileChannel(name, path) {
  return defineChannel({
    name,
    async send({ text }) {
      await appendFile(path, `${text}\n`, { mode: 0o600 });
      return { outcome: 'sent' };
    },
  });
}

export default defineModule({
  name: 'desk',
  needs: ['agent', 'chat', 'notify'],

  start({ api, paths, need, whenAvailable }) {
    whenAvailable('agent', (agent) => agent.registerTool(countWords));

    // `pulse notify --channel desk` and a job's `output = "desk"` now write to this file.
    const path = join(paths.home, 'desk.txt');
    whenAvailable('notify', (outbox) => outbox.registerChannel(fileChannel('desk', path)));

    // A surface hands messages to the chat module, which answers on the channel `NAME-chat`.
    const surface = defineSurface({ name: 'desk', allows: (sender) => sender === 'owner' });
    whenAvailable('chat', (chat) => chat.register(surface));
    whenAvailable('notify', (outbox) => outbox.registerChannel(fileChannel('desk-chat', path)));
    api.route({
      method: 'POST',
      path: '/api/desk',
      summary: 'Send a chat message. The reply is added to desk.txt',
      body: z.object({ text: z.string() }),
      handle: ({ body, caller }) => ({
        accepted: need('chat').receive('desk', {
          id: randomUUID(),
          chat: 'main',
          sender: caller.name,
          text: body.text,
        }),
      }),
    });
  },
});
