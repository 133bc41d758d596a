// Runs inside a network namespace, which the test itself cannot reach into. It starts a model and Pulse, sends a
// payload to each webhook that it is given, and prints what came of them.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { setTimeout as delay } from 'node:timers/promises';

const { pulse, home, secret, payload, webhooks } = JSON.parse(process.argv[2]);
const [MODEL_PORT, PULSE_PORT] = [4000, 4001];
let requests = [];

const model = createServer(async (request, response) => {
  const body = Buffer.concat(await request.toArray()).toString();
  if (!request.url.startsWith('/v1/messages')) return response.writeHead(404).end();
  requests.push(JSON.parse(body));
  if (body.includes('Be overloaded')) {
    const error = { type: 'error', error: { type: 'overloaded_error', message: 'Overloaded' } };
    return response.writeHead(529, { 'content-type': 'application/json' }).end(JSON.stringify(error));
  }

  const send = (type, data) =>
    response.write(`event: ${type}\ndata: ${JSON.stringify({ type, ...data })}\n\n`);
  const usage = { input_tokens: 1000, output_tokens: 1 };
  const { model: name } = JSON.parse(body);
  response.writeHead(200, { 'content-type': 'text/event-stream' });
  send('message_start', {
    message: { id: 'm', type: 'message', role: 'assistant', model: name, content: [], usage },
  });
  send('content_block_start', { index: 0, content_block: { type: 'text', text: '' } });
  send('content_block_delta', { index: 0, delta: { type: 'text_delta', text: 'A parcel came.' } });
  send('content_block_stop', { index: 0 });
  send('message_delta', { delta: { stop_reason: 'end_turn' }, usage: { output_tokens: 50 } });
  send('message_stop', {});
  response.end();
}).listen(MODEL_PORT, '127.0.0.1');

const daemon = spawn(process.execPath, [pulse, 'run', '--port', `${PULSE_PORT}`, '--home', home], {
  stdio: ['ignore', 'pipe', 'inherit'],
});
await once(daemon.stdout, 'data');
daemon.stdout.resume();

const call = (path, token, body) =>
  fetch(`http://127.0.0.1:${PULSE_PORT}${path}`, {
    method: body ? 'POST' : 'GET',
    headers: { authorization: `Bearer ${token}` },
    body,
  }).then((response) => response.json());
const read = (path) => call(path, readFileSync(`${home}/state/token`, 'utf8').trim());

try {
  const results = {};
  for (const name of webhooks) {
    requests = [];
    await call(`/webhooks/${name}`, secret, payload);
    let run;
    for (let tries = 0; tries < 1000 && !run?.finished_at; tries++) {
      await delay(20);
      [run] = (await read(`/api/jobs/${name}/runs`)).runs;
    }
    results[name] = { run, requests };
  }
  console.log(JSON.stringify({ results, spend: await read('/api/spend') }));
} finally {
  daemon.kill();
  model.close().closeAllConnections();
}
