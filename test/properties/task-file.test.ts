import fc from 'fast-check';
import { expect, it } from 'vitest';
import { startAssistant } from '../modules/assistant/start.ts';
import { forAllAsync, listOf, oneOf, textOf } from '../support/property.ts';

const TASK_FILE = 'state/da/scheduled-tasks.jsonl';

const sound = fc.record({
  message: textOf(['a', ' b', '"', '\\', '\n', '\u2028', '[', '😀'], 4).map((text) => `x${text}x`),
  schedule: oneOf(
    { type: 'once', at: '2027-01-01T09:00' },
    { at: '2027-01-01T09:00:00Z', cron: null },
    { cron: '0 9 * * *' },
  ),
  more: oneOf(
    {},
    { status: '' },
    { status: 'Active', last_fired: null, fire_count: 0 },
    { description: null, unknown: [{}] },
  ),
});

const odd = oneOf(
  '',
  ' ',
  7,
  true,
  [],
  [null],
  {},
  'once',
  '2026-13-45',
  '* *',
  { at: 7 },
  { type: 'script' },
);
const spoilt = fc.oneof(
  oneOf('{"torn', 'null', '[]', '7', '{}', '“a”', '{"id": "../a"}'),
  fc
    .tuple(oneOf('schedule', 'action', 'status'), odd)
    .filter(([name, value]) => name !== 'status' || value !== '')
    .map(([name, value]) =>
      JSON.stringify({ schedule: { cron: '0 9 * * *' }, action: { message: 'Spoilt' }, [name]: value }),
    ),
);

it('takes each sound line of scheduled-tasks.jsonl as a task, and names each other by its number', async () => {
  const { pulse } = await startAssistant({ files: { [TASK_FILE]: '' } });
  let round = 0;

  await forAllAsync(
    [listOf(fc.oneof(sound, spoilt), 12), oneOf('\n', '\r\n')],
    async (entries, lineEnd) => {
      const prefix = `round${++round}-`;
      const all = [...entries, { message: 'Last', schedule: { cron: '0 9 * * *' } }];
      const lines = all.map((entry, n) =>
        entry.message
          ? JSON.stringify({
              id: prefix + n,
              schedule: entry.schedule,
              action: { message: entry.message },
              ...entry.more,
            })
          : entry,
      );
      pulse.home.write(TASK_FILE, lines.join(lineEnd));
      await expect
        .poll(async () => (await pulse.get(`/assistant/tasks/${prefix}${entries.length}`)).status)
        .toBe(200);

      const { tasks, problems } = await pulse.read('/assistant/tasks');
      const taken = tasks.flatMap(({ source, details }) => (source === 'da' ? details : []));
      expect(Object.fromEntries(taken.map(({ id, action }) => [id, action.message]))).toEqual(
        Object.fromEntries(all.flatMap(({ message }, n) => (message ? [[prefix + n, message]] : []))),
      );
      expect(problems.map((problem) => Number(/^Line (\d+) of .* left out\. \S/.exec(problem)?.[1]))).toEqual(
        all.flatMap(({ message }, n) => (message ? [] : n + 1)),
      );
      for (const { id } of taken) await pulse.call('DELETE', `/assistant/tasks/${id}`);
    },
    { share: 0.05 },
  );
});
