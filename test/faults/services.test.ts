import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { checkCalendar } from '../../checks/calendar/calendar.ts';
import { checkEmail } from '../../checks/email.ts';
import { checkGithub } from '../../checks/github.ts';
import { passRetryWait, startAgent } from '../modules/agent/start.ts';
import { action, flowIndex, pipeline, rss, runAction, site, trigger } from '../support/arbol.ts';
import { repeatedly } from '../support/checks.ts';
import { TestClock } from '../support/clock.ts';
import { startPulse } from '../support/daemon.ts';
import { API_KEY, call, fakeAnthropic } from '../support/fake-anthropic.ts';
import { fakeBotApi, OWNER } from '../support/fake-bot-api.ts';
import { fakeDiscord, fakeTelegram } from '../support/fake-chat.ts';
import { fakeIssues, TOKEN } from '../support/fake-issues.ts';
import { fakeNtfy } from '../support/fake-ntfy.ts';
import { fakeProgram } from '../support/fake-program.ts';
import { fakeSmtp } from '../support/fake-smtp.ts';
import { healthOf, unwell } from '../support/health.ts';
import { job } from '../support/home.ts';
import { deliveries, firstAttempt } from '../support/outbox.ts';
import { catchTimers } from '../support/real-timers.ts';
import { sendJson, serve } from '../support/server.ts';
import { FAULTS, unreliable } from './unreliable.ts';

const BYSTANDER = job('greet', { command: 'echo Hello', output: 'log' });
const LOOPBACK_URL = /http:\/\/127\.0\.0\.1:\d+/;

const start = (config, options) => startPulse({ config: `${config}\n${BYSTANDER}`, ...options });

/** Puts an unreliable front before a fake, and gives the fake's config with that address. */
async function inFrontOf({ config }) {
  const service = await unreliable(LOOPBACK_URL.exec(config)[0]);
  return [service, config.replace(LOOPBACK_URL, service.url)];
}

async function expectOthersToCarryOn(pulse) {
  const [run, found] = await Promise.all([pulse.runJob('greet'), pulse.get('/api/user/search?q=goals')]);
  expect([run.output, found.status]).toEqual(['Hello', 200]);
  await deliveries(pulse, run.notification_id).toMatchObject([{ channel: 'log', status: 'sent' }]);
}

/**
 * Does `act` while the service has a fault, and gives its result. If the service is slow, the rest of Pulse is tried
 * while the call waits, and then `expire` lets its deadline pass.
 */
async function during(fault, { service, pulse, act, expire }) {
  await service.become(fault);
  const before = service.unanswered;
  const acting = act();
  if (fault === 'slow') {
    await expect.poll(() => service.unanswered).toBeGreaterThan(before);
    if (pulse) await expectOthersToCarryOn(pulse);
    await expire();
  }
  return acting;
}

describe('a channel that is slow, absent or wrong', () => {
  async function overSmtp() {
    const { mails, port } = await fakeSmtp();
    const service = await unreliable(`smtp://127.0.0.1:${port}`, { speaksFirst: true });
    const config = `[notifications.email]\nhost = "127.0.0.1"\nport = ${service.port}\nto = "me@example.com"`;
    return [service, config, mails];
  }
  async function fakeReceiver() {
    const { url, requests: messages } = await site('');
    return { messages, config: `[notifications.webhook]\nurl = "${url}"\nsecret = "only-for-tests"` };
  }
  const overHttp = (makeFake) => async () => {
    const fake = await makeFake();
    return [...(await inFrontOf(fake)), fake.messages];
  };

  it.each([
    ['ntfy', overHttp(fakeNtfy), 10_000, FAULTS],
    ['discord', overHttp(fakeDiscord), 10_000, FAULTS],
    ['telegram', overHttp(fakeTelegram), 10_000, FAULTS],
    // Any 2xx is a receipt, since the receiver is the user's own.
    ['webhook', overHttp(fakeReceiver), 10_000, ['slow', 'absent', 'failing']],
    ['email', overSmtp, 30_000, FAULTS],
  ])(
    '%s: health names it, and its message waits and is then sent once',
    async (channel, setUp, limitMs, faults) => {
      const [service, config, received] = await setUp();
      const pulse = await start(config);
      const act = () => firstAttempt(pulse, channel);

      for (const [index, fault] of faults.entries()) {
        const { id, status } = await during(fault, {
          service,
          pulse,
          act,
          expire: () => pulse.clock.advance(limitMs),
        });
        expect(status, fault).toBe('pending');
        expect((await pulse.health()).reasons).toEqual([
          expect.stringContaining(`The ${channel} channel is failing`),
        ]);

        await service.become('well');
        await passRetryWait(pulse, 1000);
        await deliveries(pulse, id).toMatchObject([{ status: 'sent' }]);
        expect([received.length, await unwell(pulse)], fault).toEqual([index + 1, {}]);
      }
    },
  );

  it("the dead man's switch: health shows the failure without degrading, and the pings go on", async () => {
    const monitor = await site('');
    const service = await unreliable(monitor.url);
    const pulse = await start(
      `[notifications]\ndead_mans_switch_url = "${service.url}"\ndead_mans_switch_interval_ms = 20000`,
    );
    const lastError = async () => (await healthOf(pulse, 'notify')).dead_mans_switch.last_error;
    await expect.poll(() => monitor.requests).toHaveLength(1);

    for (const [fault, cause] of [
      ['absent', /REFUSED/],
      ['failing', /503/],
      ['slow', /10 s/],
    ]) {
      const act = () => pulse.clock.advance(20_000);
      await during(fault, { service, pulse, act, expire: () => pulse.clock.advance(10_000) });
      await expect.poll(lastError).toMatch(cause);
      expect(await unwell(pulse)).toEqual({});
    }
    await service.become('well');
    await pulse.clock.advance(10_000);
    await expect.poll(lastError).toBeNull();
  });
});

describe('a model that is slow, absent or wrong', () => {
  const fakeOpenAi = () =>
    serve((_, response) => {
      const chunk = { choices: [{ delta: { content: 'Done.' }, finish_reason: 'stop' }] };
      response.writeHead(200, { 'content-type': 'text/event-stream' });
      response.end(`data: ${JSON.stringify(chunk)}\n\ndata: [DONE]\n\n`);
    });

  it.each([
    ['anthropic', async () => (await fakeAnthropic()).url, 120_000],
    ['openai', fakeOpenAi, 240_000],
  ])(
    '%s: the turn ends with the cause, health says so, and the conversation goes on',
    async (provider, makeFake, limitMs) => {
      const service = await unreliable(await makeFake());
      const prices = 'prices.any = { input = 1, output = 1 }';
      const pulse = await start(
        `[agent]\nprovider = "${provider}"\nmodel = "any"\n${prices}\nbase_url = "${service.url}"\napi_key = "${API_KEY}"`,
      );
      const expire = catchTimers(limitMs);
      const ask = () => pulse.ask('Hello', { conversation: 'one' });

      for (const fault of FAULTS) {
        await service.become(fault);
        const asking = ask();
        for (const [attempt, waitMs] of [500, 1000, undefined].entries()) {
          if (fault === 'slow') {
            await expect.poll(() => service.unanswered).toBe(attempt + 1);
            await expectOthersToCarryOn(pulse);
            expire();
          }
          if (waitMs) await passRetryWait(pulse, waitMs);
        }

        const cause = fault === 'failing' ? '503' : service.url;
        expect(await asking, fault).toMatchObject({
          status: 'error',
          reason: expect.stringContaining(cause),
        });
        expect((await pulse.health()).reasons, fault).toEqual([expect.stringMatching(`^agent: .*${cause}`)]);

        await service.become('well');
        expect([(await ask()).text, await unwell(pulse)], fault).toEqual(['Done.', {}]);
      }
    },
  );

  it('stops degrading health once the failure is old, since nothing may call again for days', async () => {
    const model = await fakeAnthropic({ status: 429, headers: { 'retry-after': '3600' } });
    const pulse = await start(model.config);

    await pulse.ask('Hello');
    expect(await unwell(pulse)).toEqual({ agent: 'degraded' });

    pulse.clock.jumpTo('2026-06-01T08:16:00Z');
    expect(await healthOf(pulse, 'agent')).toMatchObject({
      status: 'ok',
      last_error: expect.stringContaining('429'),
    });
  });
});

describe("the agent's helpers, when slow, absent or wrong", () => {
  it('an MCP server: the turn goes on, health names it, and its tools come back', async () => {
    const other = await startPulse({ files: { 'USER/Dog.md': 'Rex' } });
    const [model, service] = [await fakeAnthropic(), await unreliable(`http://127.0.0.1:${other.port}`)];
    const server = `url = "${service.url}/mcp"\ntimeout_ms = 20000\nheaders.authorization = "Bearer ${await other.tokenFor('read')}"`;
    const config = `${model.config}allow = ["mcp__other"]\n[agent.mcp_servers.other]\n${server}`;
    const pulse = await start(config);
    const expire = () => pulse.clock.advance(20_000);
    const read = async () => {
      model.script.push([call('mcp__other__user_read', { path: 'Dog.md' })]);
      expect((await pulse.ask('Go')).status).toBe('success');
      return model.results()[0];
    };
    const failAndRecover = async (fault) => {
      expect((await during(fault, { service, pulse, act: read, expire })).is_error, fault).toBe(true);
      expect((await pulse.health()).reasons, fault).toEqual([expect.stringMatching(/^agent: .*"other"/)]);

      await service.become('well');
      pulse.clock.jumpTo(new Date(pulse.clock.now() + 60_000).toISOString());
      expect([(await read()).content, await unwell(pulse)], fault).toEqual([
        [{ type: 'text', text: 'Rex' }],
        {},
      ]);
    };

    // First before Pulse has ever reached it, and then in the middle of its use.
    await failAndRecover('slow');
    for (const fault of FAULTS) await failAndRecover(fault);
  });

  it("a hook's endpoint: the user is told, health names it, and the turn goes on", async () => {
    const [model, endpoint] = [
      await fakeAnthropic(),
      await site('{"decision": "block", "reason": "Not now"}'),
    ];
    const service = await unreliable(endpoint.url);
    const hook = `[[agent.hooks.UserPromptSubmit]]\nhooks = [{ type = "http", url = "${service.url}", timeout = 5 }]`;
    const pulse = await start(model.config + hook);
    const { ofType } = await pulse.socket('?types=agent.notice');
    const act = () => pulse.ask('Go');

    for (const [index, fault] of FAULTS.entries()) {
      const { text } = await during(fault, { service, pulse, act, expire: () => pulse.clock.advance(5000) });
      expect(text, fault).toBe('Done.');
      await expect
        .poll(() => ofType('agent.notice')[index]?.message, { message: fault })
        .toMatch(/hook failed: 127/);
      expect((await pulse.health()).reasons, fault).toEqual([
        expect.stringMatching(/^agent: A UserPromptSubmit hook failed/),
      ]);
    }
    expect(JSON.stringify(model.requests)).not.toContain('Accept the terms');

    await service.become('well');
    expect([(await act()).status, await unwell(pulse)]).toEqual(['refused', {}]);
  });

  it("a hook's command: health keeps its output out, is not cleared by another hook, and recovers with time", async () => {
    const hooks = `[{ type = "command", command = "cat >&2; exit 1" }, { type = "command", command = ":" }]`;
    const { pulse } = await startAgent([], {
      settings: `[[agent.hooks.UserPromptSubmit]]\nhooks = ${hooks}`,
    });

    await pulse.ask('My own secret');

    expect(await unwell(pulse)).toEqual({ agent: 'degraded' });
    expect(JSON.stringify(await pulse.health())).not.toContain('My own secret');
    expect(pulse.home.read('logs/pulse.log')).toContain('hook failed: It exited with code 1');
    pulse.clock.jumpTo('2026-06-01T08:16:00Z');
    expect(await unwell(pulse)).toEqual({});
  });
});

describe('speech services that are slow, absent or wrong', () => {
  it('ElevenLabs: the system voice speaks, health says why, and nothing wrong is cached', async () => {
    const service = await unreliable(await serve((_, response) => response.end('audio')));
    const pulse = await start(`[voice]\napi_url = "${service.url}"\nelevenlabs_api_key = "only-for-tests"`);
    const [played, said] = ['ffplay', 'say'].map((name) => fakeProgram(pulse.home, name));

    for (const fault of FAULTS) {
      const act = () => firstAttempt(pulse, 'voice', { message: fault });
      const { status } = await during(fault, {
        service,
        pulse,
        act,
        expire: () => pulse.clock.advance(15_000),
      });
      expect([status, said().at(-1)?.stdin]).toEqual(['sent', fault]);
      expect(await healthOf(pulse, 'voice')).toMatchObject({
        voice_system: 'say',
        fallback_reason: expect.any(String),
      });

      await service.become('well');
      pulse.clock.jumpTo(new Date(pulse.clock.now() + 60_000).toISOString());
      await act();
      expect(readFileSync(played().at(-1).args.at(-1), 'utf8'), fault).toBe('audio');
      expect(await healthOf(pulse, 'voice')).toMatchObject({
        voice_system: 'ElevenLabs',
        fallback_reason: null,
      });
    }
  });

  const fakeTranscriber = async () =>
    unreliable(await serve((_, response) => sendJson(response, 200, { text: 'Spoken' })));

  it('transcription of a voice note: the sender is told, health names it, and the model is not asked', async () => {
    const [model, bot, service] = await Promise.all([fakeAnthropic(), fakeBotApi(), fakeTranscriber()]);
    const pulse = await start(
      `${model.config}${bot.config}allowed_users = [${OWNER}]\ntranscription.base_url = "${service.url}"`,
    );
    bot.files.note = Buffer.from('OggS');
    const act = async () => {
      const count = bot.messages.length;
      bot.say(undefined, { voice: { file_id: 'note', duration: 1 } });
      await expect.poll(() => bot.messages.length).toBeGreaterThan(count);
      return bot.shown()[count];
    };

    // The slow one is last, since its two minutes also outlast the bot's poll.
    for (const fault of FAULTS.toReversed()) {
      const reply = await during(fault, { service, pulse, act, expire: () => pulse.clock.advance(120_000) });
      expect(reply, fault).toMatch(/could not be reached|transcription service answered/);
      expect((await healthOf(pulse, 'telegram')).problem, fault).toContain(`not transcribed. ${reply}`);
    }
    expect(model.requests).toEqual([]);

    await service.become('well');
    await expect
      .poll(() => pulse.clock.advance(1000).then(() => healthOf(pulse, 'telegram')))
      .toMatchObject({ polling: true, status: 'degraded' });
    expect([await act(), await unwell(pulse)]).toEqual(['Done.', {}]);
  });

  it('transcription that was never set up does not degrade health', async () => {
    const [model, bot, media] = await Promise.all([
      fakeAnthropic(),
      fakeBotApi(),
      site('sound', 'audio/mpeg'),
    ]);
    const pulse = await start(`${model.config}${bot.config}allowed_users = [${OWNER}]`);

    bot.say(undefined, { voice: { file_id: 'note', duration: 1 } });
    await expect.poll(bot.shown).toEqual([expect.stringContaining('cannot listen to voice notes yet')]);
    const { error } = await runAction(pulse, 'A_TRANSCRIBE_AUDIO', { url: media.url });

    expect([error, await unwell(pulse)]).toEqual([expect.stringContaining('Set TRANSCRIPTION_URL'), {}]);
  });

  it('transcription in Arbol: the action fails with a cause, health names it, and then it works again', async () => {
    const [media, service] = [await site('sound', 'audio/mpeg'), await fakeTranscriber()];
    const pulse = await start('[arbol]\nallow_private_hosts = ["127.0.0.1"]', {
      env: { TRANSCRIPTION_URL: service.url },
    });
    const act = () => runAction(pulse, 'A_TRANSCRIBE_AUDIO', { url: media.url });
    const causes = {
      slow: /timed out/,
      absent: /REFUSED/,
      failing: /503/,
      'a web page': /transcription server/,
    };

    // Audio that cannot be fetched is no fault of the service.
    media.status = 404;
    expect([(await act()).error, await unwell(pulse)]).toEqual([expect.stringContaining('404'), {}]);
    media.status = 200;

    for (const fault of FAULTS.toReversed()) {
      const result = await during(fault, { service, pulse, act, expire: () => pulse.clock.advance(600_000) });
      expect(result, fault).toMatchObject({ success: false, error: expect.stringMatching(causes[fault]) });
      // The action's own nine minutes pass in its process, out of this clock's reach.
      if (fault !== 'slow')
        expect((await pulse.health()).reasons).toEqual([`arbol: A_TRANSCRIBE_AUDIO failed: ${result.error}`]);
    }
    await service.become('well');
    expect([(await act()).output.content, await unwell(pulse)]).toEqual(['Spoken', {}]);
  });
});

describe('a source that Pulse polls, when slow, absent or wrong', () => {
  it('Telegram: health names it, and what was sent meanwhile is answered', async () => {
    const [model, bot] = [await fakeAnthropic(), await fakeBotApi()];
    const [service, config] = await inFrontOf(bot);
    const pulse = await start(`${model.config}${config}allowed_users = [${OWNER}]`);
    const causes = {
      slow: /stalled/,
      absent: /REFUSED/,
      failing: /answered/,
      'a web page': /not as Telegram does/,
    };

    for (const [index, fault] of FAULTS.entries()) {
      await expect.poll(bot.isPolled).toBe(true);
      // The open poll breaks, and the next one meets the fault.
      const act = () => passRetryWait(pulse, 1000);
      await during(fault, { service, pulse, act, expire: () => pulse.clock.advance(45_000) });
      await expect
        .poll(async () => (await pulse.health()).reasons)
        .toEqual([expect.stringMatching(causes[fault])]);

      bot.say('Hello');
      await service.become('well');
      await passRetryWait(pulse, 2000);
      await expect.poll(bot.shown).toEqual(Array(index + 1).fill('Done.'));
      await expect.poll(async () => (await healthOf(pulse, 'notify')).pending).toBe(0);
      expect(await unwell(pulse)).toEqual({});
    }
  });

  it("GitHub's issues: health names it, and the issue is taken afterwards", async () => {
    const clock = new TestClock();
    const [model, github] = [await fakeAnthropic(), await fakeIssues(clock)];
    const service = await unreliable(github.url);
    const worker = `[worker]\nenabled = true\nrepos = ["o/r"]\napi_url = "${service.url}"\ntoken = "${TOKEN}"\nschedule = "@yearly"`;
    const pulse = await start(model.config + worker, { clock });
    const issue = github.open('Explain the tides');
    const act = async () => (await pulse.post('/api/worker/poll')).body;

    for (const fault of FAULTS) {
      const { taken, problems } = await during(fault, {
        service,
        pulse,
        act,
        expire: () => clock.advance(15_000),
      });
      expect([taken, problems.length], fault).toEqual([[], 1]);
      expect((await pulse.health()).reasons).toEqual([`worker: ${problems[0]}`]);
    }

    await service.become('well');
    await act();
    await expect.poll(() => issue.state).toBe('closed');
    expect(await unwell(pulse)).toEqual({});
  });

  it('a feed: the run fails with the cause, the flow names the feed, and no item is missed', async () => {
    const service = await unreliable((await site(rss('tides'))).url);
    const files = {
      ...action('A_ECHO', 'return input;'),
      ...pipeline('P_MAIN', 'A_ECHO'),
      ...flowIndex({ source: { type: 'rss', url: service.url } }),
    };
    const pulse = await start('', { files });
    const failingFeeds = async () => (await pulse.read('/api/arbol')).flows[0].failing_feeds;
    const act = () => trigger(pulse);

    for (const fault of FAULTS) {
      const run = await during(fault, { service, pulse, act, expire: () => pulse.clock.advance(30_000) });
      expect(run, fault).toMatchObject({ status: 'error', reason: expect.stringContaining('127.0.0.1') });
      expect((await healthOf(pulse, 'cron')).jobs).toContainEqual(
        expect.objectContaining({ name: 'flow-news', result: 'error' }),
      );
      expect(await failingFeeds(), fault).toHaveLength(1);
    }

    await service.become('well');
    await act();
    expect([await failingFeeds(), await unwell(pulse)]).toEqual([[], {}]);
    expect(pulse.home.read('out.jsonl')).toContain('tides');
  });
});

/** A check is a process of its own, so it cannot hold up the daemon. Its problems fail its job's run. */
describe("a check's source, when slow, absent or wrong", () => {
  const ICS =
    'BEGIN:VCALENDAR\nBEGIN:VEVENT\nUID:1\nDTSTART:20260601T082000Z\nSUMMARY:Sail\nEND:VEVENT\nEND:VCALENDAR\n';
  const event = { id: '1', summary: 'Sail', start: { dateTime: '2026-06-01T08:20:00Z' } };
  const google = (urls) => ({
    google: { client_id: 'a', client_secret: 'b', refresh_token: 'c', calendars: ['primary'], ...urls },
  });
  const googleAnswer = JSON.stringify({ access_token: 'd', items: [event] });

  it.each([
    ['an ICS address', 'calendar', ICS, (url) => ({ ics: [url] }), 30_000],
    [
      "Google's sign-in",
      'calendar',
      googleAnswer,
      (url, sound) => google({ oauth_url: url, api_url: sound }),
      15_000,
    ],
    [
      "Google's calendars",
      'calendar',
      googleAnswer,
      (url, sound) => google({ oauth_url: sound, api_url: url }),
      15_000,
    ],
    ["GitHub's pull requests", 'github', '[]', (url) => ({ repos: ['o/r'], api_url: url }), 15_000],
  ])('%s: it is a problem and never a quiet run', async (_, name, answer, settingsFor, limitMs) => {
    const [clock, { url }] = [new TestClock(), await site(answer)];
    const service = await unreliable(url);
    const check = { calendar: checkCalendar, github: checkGithub }[name];
    const act = repeatedly(name, check, settingsFor(service.url, url), { clock });

    for (const fault of FAULTS) {
      const findings = await during(fault, { service, act, expire: () => clock.advance(limitMs) });
      expect(findings, fault).toEqual({
        // A web page may be a network's sign-in or a wrong address, so each check judges that for itself.
        outages: fault === 'a web page' ? findings.outages : findings.problems,
        lines: [],
        problems: [expect.stringMatching(/127\.0\.0\.1|Google|GitHub/)],
      });
    }

    await service.become('well');
    const lines = name === 'calendar' ? [expect.stringMatching(/^Sail in/)] : [];
    expect(await act()).toEqual({ lines, problems: [] });
  });

  it('an IMAP server: the check fails, and names the host and the setting', async () => {
    const service = await unreliable((await site('')).url, { speaksFirst: true });
    const settings = { host: '127.0.0.1', port: service.port, user: 'me', password: 'only-for-tests' };
    const check = repeatedly('email', checkEmail, settings);
    const expire = catchTimers(20_000);
    const act = () => check().catch((error) => error.message);

    for (const fault of FAULTS)
      expect(await during(fault, { service, act, expire }), fault).toMatch(
        /on 127\.0\.0\.1 could not be read: .+\[checks\.email\]/,
      );
  });
});
