import { describe, expect, it } from 'vitest';
import { say } from '../../support/fake-anthropic.ts';
import { job } from '../../support/home.ts';
import { CALENDAR, DAY_ICS, messages, remind, startAssistant } from './start.ts';

describe('the morning brief', () => {
  it('is worded by the model, and goes out plain when that fails', async () => {
    const { pulse } = await startAssistant({
      da: 'brief = true',
      script: [{ status: 401 }, [say('Good morning.')]],
      more: CALENDAR + job('backup', { command: 'exit 1' }),
      files: {
        'day.ics': DAY_ICS,
        'USER/Telos/Goals.md': '# Goals\n- **G1:** Run 10 km\n## Completed\n- Walk\n',
      },
    });
    await pulse.runJob('backup');
    await remind(pulse, 'at 5pm bins');
    await remind(pulse, 'tomorrow at 5pm not today');

    await pulse.runJob('da-brief');
    await pulse.runJob('da-brief');
    expect(await messages(pulse)).toEqual([
      'Mon 1 Jun 2026\n\nCalendar\n- 11:00 Dentist\n- 19:00 Choir\n\nTasks\n- 17:00 bins\n\nGoals\n- G1: Run 10 km\n\nFailed since yesterday\n- backup, once',
      'Good morning.',
    ]);
  });

  it('needs no model', async () => {
    const { pulse } = await startAssistant({ config: '[da]\nbrief = true' });
    await pulse.runJob('da-brief');
    expect(await messages(pulse)).toEqual([expect.stringContaining('Nothing is planned')]);
  });
});
