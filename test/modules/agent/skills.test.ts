import { describe, expect, it } from 'vitest';
import { call, say } from '../../support/fake-anthropic.ts';
import { ENCODINGS, markdown } from '../../support/home.ts';
import { answerAll, outputOf, sentText, startAgent, systemOf } from './start.ts';

describe('instruction files, skills and commands', () => {
  const skill = markdown(
    { name: 'haiku', description: 'Writes a haiku', 'allowed-tools': 'Bash(echo *)' },
    'Count the syllables of $ARGUMENTS.',
  );

  it('load in stages, and again when they change', async () => {
    const files = {
      'workspace/AGENTS.md': 'Be terse.',
      'workspace/CLAUDE.md': 'Use metres.',
      'skills/haiku/SKILL.md': ENCODINGS['UTF-16 LE'](skill),
      'skills/haiku/forms.md': '5-7-5',
    };
    const agent = await startAgent([], { files });

    expect(await outputOf(agent, 'Skill', { skill: 'haiku', args: 'rain' })).toContain(
      'Count the syllables of rain.',
    );
    expect(systemOf(agent.model.requests[0])).toMatch(/Be terse\.\s+Use metres\..*haiku: Writes a haiku/s);
    expect(systemOf(agent.model.requests[0])).not.toContain('syllables');
    expect(
      await outputOf(agent, 'Read', { file_path: agent.pulse.home.path('skills/haiku/forms.md') }),
    ).toContain('5-7-5');

    agent.pulse.home.write('skills/haiku/SKILL.md', skill.replace('Count', 'Weigh'));
    agent.pulse.home.write('commands/brief.md', 'Brief me on $0 and $1.');
    expect(await outputOf(agent, 'Skill', { skill: 'haiku' })).toContain('Weigh');
    await agent.pulse.ask('/brief "the sea" sky');
    expect(sentText(agent.model.requests.at(-1))).toContain('Brief me on the sea and sky.');
  });

  it('bring their allowed tools only when the owner invokes them', async () => {
    const echo = () => [call('Bash', { command: 'echo a' })];
    const { pulse, model } = await startAgent(
      [echo(), [say('Done.')], [call('Skill', { skill: 'haiku' })], echo()],
      { files: { 'skills/haiku/SKILL.md': skill } },
    );
    const asked = await answerAll(pulse, 'deny');

    await pulse.ask('/haiku rain');
    expect([model.results()[0].content, asked]).toEqual(['a', []]);
    await pulse.ask('Write one');
    expect(asked).toHaveLength(1);
  });

  it('are passed over when broken, and /skills says why', async () => {
    const { pulse } = await startAgent([], {
      files: {
        'skills/bad/SKILL.md': '---\nname: bad\ndisable-model-invocation: true\nx',
        'skills/haiku/SKILL.md': skill,
      },
    });
    expect((await pulse.ask('/skills')).text).toMatch(
      /\/haiku: Writes a haiku.*Passed over: .*bad\/SKILL\.md/s,
    );
    expect((await pulse.ask('/haikuu')).text).toContain('Did you mean "haiku"?');
  });
});
