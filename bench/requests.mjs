// Requests a second. The client works on bare sockets, so that it is not what limits the rate.
import { connect } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { median, newHome, startBare, startPulse } from './harness.mjs';

const CONNECTIONS = 32;
const ROUNDS = 5;
const ROUND_MS = 1000;

const HOOK_EVENT = JSON.stringify({ tool_name: 'Skill', tool_input: { skill: 'research' } });
const REQUESTS = {
  Health: 'GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n',
  Guard: `POST /hooks/skill-guard HTTP/1.1\r\nHost: localhost\r\nContent-Length: ${HOOK_EVENT.length}\r\n\r\n${HOOK_EVENT}`,
};

export async function* measure() {
  const [bare, pulse] = [await startBare(), await startPulse(newHome())];
  for (const [name, request] of Object.entries(REQUESTS)) {
    const rounds = [];
    for (let round = 0; round <= ROUNDS; round++)
      rounds.push([await rate(pulse, request), await rate(bare, request)]);

    const [value, baseline] = [0, 1].map((side) => median(rounds.slice(1).map((round) => round[side])));
    yield { name: `${name} requests`, unit: '/s', value, baseline, minRatio: 0.7 };
  }
  await Promise.all([bare.stop(), pulse.stop()]);
}

async function rate({ port }, request) {
  let answers = 0;
  const sockets = Array.from({ length: CONNECTIONS }, () => {
    const socket = connect({ host: '127.0.0.1', port, noDelay: true }, () => socket.write(request));
    return socket.on('data', (bytes) => {
      const status = bytes.toString('latin1', 0, 12);
      if (!status.startsWith('HTTP/')) return;
      if (status !== 'HTTP/1.1 200') throw new Error(`The answer was ${status}`);
      answers++;
      socket.write(request);
    });
  });

  const startedAt = performance.now();
  await delay(ROUND_MS);
  for (const socket of sockets) socket.destroy();
  return (1000 * answers) / (performance.now() - startedAt);
}
