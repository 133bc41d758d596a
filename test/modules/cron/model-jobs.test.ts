import { describe, expect, it } from 'vitest';
import { API_KEY, fakeAnthropic, gate, say } from '../../support/fake-anthropic.ts';
import { job } from '../../support/home.ts';
import { startWithJob } from './start.ts';

describe('model jobs', () => {
  it.each(['bin', '.local/bin', '.claude/local'])(
    "hand a prompt to the user's claude command in %s, without our key",
    async (folder) => {
      const env = { ANTHROPIC_API_KEY: API_KEY, ANTHROPIC_AUTH_TOKEN: 'other-token', RENAMED: API_KEY };
      const pulse = await startWithJob(
        { type: 'claude', model: 'haiku', prompt: '$(touch hacked) --help' },
        { env },
      );
      pulse.home.write(`../${folder}/claude`, '#!/bin/sh\nprintf "[%s]" "$@"; cat; env > seen', 0o755);

      const { output } = await pulse.runJob('it');

      expect(output).toBe(
        '[--print][--output-format=json][--tools=][--setting-sources=][--system-prompt=][--no-session-persistence]' +
          '[--strict-mcp-config][--disallowedTools=mcp__*][--model=haiku]$(touch hacked) --help',
      );
      expect(pulse.home.read('seen')).not.toMatch(/ANTHROPIC|sk-ant/);
      expect(pulse.home.has('hacked')).toBe(false);
    },
  );

  it.each(['agent', 'claude'])('of type %s use the built-in agent, and are charged by name', async (type) => {
    const model = await fakeAnthropic([say('Water the plants.')], [say('NO_ACTION')]);
    const pulse = await startWithJob(
      { type, prompt: 'What matters?', model: 'haiku' },
      { config: model.config },
    );

    expect(await pulse.runJob('it')).toMatchObject({ status: 'ok', output: 'Water the plants.' });
    expect((await pulse.runJob('it')).status).toBe('quiet');
    expect(model.requests[1]).toMatchObject({
      model: 'claude-haiku-5-5',
      messages: [{ content: [{ text: 'What matters?' }] }],
    });
    expect(Object.keys((await pulse.read('/api/spend')).by_source)).toEqual(['job:it']);
  });

  it('say what to set when there is no model', async () => {
    const pulse = await startWithJob({ type: 'claude', prompt: 'Hello', retries: 3 });
    expect(await pulse.runJob('it')).toMatchObject({
      status: 'error',
      attempts: 1,
      reason: expect.stringMatching(/no `claude` command.*ANTHROPIC_API_KEY/),
    });
  });

  it('stop at their own budget, and at five minutes', async () => {
    const model = await fakeAnthropic({ content: [say('Thinking')], until: gate() });
    const config = model.config + job('poor', { type: 'agent', prompt: 'Hello', budget_usd: 0.0001 });
    const pulse = await startWithJob({ type: 'agent', prompt: 'Hello' }, { config });
    expect(await pulse.runJob('poor')).toMatchObject({
      status: 'error',
      reason: expect.stringContaining('budget_usd'),
    });

    const running = pulse.runJob('it');
    await expect.poll(() => model.requests).toHaveLength(1);
    await pulse.clock.advance(300_000);
    expect((await running).status).toBe('timeout');
  });
});
