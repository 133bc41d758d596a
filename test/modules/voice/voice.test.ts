import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { AudioCache } from '../../../modules/voice/audio-cache.ts';
import { TestClock } from '../../support/clock.ts';
import { startPulse } from '../../support/daemon.ts';
import { ELEVENLABS_KEY, fakeElevenLabs } from '../../support/fake-elevenlabs.ts';
import { fakeProgram } from '../../support/fake-program.ts';
import { ENCODINGS, scratchFolder } from '../../support/home.ts';
import { deliveries } from '../../support/outbox.ts';
import { describeWithPackage } from '../../support/system-package.ts';

const bare = { token: null, headers: { 'content-type': 'application/x-www-form-urlencoded' } };

/** Posts as a script does, and returns the voice's delivery once it is over. */
async function speak(pulse, request) {
  const { id } = (await pulse.post('/notify', request, bare)).body;
  await deliveries(pulse, id).toSatisfy((all) => all.every(({ status }) => status !== 'pending'));
  return (await pulse.read(`/api/notifications/${id}`)).deliveries[0];
}

async function startWithElevenLabs({ settings = '', files, player = 'ffplay', account } = {}) {
  const eleven = await fakeElevenLabs(account);
  const env = { ELEVENLABS_API_KEY: ELEVENLABS_KEY };
  const pulse = await startPulse({ config: `[voice]\napi_url = "${eleven.url}"\n${settings}`, env, files });
  return { eleven, pulse, played: fakeProgram(pulse.home, player), said: fakeProgram(pulse.home, 'say') };
}

describe("the original's routes", () => {
  it.each([
    ['/notify', 'Notification sent', { title: 'PAI Notification', message: 'Task completed' }],
    ['/notify/personality', 'Personality notification sent', { message: 'Notification' }],
    ['/voice', 'PAI notification sent', { title: 'PAI Assistant', message: 'Task completed' }],
  ])('%s has its defaults and ignores unknown fields', async (path, message, stored) => {
    const pulse = await startPulse();

    const answer = await pulse.post(path, { agent: 'x', personality: { warmth: 3 }, priority: 'high' }, bare);

    expect(answer).toMatchObject({ status: 200, body: { status: 'success', message } });
    expect(await pulse.notifications()).toMatchObject([stored]);
  });

  it("store nothing for the installer's probe, a bad request or a forwarded one", async () => {
    const pulse = await startPulse();
    const post = (body, options = bare) => pulse.post('/notify', body, options);

    expect((await post({ message: '', voice_enabled: false })).status).toBe(200);
    expect((await post('{"message": ')).status).toBe(400);
    for (const body of [{ message: 5 }, { message: ' ' }, { voice_id: 5 }, []])
      expect(await post(body)).toMatchObject({
        status: 400,
        body: { status: 'error', message: expect.any(String) },
      });
    expect((await post({}, { token: null, headers: { 'x-forwarded-for': '192.0.2.1' } })).status).toBe(401);
    expect((await pulse.call('OPTIONS', '/notify', undefined, bare)).status).toBe(204);
    expect(await pulse.notifications()).toEqual([]);
  });

  it('allow 300 calls a minute', async () => {
    const pulse = await startPulse();
    const post = async () => (await pulse.post('/notify', { voice_enabled: false }, bare)).status;

    const statuses = await Promise.all(Array.from({ length: 301 }, post));
    await pulse.clock.advance(60_000);

    expect([statuses.filter((status) => status !== 200), await post()]).toEqual([[429], 200]);
  });

  it('leave the message in the log and events when there is no audio', async () => {
    const pulse = await startPulse();
    const socket = await pulse.socket();

    expect(await speak(pulse, { message: 'Build done' })).toMatchObject({
      status: 'failed',
      reason: expect.stringContaining('espeak-ng'),
    });

    expect(pulse.home.logLines()).toContainEqual(expect.objectContaining({ msg: 'Build done' }));
    expect(socket.ofType('notification.updated')[0].message).toBe('Build done');
    expect((await pulse.health()).status).toBe('ok');
    expect((await pulse.get('/voice/health', bare)).body).toMatchObject({
      voice_system: 'none',
      api_key_configured: false,
    });
  });

  it('show a silent message on the desktop', async () => {
    const pulse = await startPulse();
    const [said, shown] = ['say', 'notify-send'].map((name) => fakeProgram(pulse.home, name));

    await speak(pulse, { title: 'CI', message: 'Green', voice_enabled: false });

    expect([said(), shown()[0].args.slice(-2)]).toEqual([[], ['CI', 'Green']]);
  });
});

describe('ElevenLabs', () => {
  it('takes each setting from the request, then the voice, then the main voice', async () => {
    const { eleven, pulse, played } = await startWithElevenLabs();
    const voices = {
      main: { voiceId: 'mainId', style: 0.2, volume: 0.5 },
      coach: { VOICE_ID: 'coachId', similarityBoost: 0.9, speed: 0.8 },
    };
    mkdirSync(join(pulse.home.root, '.claude'));
    writeFileSync(join(pulse.home.root, '.claude/settings.json'), JSON.stringify({ daidentity: { voices } }));

    await speak(pulse, {
      message: 'a',
      voice_name: 'coach',
      voice_settings: { speed: 3, stability: 'high' },
    });
    await speak(pulse, { message: '[🚨 urgent] b', voice_settings: { stability: 0.9 } });

    expect(eleven.requests).toEqual([
      {
        url: '/v1/text-to-speech/coachId',
        text: 'a',
        model_id: 'eleven_flash_v2_5',
        voice_settings: {
          stability: 0.5,
          similarity_boost: 0.9,
          style: 0.2,
          speed: 1.2,
          use_speaker_boost: true,
        },
      },
      expect.objectContaining({
        url: '/v1/text-to-speech/mainId',
        text: 'b',
        voice_settings: expect.objectContaining({ stability: 0.25 }),
      }),
    ]);
    const { args } = played()[0];
    expect([args.at(-2), readFileSync(args.at(-1), 'utf8')]).toEqual(['50', 'audio of a']);
  });

  it('speaks the first 500 characters, without Markdown and with the pronunciations', async () => {
    const terms = ENCODINGS['UTF-16 LE'](JSON.stringify({ PAI: 'pie', 'C++': 'see $& plus', pie: 'cake' }));
    const { eleven, pulse } = await startWithElevenLabs({ files: { 'USER/pronunciations.json': terms } });

    await speak(pulse, { message: '# **PAI** PAID pai, `C++` & snake_case_name' });
    await speak(pulse, { message: 'x'.repeat(600) });

    expect(eleven.requests.map(({ text }) => text)).toEqual([
      'pie PAID pai, see $& plus & snake_case_name',
      'x'.repeat(500),
    ]);
  });

  it('plays a repeated phrase from the cache, and asks for samples when the player needs WAV', async () => {
    const { eleven, pulse, played } = await startWithElevenLabs({ player: 'aplay' });

    await speak(pulse, { message: 'Again' });
    await speak(pulse, { message: 'Again' });

    expect(eleven.requests).toMatchObject([{ url: expect.stringContaining('output_format=pcm_22050') }]);
    expect(readFileSync(played()[1].args.at(-1), 'latin1')).toMatch(/^RIFF.{4}WAVE.{32}audio of Again$/s);
  });

  it('keeps only the most recently used phrases', async () => {
    const [folder, clock] = [scratchFolder(), new TestClock()];
    const cache = new AudioCache(folder, clock);
    const [a, b, c] = ['a', 'b', 'c'].map((phrase) => cache.pathOf(phrase, 'mp3'));

    for (const path of [a, b, a, c]) {
      await clock.advance(1000);
      if (!(await cache.touch(path))) await cache.add(path, Buffer.alloc(8 * 1024 * 1024));
    }

    expect(
      readdirSync(folder)
        .map((name) => join(folder, name))
        .sort(),
    ).toEqual([a, c].sort());
  });

  it.each([
    [401, 'quota_exceeded', 1, 'degraded'],
    [402, 'paid_plan_required', 1, 'degraded'],
    [402, 'payment_required', 1, 'degraded'],
    [429, 'system_busy', 1, 'ok'],
    [400, 'voice_not_found', 2, 'ok'],
  ])(
    'gives way to the system voice on %i %s, and says so in health',
    async (status, cause, requests, health) => {
      const { eleven, pulse, said } = await startWithElevenLabs();
      eleven.failures.push([status, cause], [status, cause]);

      await speak(pulse, { message: 'one' });
      expect(await speak(pulse, { message: 'two' })).toMatchObject({ status: 'sent' });

      expect([said().map(({ stdin }) => stdin), eleven.requests.length]).toEqual([['one', 'two'], requests]);
      expect((await pulse.health()).subsystems.voice).toMatchObject({
        status: health,
        voice_system: 'say',
        fallback_reason: expect.stringContaining(cause),
      });
    },
  );

  it("speaks with a free account's own voice in place of the stock one, and never in place of a chosen one", async () => {
    const voices = [
      { voice_id: 'fromLibrary', category: 'professional' },
      { voice_id: 'designed', category: 'generated' },
    ];
    const { eleven, pulse, played, said } = await startWithElevenLabs({ account: { isFree: true, voices } });

    await speak(pulse, { message: 'one' });
    await speak(pulse, { message: 'two' });
    expect([played().length, eleven.requests.length]).toEqual([2, 3]);
    expect((await pulse.health()).subsystems.voice).toMatchObject({
      status: 'ok',
      stand_in_voice_id: 'designed',
    });

    await speak(pulse, { message: 'three', voice_id: 'fromLibrary' });
    expect(said()).toMatchObject([{ stdin: 'three' }]);
    expect((await pulse.health()).reasons.join()).toMatch(/402.*voice_id.*plan/);
  });

  it("stops at the day's characters, across a restart", async () => {
    const { eleven, pulse: before, said } = await startWithElevenLabs({ settings: 'daily_characters = 8' });
    await speak(before, { message: 'first' });

    const pulse = await before.restart();
    await speak(pulse, { message: 'second' });
    pulse.clock.jumpTo('2026-06-02T00:00:01Z');
    await speak(pulse, { message: 'third' });

    expect([eleven.requests.map(({ text }) => text), said()[0].stdin]).toEqual([
      ['first', 'third'],
      'second',
    ]);
  });
});

describe('playback', () => {
  it('gives the text to the program as input, with no command in it', async () => {
    const pulse = await startPulse();
    const said = fakeProgram(pulse.home, 'say');

    await speak(pulse, { message: '-o x; $(touch y) [[rate 9]]' });

    expect(said()).toEqual([{ args: ['-f', '-'], stdin: '-o x; $(touch y) [ [rate 9]]' }]);
  });

  it('never overlaps, is bounded, and lets an urgent message go next', async () => {
    const pulse = await startPulse();
    const said = fakeProgram(pulse.home, 'say', 'while [ ! -e "go-$input" ]; do sleep 0.02; done');
    const post = async (message, more) => (await pulse.post('/notify', { message, ...more }, bare)).body.id;

    for (let count = 0; count < 50; count++) await post(`m${count}`);
    await deliveries(pulse, await post('one too many')).toMatchObject([
      { status: 'failed', reason: expect.stringContaining('full') },
      { channel: 'log', status: 'sent' },
    ]);
    await post('fire', { priority: 'urgent' });
    await expect.poll(said).toHaveLength(1);
    pulse.home.write('go-m0', '');

    await expect.poll(() => said().map(({ stdin }) => stdin)).toEqual(['m0', 'fire']);
  });
});

describeWithPackage('espeak-ng', { debianPackage: 'espeak-ng', program: 'espeak-ng' }, (espeak) => {
  it("makes speech for the user's own player, from text that looks like an option", async () => {
    const pulse = await startPulse({ config: '[voice]\nplayer = "my-player --loud"' });
    symlinkSync(espeak, join(pulse.home.bin, 'espeak-ng'));
    fakeProgram(pulse.home, 'my-player', '[ "$1" = --loud ] && cat "$2" > heard.wav');

    expect(await speak(pulse, { message: '--version Grüße' })).toMatchObject({ status: 'sent' });

    const wav = readFileSync(pulse.home.path('heard.wav'));
    expect([wav.toString('latin1', 0, 4), wav.length > 20_000]).toEqual(['RIFF', true]);
  });
});
