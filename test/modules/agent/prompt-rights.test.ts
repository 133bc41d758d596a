import { symlinkSync } from 'node:fs';
import { expect, it } from 'vitest';
import { markdown } from '../../support/home.ts';
import { startAgent, systemOf } from './start.ts';

const identity = (text) => markdown({ category: 'identity', kind: 'narrative' }, text);
const files = {
  'USER/Self/Hobby.md': identity('I keep bees.'),
  'USER/Vault/Passport.md': identity('My number is X123.'),
  'USER/MEMORY/Coffee.md': '# Coffee\n\nFlat white.',
};

async function quoted({ model, pulse }) {
  await pulse.ask('Hi');
  return systemOf(model.requests.at(-1)).match(/bees|X123|Flat white/g) ?? [];
}

it.each([
  ['', ['bees', 'X123', 'Flat white']],
  ['deny = ["Read(USER/Vault/**)"]', ['bees', 'Flat white']],
  ['ask = ["Read(USER/MEMORY/Coffee.md)"]', ['bees', 'X123']],
  ['deny = ["Read"]', []],
])('the system prompt quotes only what the agent may read unasked: %s', async (settings, expected) => {
  expect(await quoted(await startAgent([], { settings, files }))).toEqual(expected);
});

it('the system prompt stops quoting a folder once Credentials is a link to it', async () => {
  const agent = await startAgent([], { files });
  expect(await quoted(agent)).toContain('X123');

  symlinkSync('Vault', agent.pulse.home.path('USER/Credentials'));

  expect(await quoted(agent)).toEqual(['bees', 'Flat white']);
});
