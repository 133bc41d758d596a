import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/** A network between Pulse and the fakes, which a test can take away. `reach` gives the address to use for a fake. */
export function fakeNetwork() {
  const sockets = new Set();
  let isUp = true;
  const dropAll = () => {
    for (const socket of sockets) socket.destroy();
  };

  return {
    async reach(url) {
      const server = createServer((near) => {
        if (!isUp) return near.resetAndDestroy();
        const far = connect(Number(new URL(url).port), '127.0.0.1');
        for (const [one, other] of [
          [near, far],
          [far, near],
        ]) {
          sockets.add(one);
          one.on('error', () => {}).on('close', () => sockets.delete(one) && other.end());
          one.pipe(other);
        }
      }).listen(0, '127.0.0.1');
      await once(server, 'listening');
      onTestFinished(() => {
        server.close();
        dropAll();
      });
      return `http://127.0.0.1:${server.address().port}`;
    },
    lose() {
      isUp = false;
      dropAll();
    },
    restore() {
      isUp = true;
    },
  };
}
