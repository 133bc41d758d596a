import { describe, expect, it } from 'vitest';
import { call } from '../../support/fake-anthropic.ts';
import { sendJson, serve } from '../../support/server.ts';
import { resultsOf, sentText, startAgent } from './start.ts';

describe('hooks', () => {
  const withHooks = (hooks, script = [], settings = 'mode = "bypassPermissions"') => {
    const groups = Object.entries(hooks).map(([event, { matcher, ...hook }]) => [
      event,
      [{ matcher, hooks: [{ type: 'command', ...hook }] }],
    ]);
    return startAgent(script, {
      settings,
      files: { 'workspace/.claude/settings.json': JSON.stringify({ hooks: Object.fromEntries(groups) }) },
    });
  };
  const prints = (json) => `echo '${JSON.stringify(json)}'`;
  const echo = (word = 'a') => call('Bash', { command: `echo ${word}` });

  it('get the call as JSON, and block it with exit code 2', async () => {
    const agent = await withHooks({
      PreToolUse: { matcher: 'Write|Edit', command: 'cat > seen.json; echo Not today >&2; exit 2' },
    });
    const results = await resultsOf(agent, call('Write', { file_path: 'a.txt', content: 'x' }), echo());

    expect(results.map(({ content }) => content)).toEqual(['A hook blocked this. Not today', 'a']);
    expect(JSON.parse(agent.pulse.home.read('workspace/seen.json'))).toMatchObject({
      hook_event_name: 'PreToolUse',
      tool_name: 'Write',
      tool_input: { file_path: agent.pulse.home.path('workspace/a.txt'), content: 'x' },
      permission_mode: 'bypassPermissions',
    });
  });

  it('can allow and rewrite a call, but not past a deny rule', async () => {
    const rewrite = (command) => ({
      PreToolUse: {
        command: prints({ hookSpecificOutput: { permissionDecision: 'allow', updatedInput: { command } } }),
      },
    });
    const run = async (command) =>
      (await resultsOf(await withHooks(rewrite(command), [], 'deny = ["Bash(wc *)"]'), echo()))[0].content;

    expect(await run('echo b')).toBe('b');
    expect(await run('wc -l')).toContain('Bash(wc *) forbids');
  });

  it('are reported and passed over when they fail', async () => {
    const agent = await withHooks({ PreToolUse: { command: 'exit 1' } });
    const { ofType } = await agent.pulse.socket();

    expect((await resultsOf(agent, echo()))[0].content).toBe('a');
    await expect
      .poll(() => ofType('agent.notice'))
      .toMatchObject([{ message: expect.stringContaining('exited with code 1') }]);
  });

  it('work over HTTP, and give the model their feedback', async () => {
    const seen = [];
    const url = await serve(
      (_, response, body) =>
        seen.push(JSON.parse(body)) && sendJson(response, 200, { decision: 'block', reason: 'Lint it.' }),
    );
    const agent = await withHooks({ PostToolUse: { type: 'http', url } });

    expect((await resultsOf(agent, echo()))[0].content).toBe('a\n\nA hook objects: Lint it.');
    expect(seen).toMatchObject([{ hook_event_name: 'PostToolUse', tool_response: 'a' }]);
  });

  it('add context at the start and to each message, or block the message', async () => {
    const { pulse, model } = await withHooks({
      SessionStart: { command: 'echo It is raining.' },
      UserPromptSubmit: {
        command: 'if [[ $(cat) == *password* ]]; then echo Careful >&2; exit 2; fi; echo Be kind.',
      },
    });
    await pulse.ask('One', { conversation: 'c' });
    expect(await pulse.ask('My password', { conversation: 'c' })).toMatchObject({
      status: 'refused',
      text: expect.stringContaining('Careful'),
    });
    await pulse.ask('Two', { conversation: 'c' });

    expect(sentText(model.requests.at(-1)).match(/raining|Be kind|password/g)).toEqual([
      'raining',
      'Be kind',
      'Be kind',
    ]);
  });

  it('send the model back to work from Stop, and can block compaction', async () => {
    const { pulse, model } = await withHooks({
      Stop: {
        command: `[[ $(cat) == *'"stop_hook_active":true'* ]] || { echo Run the tests. >&2; exit 2; }`,
      },
      PreCompact: { matcher: 'manual', command: 'echo Keep it >&2; exit 2' },
    });
    await pulse.ask('Go', { conversation: 'c' });

    expect(model.requests.map((request) => sentText(request).includes('Run the tests.'))).toEqual([
      false,
      true,
    ]);
    expect((await pulse.ask('/compact', { conversation: 'c' })).text).toContain('Keep it');
  });
});
