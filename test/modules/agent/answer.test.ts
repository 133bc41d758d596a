import { describe, expect, it } from 'vitest';
import { answerIn } from '../../../modules/agent/answer.ts';
import { call, say, think } from '../../support/fake-anthropic.ts';
import { startAgent, systemOf } from './start.ts';

const answerTo = (...replies) =>
  answerIn(
    replies.flatMap((content) => [
      { role: 'assistant', content },
      { role: 'user', content: [{ type: 'tool_result', tool_use_id: 'id', content: 'Done.' }] },
    ]),
  );

describe("a turn's answer", () => {
  it.each([
    ['Read Emma.', 'Remember', 'Enjoy!', 'Read Emma.\n\nEnjoy!'],
    ['Reading glasses are in the drawer.', 'Read', 'Yes.', 'Reading glasses are in the drawer.\n\nYes.'],
    ["I'll check on you at five.", 'CreateTask', 'Done.', "I'll check on you at five.\n\nDone."],
    ['Let me see. It is at five.', 'Read', 'Yes.', 'Let me see. It is at five.\n\nYes.'],
    ['Let me check your notes.', 'UserSearch', 'At five.', 'At five.'],
    ["I'll start by reading your goals.", 'Read', 'At five.', 'At five.'],
    ['The mail is dull, but I am not done. Now for the goals.', 'Read', '**NO_ACTION**', '**NO_ACTION**'],
    ['Due:\n- Rent', 'Read', 'NO_ACTION', 'Due:\n- Rent\n\nNO_ACTION'],
    ['Read Emma.', 'Remember', 'Read Emma. I have noted that.', 'Read Emma. I have noted that.'],
  ])('%j, then %s, then %j', (before, tool, after, answer) => {
    expect(answerTo([say(before), call(tool, {})], [say(after)])).toBe(answer);
  });

  it('reaches the caller whole, and the model is told how it is delivered', async () => {
    const remember = call('Remember', { name: 'Likes Austen', content: 'They like Austen.' });
    const { model, pulse } = await startAgent([[say('Read Emma next.'), remember], [say('Enjoy!')]]);

    expect(await pulse.ask('What next?')).toMatchObject({
      status: 'success',
      text: 'Read Emma next.\n\nEnjoy!',
    });
    expect(systemOf(model.requests[0])).toContain('text between tool calls may never reach them');
  });

  it.each([
    ['thinking alone', [[think('Hmm.')]]],
    [
      'an announcement alone',
      [[say('Let me check your books.'), call('Read', { file_path: 'USER/Books.md' })], []],
    ],
  ])('is a failure when there is %s', async (_, script) => {
    const { pulse } = await startAgent(script);
    expect(await pulse.ask('Hi')).toMatchObject({
      status: 'error',
      text: expect.stringContaining('without an answer'),
    });
  });
});
