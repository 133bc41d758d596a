import { setTimeout as delay } from 'node:timers/promises';
import { expect } from 'vitest';
import { TestClock } from '../../support/clock.ts';
import { startPulse } from '../../support/daemon.ts';
import { fakeAnthropic, say } from '../../support/fake-anthropic.ts';
import { calendar, event } from '../../support/ics.ts';

export const IDENTITY_FILE = 'USER/DA/nova/DA_IDENTITY.yaml';

export const NOVA = `# My own notes
core:
  name: Nova
favourite_tea: sencha
personality:
  base_description: Dry and kind
  traits:
    warmth: 60 # keep an eye on this
    directness: 98
    precision: 80
  anchors:
    - name: Precision
      description: never vague
`;

export const json = (value) => [say(JSON.stringify(value))];

/**
 * A daemon in Berlin on Monday 1 June 2026 at 10:00:30, with the strict fake as its model. `da` and `agent` are
 * lines of those sections.
 */
export async function startAssistant({ script = [], da = '', agent = '', more = '', at, ...options } = {}) {
  const model = await fakeAnthropic(...script);
  const inside = {};
  const probe = { name: 'probe', start: (context) => void Object.assign(inside, { db: context.db }) };
  const config = `timezone = "Europe/Berlin"\n${model.config}${agent}\n[da]\n${da}\n${more}`;
  const pulse = await startPulse({ config, clock: new TestClock(at), modules: [probe], ...options });

  /** Moves to a time, as a machine that wakes just before it does, and waits for what then runs. */
  const reach = async (time) => {
    pulse.clock.jumpTo(new Date(Date.parse(time) - 5000).toISOString());
    await pulse.clock.advance(6000);
    while (inside.db.get("SELECT 1 FROM runs WHERE status = 'running'")) await delay(1);
  };
  return { model, pulse, inside, reach, config };
}

export async function messages(pulse) {
  return (await pulse.notifications()).map(({ message }) => message).reverse();
}

export async function addTask(pulse, request, path = '/assistant/tasks') {
  const { status, body, text } = await pulse.post(path, request);
  expect(status, text).toBe(201);
  return body;
}

export const remind = (pulse, text) => addTask(pulse, { text }, '/assistant/reminders');

export const ownTasks = async (pulse) =>
  (await pulse.read('/assistant/tasks')).tasks.filter(({ source }) => source === 'da');

export const CALENDAR = '[checks.calendar]\nics = ["day.ics"]\n';

export const DAY_ICS = calendar(
  event('Dentist', 'DTSTART:20260601T090000Z'),
  event('Choir', 'DTSTART:20260601T170000Z'),
);
