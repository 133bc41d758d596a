import { expect, it } from 'vitest';
import { startPulseOverSocket } from '../support/daemon.ts';

it('names a mistyped field instead of ignoring it', async () => {
  const pulse = await startPulseOverSocket();
  const { body } = await pulse.post('/api/notifications', { message: 'a', chanels: ['log'] });

  expect(body.error.message).toContain('Did you mean "channels"?');
});

it('answers nonsense on a WebSocket without closing it', async () => {
  const pulse = await startPulseOverSocket();
  const socket = await pulse.socket();

  socket.ws.send('not json');
  expect((await socket.send('no.such')).error.code).toBe('unknown_command');
});

it('describes requests in the OpenAPI document from their schemas', async () => {
  const { paths } = await (await startPulseOverSocket()).read('/openapi.json');

  const { schema } = paths['/api/notifications'].post.requestBody.content['application/json'];
  expect(schema).toMatchObject({
    required: ['message'],
    properties: { priority: { enum: ['low', 'normal', 'urgent'] } },
  });
  expect(paths['/api/user/search'].get.parameters).toContainEqual(
    expect.objectContaining({ name: 'q', required: true }),
  );
});
