import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { call, say } from '../../support/fake-anthropic.ts';
import { REAL_FILES } from '../../support/home.ts';
import { firstAttempt } from '../../support/outbox.ts';
import { serve } from '../../support/server.ts';
import { systemOf } from '../agent/start.ts';
import { addTask, IDENTITY_FILE, messages, NOVA, startAssistant } from './start.ts';

const PAGE =
  '# Me\n\n- **Name:** Zoë | **Color:** #112233\n\n## Personality\n\nCalm.\n\n**Must ask:** delete_data, publish_content\n';
const patch = (pulse, traits) => pulse.call('PATCH', '/assistant/personality/traits', traits);

describe('identity', () => {
  it('shapes the prompt, and keeps comments and unknown keys through an edit', async () => {
    const files = { [IDENTITY_FILE]: NOVA, 'USER/DA/nova/DA_IDENTITY.md': 'Written by hand' };
    const { pulse, model } = await startAssistant({ files });
    expect((await patch(pulse, { warmth: 90 })).body.traits).toMatchObject({ warmth: 90, energy: 50 });
    expect(pulse.home.read(IDENTITY_FILE)).toBe(NOVA.replace('60', '90'));
    expect(pulse.home.read('USER/DA/nova/DA_IDENTITY.md')).toContain('**warmth:** 90');
    expect(pulse.home.read('USER/DA/nova/DA_IDENTITY.md.bak')).toBe('Written by hand');
    expect((await patch(pulse, { warmt: 1 })).body.error.message).toMatch(/Did you mean "warmth"/);
    expect((await patch(pulse, { warmth: 101 })).status).toBe(400);

    await pulse.ask('Who are you?');
    expect(systemOf(model.requests[0])).toMatch(/name Nova.*Dry and kind.*warmth 90/s);
    expect(JSON.stringify(model.requests[0]).length).toBeLessThan(12_000);
    expect(await pulse.read('/assistant/health')).toMatchObject({
      status: 'ok',
      primary_da: 'nova',
      identity_loaded: true,
    });
  });

  it('works from DA_IDENTITY.md alone', async () => {
    const { pulse } = await startAssistant({ files: { 'USER/DA_IDENTITY.md': PAGE } });
    await patch(pulse, { warmth: 70 });

    expect(await pulse.read('/assistant/identity')).toMatchObject({ name: 'Zoë', color: '#112233' });
    expect(await pulse.read('/assistant/personality')).toMatchObject({
      base_description: 'Calm.',
      traits: { warmth: 70 },
      autonomy: { must_ask: ['delete_data', 'publish_content'] },
    });
  });

  it.runIf(existsSync(REAL_FILES))("reads the original's page and its flat example", async () => {
    const real = (path) => readFileSync(join(REAL_FILES, 'v5.0.0-USER', path));
    const { pulse } = await startAssistant({ files: { 'USER/DA_IDENTITY.md': real('DA_IDENTITY.md') } });
    expect((await pulse.read('/assistant/identity')).full_name).toBe('PAI Assistant');

    pulse.home.write('USER/DA/mine/identity.yaml', real('DA/_example/identity.yaml'));
    await patch(pulse, { warmth: 70 });
    expect(await pulse.read('/assistant/personality')).toMatchObject({
      base_description: expect.stringContaining('Genuinely curious'),
      traits: { warmth: 70 },
      voice: null,
    });
  });

  it('makes must_ask hold in every mode, and when the file is broken', async () => {
    const identity = `${NOVA}autonomy:\n  must_ask: [Delete data]\n`;
    const agent = 'mode = "dontAsk"\nsandbox = "off"\nallow = ["Bash"]';
    const { pulse, model } = await startAssistant({ agent, files: { [IDENTITY_FILE]: identity } });
    const results = async () => {
      model.script.push([
        call('Bash', { command: 'echo ok' }),
        call('Bash', { command: 'echo a && /bin/rm a.txt' }),
      ]);
      await pulse.ask('Tidy up');
      return model.results().map(({ content }) => content);
    };
    expect(await results()).toEqual(['ok', expect.stringMatching(/delete_data under must_ask/)]);

    pulse.home.write(IDENTITY_FILE, 'core:\n  name: [');
    expect(await results()).toEqual(['ok', expect.stringMatching(/delete_data under must_ask/)]);
    expect((await pulse.health()).subsystems.assistant.problem).toMatch(
      /DA_IDENTITY.yaml cannot be read.*line \d/,
    );
    expect((await patch(pulse, { warmth: 1 })).status).toBe(422);
    expect(pulse.home.read(IDENTITY_FILE)).toBe('core:\n  name: [');
  });

  it('reads YAML copied from a web page, and leaves one in an unknown code page alone', async () => {
    const { pulse } = await startAssistant({
      files: { [IDENTITY_FILE]: NOVA.replace(/(?<=: ?|^ *) /gm, '\u00a0') },
    });
    expect((await patch(pulse, { warmth: 70 })).body.traits).toMatchObject({ warmth: 70, directness: 98 });

    pulse.home.write(IDENTITY_FILE, Buffer.from('core:\n  name: \xcc\xee\xf0\xe8\n', 'latin1'));
    expect((await patch(pulse, { warmth: 1 })).body.error.message).toMatch(/Line 2 .*Save the file as UTF-8/);
  });

  it('runs a worker only in the background, under its own ceiling', async () => {
    const files = {
      [IDENTITY_FILE]: NOVA,
      'USER/DA/_registry.yaml': 'primary: drone\ndas:\n  drone: { role: worker }\n',
      'USER/DA/drone/DA_IDENTITY.yaml': 'core: { name: Drone }\n',
    };
    const { pulse, model } = await startAssistant({ files, script: [[say('Hello.')], [say('Report.')]] });
    const task = { assistant: 'drone', description: 'Look', action: { type: 'prompt' } };
    await pulse.ask('Hello');
    await addTask(pulse, task);
    await expect.poll(() => messages(pulse)).toEqual(['Report.']);
    expect(model.requests.map((request) => /name (\w+);/.exec(systemOf(request))[1])).toEqual([
      'Nova',
      'Drone',
    ]);

    pulse.home.write(
      'USER/DA/drone/DA_IDENTITY.yaml',
      'core: { name: Drone }\nautonomy: { cost_ceiling_per_action: 0.0001 }',
    );
    await addTask(pulse, task);
    await expect.poll(() => messages(pulse)).toContainEqual(expect.stringContaining('did not finish'));
    expect(model.requests).toHaveLength(2);
  });

  it('gives the voice', async () => {
    const heard = [];
    const url = await serve((request, response, bytes) => {
      heard.push({ path: request.url, ...JSON.parse(bytes) });
      response.writeHead(200, { 'content-type': 'audio/mpeg' }).end('ID3 audio');
    });
    const { pulse } = await startAssistant({
      more: `[voice]\napi_url = "${url}"\nelevenlabs_api_key = "key-for-tests"\nplayer = ["cat"]`,
      files: { [IDENTITY_FILE]: `${NOVA}voice:\n  main: { voice_id: NovaVoice123, stability: 0.2 }\n` },
    });
    await firstAttempt(pulse, 'voice');
    expect(heard).toMatchObject([
      { path: expect.stringContaining('/NovaVoice123'), voice_settings: { stability: 0.2 } },
    ]);
  });
});
