import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { get } from 'node:http';
import { expect, vi } from 'vitest';
import WebSocket from 'ws';
import { HOUR_MS, isoTime, SECOND_MS } from '../../../daemon/clock.ts';
import { ARTICLE, flowIndex, pipeline, rss } from '../../support/arbol.ts';
import { TestClock } from '../../support/clock.ts';
import { startPulse } from '../../support/daemon.ts';
import { call, fakeAnthropic, say } from '../../support/fake-anthropic.ts';
import { fakeBotApi, OWNER } from '../../support/fake-bot-api.ts';
import { fakeNtfy } from '../../support/fake-ntfy.ts';
import { job } from '../../support/home.ts';
import { probeModule } from '../../support/probe.ts';
import { serve } from '../../support/server.ts';
import { WEBHOOK_SECRET, webhook } from '../../support/webhook.ts';

const ROUNDS_A_DAY = 2;
const STORIES = 4;

/** Pulse's own lines would take years to fill the log, so a module adds enough to fill it in two weeks. */
const NOISE = 'The tide is out. '.repeat(60_000);

/** Long enough for the chat to be summarised every week or two. */
const LETTER = ARTICLE.repeat(4);

const CONFIG = `
[notifications]
quiet_hours = "22:00-07:00"
${webhook('door', 'door')}
${job('door', { command: 'cat', enabled: false })}
${job('report', { schedule: '0 */12 * * *', command: 'echo All is well', output: 'ntfy' })}
${job('brief', { schedule: '0 12 * * *', type: 'agent', prompt: 'What matters today?', output: 'ntfy' })}`;

// Unlike `expect.poll` and the API client's sockets, nothing here is kept until the test ends.
const until = (check) => vi.waitFor(check, { timeout: 20_000, interval: 1 });

/** A daemon in use. Its life repeats every two days, so whatever differs between two even days has grown. */
export async function startLife(historyDays) {
  const [ntfy, model, bot] = [await fakeNtfy(), await fakeAnthropic(), await fakeBotApi()];
  const seen = {
    pushes: 0,
    'model calls': 0,
    'chat replies': 0,
    stories: 0,
    reminders: 0,
    'events heard': 0,
  };
  let stories = [];
  const feed = await serve((_, response) => response.end(rss(...stories)));
  const probe = probeModule();

  model.fallback = ({ messages }) =>
    messages.at(-1).content.some(({ text }) => text === 'Look it up')
      ? [call('Read', { file_path: 'USER/Today.md' })]
      : [say('The tide is out, and all is well in the harbour.')];
  const pulse = await startPulse({
    clock: new TestClock('2026-06-01T00:00:10Z'),
    config: `${historyDays ? `history_days = ${historyDays}\n` : ''}${model.config}compact_at_tokens = 12000\n${ntfy.config}${bot.config}allowed_users = [${OWNER}]${CONFIG}`,
    files: {
      ...pipeline('P_MAIN', 'A_SUMMARIZE'),
      ...flowIndex({
        source: { type: 'rss', url: feed },
        schedule: { cron: '0 12 * * *' },
        destination: { type: 'notify', channels: ['ntfy'] },
      }),
    },
    modules: [probe],
  });
  const { home, clock } = pulse;
  const { db, log } = probe.context;

  const succeed = async (method, path, body, options) => {
    const { status, text } = await pulse.call(method, path, body, options);
    expect(status, `${path}: ${text}`).toBeLessThan(300);
    return text;
  };

  const settle = () =>
    until(() => {
      const unfinished = db.get(
        `SELECT 'run' FROM runs WHERE status = 'running'
         UNION SELECT 'delivery' FROM deliveries WHERE status = 'pending'
         UNION SELECT 'webhook' FROM webhook_deliveries WHERE payload NOT NULL
         UNION SELECT 'chat' FROM chat_messages WHERE finished_at IS NULL`,
      );
      expect(unfinished).toBeUndefined();
    });

  /** Each timer fires once for the whole stretch, which ends the long poll too. */
  async function pass(ms) {
    await until(() => expect(bot.isPolled()).toBe(true));
    const polls = bot.callsOf('getUpdates').length;
    await clock.skip(ms - SECOND_MS);
    await until(() => expect(clock.isWaiting(SECOND_MS)).toBe(true));
    await clock.advance(SECOND_MS);
    await until(() => expect(bot.callsOf('getUpdates').length).toBeGreaterThan(polls + 1));
    await settle();
  }

  async function chat(text) {
    bot.say(text);
    await until(() => expect(bot.updates).toEqual([]));
    await settle();

    seen.pushes += ntfy.messages.length;
    const pushed = ntfy.shown().join();
    seen.reminders += pushed.split('Stretch').length - 1;
    seen.stories += pushed.split('example.com/story').length - 1;
    seen['model calls'] += model.requests.length;
    seen['chat replies'] += bot.messages.length;
    for (const record of [ntfy.messages, model.requests, bot.messages, bot.calls]) record.length = 0;
  }

  /** Returns a way to leave: one client says goodbye, and two just vanish. */
  async function connectClients() {
    const headers = { authorization: `Bearer ${pulse.token}` };
    const sockets = [0, 1].map(() => new WebSocket(`ws://127.0.0.1:${pulse.port}/ws`, { headers }));
    const stream = get(`http://127.0.0.1:${pulse.port}/api/events`, { headers, agent: false });
    sockets[0].on('message', () => seen['events heard']++);
    await Promise.all([once(stream, 'response'), ...sockets.map((socket) => once(socket, 'open'))]);

    return async () => {
      sockets[0].close();
      sockets[1].terminate();
      stream.destroy();
      await Promise.all(sockets.map((socket) => once(socket, 'close')));
    };
  }

  async function liveRound(name) {
    const leave = await connectClients();
    await pass((24 / ROUNDS_A_DAY) * HOUR_MS);

    log.info(NOISE);
    const headers = home.has('USER/Today.md') ? { 'if-match': '*' } : {};
    await succeed('PUT', '/api/user/files/Today.md', { content: `# Round ${name}\n${ARTICLE}` }, { headers });
    rmSync(home.path('USER/Drafts'), { recursive: true, force: true });
    home.write(`USER/Drafts/${name}/Draft.md`, `# Draft ${name}\n${ARTICLE}`);

    const at = isoTime(clock.now() + 5 * HOUR_MS);
    await succeed('POST', '/assistant/tasks', { description: 'Stretch', schedule: { at } });
    await succeed('POST', '/api/notifications', { message: `Note ${name}`, key: name, channels: ['ntfy'] });
    await succeed('POST', '/webhooks/door', `Parcel ${name}`, { token: WEBHOOK_SECRET });
    await succeed('POST', '/api/agent/ask', { text: 'Look it up' });
    await succeed('GET', `/api/user/search?q=${name}`);
    await succeed('GET', '/metrics');
    await chat(`What do you make of round ${name}? ${LETTER}`);
    await leave();
  }

  return {
    pulse,
    db,
    seen,

    async liveDay(day) {
      const news = Array.from({ length: day % 2 ? STORIES : 0 }, (_, index) => `story-${day}-${index}`);
      stories = [...news, ...stories].slice(0, 2 * STORIES);
      for (let round = 0; round < ROUNDS_A_DAY; round++) await liveRound(`${day}x${round}`);
      await succeed('POST', '/api/tokens', { name: `bot-${day}`, scopes: ['read'] });
      await succeed('DELETE', `/api/tokens/bot-${day}`);
    },
  };
}
