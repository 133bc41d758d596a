import { join } from 'node:path';
import { expect } from 'vitest';
import { TestClock } from '../support/clock.ts';
import { startPulse } from '../support/daemon.ts';
import { fakeServices } from '../support/every-module.ts';
import { fakeMessages } from '../support/fake-messages.ts';
import { fakeProgram } from '../support/fake-program.ts';
import { readRecord, unpackHome } from './release.ts';

/** Runs today's code on a recorded home, at the moment when it was recorded. `prepare` may make the home otherwise. */
export async function openHome(version, prepare = (env) => unpackHome(version, { env })) {
  const known = readRecord(version, 'known.json');
  const clock = new TestClock(known.at);
  const { env, ...services } = await fakeServices(clock);
  const home = await prepare(env);
  const addMessage = fakeMessages(join(home.root, 'chat.db'));
  for (const text of known.imessages) addMessage(text, { atMs: clock.now() });
  const [osascript] = ['osascript', 'ffplay'].map((name) => fakeProgram(home, name));

  const pulse = await startPulse({ home, clock });
  await expect.poll(async () => (await pulse.health()).subsystems['user-index'].indexing).toBe(false);
  return { ...services, pulse, home, clock, known, addMessage, osascript };
}
