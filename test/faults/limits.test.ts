import { once } from 'node:events';
import { statSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { DAY_MS } from '../../daemon/clock.ts';
import { resultsOf } from '../modules/agent/start.ts';
import { action, flowIndex, linesOf, pipeline, runAction, trigger } from '../support/arbol.ts';
import { failedWith, pulse, pulseJson } from '../support/command.ts';
import { call, fakeAnthropic, gate, say } from '../support/fake-anthropic.ts';
import { fakeBotApi, OWNER } from '../support/fake-bot-api.ts';
import { fakeProgram } from '../support/fake-program.ts';
import { expectUnharmed } from '../support/health.ts';
import { job, markdown } from '../support/home.ts';
import { serve } from '../support/server.ts';
import { deliver, webhook } from '../support/webhook.ts';
import { cappedHome, MIB, refusal, runCapped } from './capped.ts';

const text = (length) => 'x'.repeat(length);
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

const waitingTask = (n) =>
  JSON.stringify({
    id: `task-${n}`,
    schedule: { type: 'once', at: '2999-01-01T09:00' },
    action: { type: 'notify', message: 'Rest' },
  });

describe('input past a limit, with a small heap', () => {
  it('is refused in a request', async () => {
    const daemon = await runCapped(
      {
        config: job('slow', { command: 'sleep 600' }) + webhook('push', 'slow'),
        files: { 'state/da/scheduled-tasks.jsonl': times(500, waitingTask).join('\n') },
      },
      (home) => fakeProgram(home, 'espeak-ng', 'sleep 600'),
    );
    const { id } = (await daemon.post('/api/notifications', { message: 'Hello', channels: ['log'] })).body;
    const chunked = { headers: { 'transfer-encoding': 'chunked', connection: 'keep-alive' } };

    for (const [path, body, expected] of [
      ['/api/notifications', text(MIB + 1), refusal(413, /1 MiB limit/)],
      ['/hooks/skill-guard', text(20 * MIB + 1), refusal(413, /20 MiB limit/)],
      ['/api/notifications', { message: 'a', title: text(251) }, refusal(400, /title.*250/)],
      [
        '/api/notifications',
        { message: 'a', ack_within_ms: 31 * DAY_MS },
        refusal(400, /ack_within_ms.*2592000000/),
      ],
      [`/api/notifications/${id}/snooze`, { for_ms: 31 * DAY_MS }, refusal(400, /for_ms.*2592000000/)],
      [`/api/notifications/${id}/snooze`, { until: '2999-01-01T00:00:00Z' }, refusal(400, /30 days/)],
      ['/assistant/tasks', { action: { message: text(10_001) } }, refusal(400, /message.*10000/)],
      ['/assistant/reminders', { text: `at 9am ${text(2000)}` }, refusal(400, /2000 characters/)],
    ]) {
      expect.soft(await daemon.post(path, body, chunked), path).toMatchObject(expected);
    }

    const { ws } = await daemon.socket();
    ws.send(text(MIB + 1));
    expect((await once(ws, 'close'))[0]).toBe(1009);

    const refusedOf = async (count, send) =>
      (await Promise.all(times(count, send))).filter(({ status }) => status > 299);
    expect(await refusedOf(301, () => daemon.post('/notify', { message: 'Again' }))).toMatchObject([
      refusal(429, /300 calls a minute/),
    ]);
    expect(JSON.stringify((await daemon.notifications())[0])).toContain('queue is full: 50 messages');

    // One delivery runs, and a hundred wait.
    const push = (n) => deliver(daemon, 'push', `${n}`);
    await push('first');
    await expect.poll(() => daemon.runs('slow')).toHaveLength(1);
    expect(await refusedOf(101, push)).toMatchObject([refusal(429, /100 deliveries already wait/)]);

    expect(await daemon.post('/assistant/reminders', { text: 'in 2 hours rest' })).toMatchObject(
      refusal(429, /500 active tasks/),
    );
    await expectUnharmed(daemon);
  });

  it("is reported or left out in the user's files", async () => {
    const folders = (count) => 'a/'.repeat(count);
    const daemon = await runCapped({
      config: job('loud', {
        command: `head -c ${40 * MIB} /dev/zero | tr '\\0' x; head -c ${MIB} /dev/zero | tr '\\0' y >&2; printf end >&2`,
      }),
      files: {
        'USER/Huge.md': markdown({ publish: 'public' }, text(5 * MIB)),
        'USER/Header.md': markdown({ publish: 'public', note: text(64 * 1024) }),
        'USER/List.md': markdown({ kind: 'collection' }, times(6000, (n) => `- item${n}\n`).join('')),
        [`USER/${folders(8)}Near.md`]: 'buried',
        [`USER/${folders(9)}Far.md`]: 'buried',
        'MEMORY/OBSERVABILITY/tool-failures.jsonl': `{"tool_name":"Bash","error":"${text(2000)}"}\n`.repeat(
          9000,
        ),
      },
    });
    const file = (path) => daemon.read(`/api/user/files/${path}`);
    const found = async (q) =>
      (await daemon.read(`/api/user/search?q=${encodeURIComponent(q)}`)).results.map(({ path }) => path);

    expect(await file('Huge.md')).toMatchObject({
      publish: 'false',
      problem: expect.stringContaining('5 MiB'),
    });
    expect(await file('Header.md')).toMatchObject({
      publish: 'false',
      problem: expect.stringContaining('64 KiB'),
    });
    expect(await file('List.md')).toMatchObject({
      item_count: 5000,
      warnings: [expect.stringContaining('first 5000')],
    });
    expect(await found('item5999')).toEqual(['List.md']);
    expect(await found('buried')).toEqual([`${folders(8)}Near.md`]);

    expect(await found(`${times(31, (n) => `no${n}`).join(' ')} buried`)).toHaveLength(1);
    expect(await found(`${times(32, (n) => `no${n}`).join(' ')} buried`)).toEqual([]);
    expect(await found(`${text(1000)} buried`)).toEqual([]);

    expect(await daemon.read('/api/performance/failures')).toMatchObject({ partial: true });
    expect(await daemon.runJob('loud')).toMatchObject({
      status: 'ok',
      dropped_bytes: 39 * MIB,
      stderr: `${'y'.repeat(16 * 1024 - 3)}end`,
    });

    daemon.home.write('PULSE.toml', `# ${text(5 * MIB)}`);
    await expect.poll(async () => (await daemon.health()).reasons.join()).toMatch(/PULSE.toml.*5 MiB/);
    expect((await daemon.job('loud')).status).toBe('ok');
    await expectUnharmed(daemon);
  });

  it('is refused by a command', async () => {
    const [secrets, simulation, agenda] = await Promise.all([
      pulseJson(cappedHome({ files: { '.env': `A=${text(5 * MIB)}` } }), 'config', 'validate'),
      pulse(cappedHome(), 'jobs', 'simulate', '--days', '367'),
      serve((_, response) => response.end(text(10 * MIB + 1))).then((url) =>
        pulseJson(cappedHome({ config: `[checks.calendar]\nics = "${url}/a.ics"` }), 'assistant', 'agenda'),
      ),
    ]);

    expect(secrets.errors.join()).toMatch(/\.env.*5 MiB/);
    expect(simulation).toMatchObject(failedWith('366'));
    expect(agenda.problems.join()).toContain('10 MiB');
  });

  it('is refused or cut in a feed or an action', async () => {
    const bomb = Buffer.concat(times(300, () => gzipSync(Buffer.alloc(MIB, ' '), { level: 1 })));
    const url = await serve((request, response) =>
      request.url === '/bomb'
        ? response.writeHead(200, { 'content-encoding': 'gzip' }).end(bomb)
        : response.end(
            `<rss version="2.0"><channel><title>A</title><item><description>${text(MIB)}</description></item></channel></rss>`,
          ),
    );
    const daemon = await runCapped({
      config: '[arbol]\nallow_private_hosts = ["127.0.0.1"]\n',
      files: {
        ...action(
          'A_SIZE',
          `if (input.store) await ctx.capabilities.kv.set('key', 'x'.repeat(input.store));
           return { length: input.content?.length, padding: 'x'.repeat(input.pad ?? 0) };`,
          { requires: ['kv'] },
        ),
        ...pipeline('P_MAIN', 'A_SIZE'),
        ...flowIndex(
          { id: 'bomb', source: { type: 'rss', url: `${url}/bomb` } },
          { id: 'long', source: { type: 'rss', url: `${url}/long` } },
        ),
      },
    });

    expect(JSON.stringify(await trigger(daemon, 'bomb'))).toContain('10 MiB limit');
    await trigger(daemon, 'long');
    expect(linesOf(daemon.home)).toMatchObject([{ length: 100_000 }]);
    expect((await runAction(daemon, 'A_SIZE', { pad: MIB })).error).toMatch(/output is over the 1 MiB/);
    // A request may hold 1 MiB, so only a number that grows when it is written out again gets past that.
    const growing = `{"list": [${times(60_000, () => '1e20')}]}`;
    expect((await runAction(daemon, 'A_SIZE', growing)).error).toMatch(/input is over the 1 MiB/);
    expect((await runAction(daemon, 'A_SIZE', { store: 2 * MIB })).error).toContain('1 MiB');
    await expectUnharmed(daemon);
  });

  it('is refused or cut on its way to the model', async () => {
    const [model, bot] = await Promise.all([fakeAnthropic(), fakeBotApi()]);
    const daemon = await runCapped({
      config: `${model.config}mode = "bypassPermissions"\nsandbox = "off"\n${bot.config}allowed_users = [${OWNER}]\n`,
      files: {
        'workspace/AGENTS.md': `${text(20_000)} unread`,
        'workspace/big.png': Buffer.concat([
          Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'),
          Buffer.alloc(4 * MIB),
        ]),
        'skills/long/SKILL.md': markdown({ description: 'Long' }, text(MIB)),
      },
    });
    const results = (...calls) => resultsOf({ model, pulse: daemon }, ...calls);

    const [image, skill, output, command] = await results(
      call('Read', { file_path: 'big.png' }),
      call('Skill', { skill: 'long' }),
      call('Bash', { command: `head -c ${20 * MIB} /dev/zero | tr '\\0' x` }),
      call('Bash', { command: `echo ${text(50_000)}` }),
    );
    expect(image).toMatchObject({ is_error: true, content: expect.stringMatching(/3\.\d+ MiB limit/) });
    expect(skill.content).toMatch(/^.{60000}\n\[The rest was cut/s);
    expect(output.content.length).toBeLessThan(31_000);
    expect(statSync(/left out. The first 5 MiB are in (.*)\]/.exec(output.content)[1]).size).toBe(5 * MIB);
    expect(command).toMatchObject({ is_error: true, content: expect.stringContaining('50000') });
    expect(JSON.stringify(model.requests[0].system)).toMatch(/x\\n\[Read \S+AGENTS.md for the rest/);

    const errorsOf = async (count, name, input) =>
      (await results(...times(count, () => call(name, input)))).flatMap(({ is_error, content }) =>
        is_error ? content : [],
      );
    expect(await errorsOf(21, 'Agent', { prompt: 'Help', description: 'Help' })).toEqual([
      expect.stringContaining('may start 20 subagents'),
    ]);
    expect(await errorsOf(11, 'Bash', { command: 'sleep 600', run_in_background: true })).toEqual([
      expect.stringContaining('10 background tasks'),
    ]);

    // Neither file says its size beforehand.
    bot.files = { notes: Buffer.from(text(256 * 1024 + 1)), film: Buffer.alloc(10 * MIB + 1) };
    for (const [file_id, cause] of [
      ['notes', /256 KiB/],
      ['film', /10 MiB/],
    ]) {
      bot.say(undefined, { document: { file_id, file_name: 'a.txt' } });
      await expect.poll(() => bot.messages.at(-1)?.shown).toMatch(cause);
    }

    const held = gate();
    model.script.push({ content: [say('At last.')], until: held });
    const asked = times(22, () => daemon.post('/api/agent/ask', { text: 'Hello', conversation: 'busy' }));
    expect(await Promise.race(asked)).toMatchObject(refusal(429, /20 messages are already waiting/));
    held.open();
    expect((await Promise.all(asked)).filter(({ status }) => status === 200)).toHaveLength(21);
    await expectUnharmed(daemon);
  });
});
