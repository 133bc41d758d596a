import { describe, expect, it } from 'vitest';
import { call, say, think } from '../../support/fake-anthropic.ts';
import { outputOf, sentText, startChat } from './start.ts';

describe('compaction', () => {
  const settings = 'compact_at_tokens = 12000';
  const long = (word) => `${word} ${'filler '.repeat(1700)}`;
  const summarising = ({ tools }) => [say(tools ? 'Done.' : 'THE SUMMARY')];

  it('clears old tool output first, with no call and no loss to the user', async () => {
    const chat = await startChat([], {
      settings,
      files: { 'workspace/big.txt': 'BULK text here\n'.repeat(1900) },
    });
    await outputOf(chat, 'Read', { file_path: 'big.txt' });
    const { conversation_id } = await chat.send('Next');

    expect(chat.model.requests).toHaveLength(3);
    expect(chat.latest()).not.toContain('BULK');
    await expect.poll(chat.notices).toEqual([expect.stringContaining('tool output was cleared')]);
    expect(sentText(await chat.pulse.read(`/api/agent/conversations/${conversation_id}`))).toContain('BULK');
  });

  it('then summarises whole exchanges, keeps pinned ones, and tells the user', async () => {
    const chat = await startChat([], { settings });
    chat.model.fallback = summarising;
    await chat.send('PINNED');
    expect((await chat.send('/pin')).text).toContain('is pinned');
    chat.model.script.push([think('Hm.'), call('Glob', { pattern: '*' })]);
    for (const word of ['FIRST', 'SECOND', 'THIRD']) await chat.send(long(word));

    expect(chat.latest().match(/THE SUMMARY|PINNED|FIRST|THIRD/g)).toEqual([
      'THE SUMMARY',
      'PINNED',
      'THIRD',
    ]);
    await expect.poll(chat.notices).toEqual([expect.stringContaining('/summary')]);
    expect((await chat.send('/summary')).text).toBe('THE SUMMARY');
  });

  it('loses nothing when the summary fails', async () => {
    const chat = await startChat([[say('Noted.')], { status: 400, message: 'no' }]);
    await chat.send('FIRST');
    expect((await chat.send('/compact')).status).toBe('error');
    await chat.send('Next');

    expect(chat.latest()).toContain('FIRST');
  });

  it('keeps the history when the summary is cut off', async () => {
    const chat = await startChat([
      [say('Noted.')],
      { content: [say('The user is allergic to')], stop: 'max_tokens' },
    ]);
    await chat.send('FIRST');
    expect((await chat.send('/compact')).status).toBe('error');
    await chat.send('Next');

    expect(chat.latest()).toContain('FIRST');
  });

  it('gives the summariser every word that the user wrote, in parts if need be', async () => {
    const chat = await startChat([], { settings: 'turn_budget_usd = 5' });
    chat.model.fallback = summarising;
    const messages = ['A', 'B', 'C'].map((name) =>
      Array.from({ length: 9000 }, (_, index) => `${name}${index}x`).join(' '),
    );
    for (const message of messages) await chat.send(message);
    await chat.send('/compact');

    const asked = chat.model.requests
      .filter(({ tools }) => !tools)
      .map(({ messages: [{ content }] }) => content[0].text);
    expect(
      asked
        .join(' ')
        .match(/[ABC]\d+x/g)
        .join(' '),
    ).toBe(messages.join(' '));
    expect(asked.map((text) => text.includes('THE SUMMARY'))).toEqual([false, true]);
  });

  it('recovers from a prompt that the API finds too long', async () => {
    const chat = await startChat([
      [say('Noted.')],
      { status: 400, message: 'prompt is too long: 250000 tokens > 200000 maximum' },
    ]);
    chat.model.fallback = summarising;
    await chat.send('FIRST');

    expect((await chat.send('SECOND')).status).toBe('success');
    expect(chat.latest().match(/THE SUMMARY|FIRST|SECOND/g)).toEqual(['THE SUMMARY', 'SECOND']);
  });

  it('gives up one message that is itself too long, and keeps the history', async () => {
    const chat = await startChat([[say('Noted.')], { status: 400, message: 'prompt is too long' }]);
    await chat.send('FIRST');
    expect((await chat.send('HUGE '.repeat(20_000))).status).toBe('error');

    expect((await chat.send('Next')).status).toBe('success');
    expect(chat.latest().match(/FIRST|HUGE/g)).toEqual(['FIRST']);
  });
});
