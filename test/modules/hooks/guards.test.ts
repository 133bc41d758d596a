import { describe, expect, it } from 'vitest';
import { startPulse } from '../../support/daemon.ts';

describe('the guards for Claude Code', () => {
  const guard = async (pulse, name, tool_input) => {
    const { status, text } = await pulse.post(`/hooks/${name}-guard`, tool_input.raw ?? { tool_input }, {
      token: null,
    });
    expect(status).toBe(200);
    return text && JSON.parse(text).hookSpecificOutput;
  };

  it('deny a blocked skill, and answer all else with an empty body', async () => {
    const pulse = await startPulse();

    expect(await guard(pulse, 'skill', { skill: ' Keybindings-Help ' })).toEqual({
      hookEventName: 'PreToolUse',
      permissionDecision: 'deny',
      permissionDecisionReason: expect.stringMatching(/^BLOCKED:/),
    });
    for (const input of [{ skill: 'other' }, { skill: 7 }, { raw: '{' }])
      expect(await guard(pulse, 'skill', input)).toBe('');
    expect((await pulse.health()).subsystems.hooks).toMatchObject({
      requests: 4,
      skillGuard: { total: 3, blocked: 1, passed: 2 },
    });
  });

  it('advise on subagents, where the first rule that matches wins', async () => {
    const pulse = await startPulse({ files: { 'TOOLS/AgentWatchdog.ts': '' } });
    const passing = [
      { subagent_type: 'Explore', run_in_background: true },
      { model: 'haiku' },
      { prompt: '## scope\nall\ntiming: fast', run_in_background: false },
    ];

    for (const input of passing) expect(await guard(pulse, 'agent', input)).toBe('');
    for (const input of [{ run_in_background: true, name: 'Scout' }, { name: 'Scout' }]) {
      const { additionalContext } = await guard(pulse, 'agent', input);
      expect(additionalContext).toMatch(/^WATCHDOG:.*Scout.*AgentWatchdog\.ts.*3600000/);
      expect(additionalContext).not.toContain('persistent');
    }
    expect(
      await guard(pulse, 'agent', {
        run_in_background: false,
        prompt: `Timing: FAST\n## Scope${'x'.repeat(2 << 20)}`,
      }),
    ).toMatchObject({
      permissionDecision: 'allow',
      permissionDecisionReason: 'Foreground agent warning',
      additionalContext: expect.stringMatching(/^WARNING:/),
    });
    expect((await pulse.health()).subsystems.hooks.agentGuard).toEqual({ total: 6, warned: 1, passed: 5 });
  });

  it('say nothing of a background agent when there is no watchdog script', async () => {
    const pulse = await startPulse();
    for (const input of [{ name: 'Scout' }, { run_in_background: true }])
      expect(await guard(pulse, 'agent', input)).toBe('');
  });
});
