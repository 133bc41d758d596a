// How long an event takes to reach 500 clients while one of them has stopped reading.
import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import WebSocket from 'ws';
import { newHome, percentile, startPulse, startScript, until } from './harness.mjs';

const CLIENTS = 500;
const NOTIFICATIONS = 100;
const PAUSE_MS = 100;

/** Each is about a megabyte: enough to fill the system's buffers, and too little to be disconnected at once. */
const UNREAD_REPLIES = 5;

export async function* measure() {
  const pulse = await startPulse(newHome({ 'USER/Large.md': 'word '.repeat(200_000) }));
  const value = await timeEvents(
    () => pulse.socket('notification'),
    (message) => pulse.post('/api/notifications', { message, channels: ['log'] }),
  );
  await pulse.stop();

  const bare = await startScript('bare-broadcast.cjs');
  const connect = async () => {
    const socket = new WebSocket(`ws://127.0.0.1:${bare.port}`);
    await once(socket, 'open');
    return socket;
  };
  const baseline = await timeEvents(connect, () => bare.get('/send'));
  await bare.stop();

  yield { name: 'Event to 500 WebSocket clients, 99%', unit: 'ms', value, baseline, max: 50 };
}

async function timeEvents(connect, cause) {
  const stalled = await connect();
  stalled.pause();
  for (let id = 0; id < UNREAD_REPLIES; id++)
    stalled.send(JSON.stringify({ id, type: 'user.get', data: { path: 'Large.md' } }));

  const times = [];
  const clients = [];
  while (clients.length < CLIENTS - 1) {
    const client = await connect();
    clients.push(client.on('message', (bytes) => times.push(Date.now() - Date.parse(JSON.parse(bytes).at))));
  }
  for (let count = 0; count < NOTIFICATIONS; count++) {
    await cause(`Message ${count}`);
    await delay(PAUSE_MS);
  }
  await until(() => times.length >= NOTIFICATIONS * clients.length && times.length % clients.length === 0);

  for (const client of [stalled, ...clients]) client.terminate();
  return percentile(times, 99);
}
