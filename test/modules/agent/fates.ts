import { call } from '../../support/fake-anthropic.ts';
import { answerAll, resultsOf } from './start.ts';

export const bash = (command) => call('Bash', { command });

export const note = (file_path = 'note.txt') => call('Write', { file_path, content: 'hello' });

/** Whether each call ran, asked or was denied. The user says no to those that ask. */
export async function fates(agent, ...calls) {
  agent.asked ??= await answerAll(agent.pulse, 'deny');
  const results = await resultsOf(agent, ...calls);
  return results.map(({ content }) => {
    if (String(content).includes('The user said no')) return 'asked';
    return String(content).startsWith('Permission denied') ? 'denied' : 'ran';
  });
}
