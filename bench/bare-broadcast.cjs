// The baseline for events: GET /send writes two to every WebSocket client, as a notification does.
const { createServer } = require('node:http');
const { WebSocketServer } = require('ws');

const server = createServer((request, response) => {
  for (let count = request.url === '/send' ? 2 : 0; count > 0; count--) {
    const event = JSON.stringify({ at: new Date(), data: 'x'.repeat(400) });
    for (const client of clients) client.send(event);
  }
  response.end('{"status":"ok"}');
}).listen(Number(process.argv[2]), '127.0.0.1');
const { clients } = new WebSocketServer({ server });
