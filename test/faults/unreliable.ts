import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

const PAGE = '<!doctype html><title>Sign in</title>Accept the terms to use this network.';

function httpAnswer(status, type, body) {
  const headers = `content-type: ${type}\r\ncontent-length: ${body.length}\r\nconnection: close`;
  return `HTTP/1.1 ${status} Whatever\r\n${headers}\r\n\r\n${body}`;
}

/** What a service that is wrong says. To a mail client, each is a greeting in the wrong protocol. */
const WRONG_ANSWERS = {
  failing: httpAnswer(503, 'application/json', '{"error": 7, "message": [], "ok": "no"}'),
  'a web page': httpAnswer(200, 'text/html', PAGE),
};

export const FAULTS = ['slow', 'absent', ...Object.keys(WRONG_ANSWERS)];

/**
 * Stands on a port of its own in front of a fake, for any protocol. After `become(fault)` it never answers, refuses
 * connections or answers wrongly; after `become('well')` it passes them on again.
 */
export async function unreliable(target, { speaksFirst = false } = {}) {
  const targetPort = Number(new URL(target).port);
  const sockets = new Set();
  const keep = (socket) => {
    sockets.add(socket);
    return socket.on('error', () => {}).on('close', () => sockets.delete(socket));
  };

  const service = { state: 'well', unanswered: 0 };
  const server = createServer(async (client) => {
    const { state } = service;
    keep(client);
    if (state === 'well') {
      const fake = keep(connect(targetPort, '127.0.0.1'));
      client.pipe(fake).pipe(client);
      return void client.on('close', () => fake.destroy());
    }

    // A client may connect ahead of need, so only its first bytes make a request.
    if (!speaksFirst) await new Promise((resolve) => client.once('data', resolve));
    if (state === 'slow') service.unanswered++;
    else client.end(WRONG_ANSWERS[state]);
    client.resume();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();

  // An end that is closed in order lets the client know of it before its next request.
  const hangUp = () =>
    Promise.all(
      [...sockets].map((socket) => new Promise((resolve) => socket.on('close', resolve).end().resume())),
    );
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });

  return Object.assign(service, {
    port,
    url: `http://127.0.0.1:${port}`,
    async become(state) {
      service.state = state;
      if (state === 'absent') server.close();
      await hangUp();
      // An outgoing connection holds the port, so that nothing else on the machine can take it meanwhile.
      if (state === 'absent') {
        const from = { localAddress: '127.0.0.1', localPort: port };
        await once(keep(connect({ host: '127.0.0.1', port: targetPort, ...from })), 'connect');
      } else if (!server.listening) await once(server.listen(port, '127.0.0.1'), 'listening');
    },
  });
}
