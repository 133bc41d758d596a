import { describe, expect, it } from 'vitest';
import { say } from '../../support/fake-anthropic.ts';
import { sentText, startAgent } from './start.ts';

describe('a JSON schema', () => {
  const schema = { type: 'object', properties: { stars: { type: 'integer' } }, required: ['stars'] };

  it('gives a validated answer, after a correction if need be', async () => {
    const { pulse, model } = await startAgent([
      [say('{"stars": "ten"}')],
      [say('```json\n{"stars": 10}\n```')],
    ]);

    expect(await pulse.ask('Rate it', { schema })).toMatchObject({
      status: 'success',
      output: { stars: 10 },
    });
    expect(sentText(model.requests[1])).toContain('must be integer');
  });

  it('gives an error when no answer fits, and a 400 when it is not a schema', async () => {
    const { pulse, model } = await startAgent();

    expect(await pulse.ask('Rate it', { schema })).toMatchObject({ status: 'error', output: null });
    expect((await pulse.ask('Rate it', { schema: { type: 'stars' } })).error.code).toBe('invalid_request');
    expect(model.requests).toHaveLength(3);
  });
});
