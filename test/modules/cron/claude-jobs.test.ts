import { describe, expect, it } from 'vitest';
import { readClaudeResult } from '../../../modules/cron/claude-result.ts';
import { startWithJob } from './start.ts';

const result = (fields) => JSON.stringify({ type: 'result', subtype: 'success', is_error: false, ...fields });

async function startWithClaude(settings, script, options) {
  const pulse = await startWithJob({ type: 'claude', prompt: 'Hello', ...settings }, options);
  pulse.home.write('../bin/claude', `#!/bin/sh\necho "$@" >> calls\n${script}`, 0o755);
  return pulse;
}

describe("the claude command's result", () => {
  it.each([
    ['between lines that a wrapper prints', `Using {node} 20\n${result({ result: 'Hi' })}\nBye`],
    ['after an escape sequence', `\u001b]0;claude\u0007${result({ result: 'Hi' })}`],
    ['in a list of messages', `[{"type":"system"},${result({ result: 'Hi' })}]`],
    ['when it is indented', JSON.stringify(JSON.parse(result({ result: 'Hi' })), null, 2)],
  ])('is found %s', (_, stdout) => {
    expect(readClaudeResult(stdout)).toMatchObject({ text: 'Hi', isError: false });
  });

  it.each([
    [{ result: 'API Error: Connection refused (ECONNREFUSED)' }, true],
    [{ result: 'API Error: Request rejected', api_error_status: 429 }, true],
    [{ result: 'Failed to authenticate. Overloaded', api_error_status: 401 }, false],
    [{ result: 'Not logged in · Please run /login' }, false],
  ])('%j is transient: %s', (fields, isTransient) => {
    expect(readClaudeResult(result({ is_error: true, ...fields }))).toMatchObject({ isTransient });
  });
});

describe('a claude job', () => {
  it('counts its cost, and does not start once the day is spent', async () => {
    const answer = result({ result: 'Hi', total_cost_usd: 0.6, modelUsage: { 'claude-opus-5-5': {} } });
    const config = '[agent]\ndaily_budget_usd = 1\n';
    const pulse = await startWithClaude({ budget_usd: 0.75 }, `echo '${answer}'`, { config });

    expect(await pulse.runJob('it')).toMatchObject({ status: 'ok', output: 'Hi', cost_usd: 0.6 });
    await pulse.runJob('it');
    expect((await pulse.runJob('it')).reason).toMatch(/^budget: Today's budget of \$1 cannot cover more/);
    expect(await pulse.read('/api/spend')).toMatchObject({
      by_source: { 'job:it': 1.2 },
      by_model: { 'claude-opus-5-5': 1.2 },
    });
    expect(pulse.home.read('calls').match(/--max-budget-usd=0.75/g)).toHaveLength(2);
  });

  it.each([
    ['echo "Not logged in"; exit 1', 'Exited with code 1: Not logged in'],
    [`echo '${result({ result: ' ' })}'`, 'The model gave no answer'],
    [
      `echo '${result({ subtype: 'error_max_budget_usd', errors: ['Reached $1'] })}'; exit 1`,
      'Raise budget_usd',
    ],
  ])('fails with a reason after %s', async (script, reason) => {
    const pulse = await startWithClaude({}, script);
    expect(await pulse.runJob('it')).toMatchObject({
      status: 'error',
      reason: expect.stringContaining(reason),
    });
  });

  it('says that its allow list has no effect', async () => {
    const pulse = await startWithClaude({ allow: ['WebFetch'] }, `echo '${result({ result: 'Hi' })}'`);

    expect((await pulse.runJob('it')).reason).toContain('allow list has no effect');
    expect((await pulse.health()).subsystems.config.warnings).toEqual([
      expect.stringContaining('type = "agent"'),
    ]);
  });
});
