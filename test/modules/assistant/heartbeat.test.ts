import { describe, expect, it } from 'vitest';
import { AssistantState } from '../../../modules/assistant/state.ts';
import { startDovecot } from '../../support/dovecot.ts';
import { say } from '../../support/fake-anthropic.ts';
import { job } from '../../support/home.ts';
import { describeWithPackage } from '../../support/system-package.ts';
import { CALENDAR, DAY_ICS, IDENTITY_FILE, json, messages, NOVA, remind, startAssistant } from './start.ts';

const beat = async (pulse) => (await pulse.post('/assistant/heartbeat')).body;
const startWork = (pulse, task) =>
  pulse.home.write(
    'MEMORY/STATE/work.json',
    JSON.stringify({ sessions: { [task]: { task, phase: 'build' } } }),
  );

describe('the heartbeat', () => {
  it('takes a job that fails again after a recovery as news', async () => {
    const { pulse, model } = await startAssistant({
      more: job('backup', { command: 'read state < state.txt; test "$state" = good' }),
    });
    model.fallback = json({ action: 'silent' });
    const calls = [];
    for (const state of ['bad', 'bad', 'good', 'bad']) {
      pulse.home.write('state.txt', state);
      await pulse.runJob('backup');
      calls.push((await beat(pulse)).model_called);
    }
    expect(calls).toEqual([true, false, false, true]);
  });

  it('gathers every source for one small call, and calls again only for news', async () => {
    const { pulse, model } = await startAssistant({
      script: [json({ action: 'notify', message: 'Leave for the dentist soon.' })],
      more: CALENDAR + job('backup', { command: 'exit 1' }),
      files: {
        'day.ics': DAY_ICS,
        'USER/Old.md': '---\ncategory: mind\nreview_cadence: 30d\nlast_updated: 2025-01-01\n---\n',
        'MEMORY/LEARNING/SIGNALS/ratings.jsonl': '{"timestamp":"2026-06-01T07:00:00Z","rating":3}\n',
      },
    });
    startWork(pulse, 'Taxes');
    await pulse.runJob('backup');
    await remind(pulse, 'in 30 minutes tea');

    expect(await beat(pulse)).toMatchObject({ status: 'done', action: 'notify', problems: [] });
    const [request] = model.requests;
    expect(request).toMatchObject({ model: 'claude-haiku-5-5', messages: [{ role: 'user' }] });
    expect(JSON.parse(request.messages[0].content[0].text).new.join()).toMatch(
      /11:00: Dentist.*tea.*backup.*Taxes.*Old.md.*3 out of 10/,
    );
    expect(await messages(pulse)).toEqual(['Leave for the dentist soon.']);

    const later = await pulse.restart('2026-06-01T08:20Z');
    expect(await beat(later)).toMatchObject({ status: 'unchanged', model_called: false });
    expect(model.requests).toHaveLength(1);
  });

  it('does not repeat itself, and starts only what the identity allows', async () => {
    const { pulse, model } = await startAssistant({ files: { [IDENTITY_FILE]: NOVA } });
    const answering = (answer) => {
      startWork(pulse, `work ${model.requests.length}`);
      model.script.push(answer);
      return beat(pulse);
    };
    await answering(json({ action: 'notify', message: 'The backup is failing.' }));
    expect((await answering(json({ action: 'notify', message: 'the backup is failing!' }))).status).toBe(
      'withheld',
    );
    const task = json({ action: 'create_task', message: 'Look into it', in_minutes: 5 });
    expect((await answering(task)).reason).toMatch(/create_task/);
    expect(await answering(json({ action: 'remind', message: 'Stretch', in_minutes: 5 }))).toMatchObject({
      task_id: expect.any(String),
    });

    pulse.home.write(IDENTITY_FILE, `${NOVA}autonomy: { can_initiate: [create_task] }`);
    const { task_id } = await answering(task);
    expect(await pulse.read(`/assistant/tasks/${task_id}`)).toMatchObject({
      action: { type: 'prompt' },
      outside: 'heartbeat',
    });

    expect((await answering([say('Hmm.')])).status).toBe('failed');
    expect((await beat(pulse)).status).toBe('unchanged');
    expect(await messages(pulse)).toEqual(['The backup is failing.']);
  });

  it('acts 12 times in 20 hours, and then waits', async () => {
    const { pulse, model } = await startAssistant();
    const statusAfter = async (task) => {
      startWork(pulse, task);
      model.fallback = json({ action: 'notify', message: task });
      return (await beat(pulse)).status;
    };
    for (let count = 0; count < 12; count++) expect(await statusAfter(`task${count}`)).toBe('done');

    pulse.clock.jumpTo('2026-06-02T04:00:00Z');
    expect([await statusAfter('more'), model.requests.length]).toEqual(['withheld', 12]);
    pulse.clock.jumpTo('2026-06-02T04:01:00Z');
    expect(await statusAfter('more')).toBe('done');
  });

  it('forgets what has been gone for 7 days, and the oldest of more than 3,000 things', async () => {
    const { pulse, model, inside } = await startAssistant();
    model.fallback = json({ action: 'silent' });
    const isNews = async (task, at) => {
      pulse.clock.jumpTo(at);
      pulse.home.write('MEMORY/STATE/work.json', '{}');
      await beat(pulse);
      startWork(pulse, task);
      return (await beat(pulse)).model_called;
    };

    expect(await isNews('taxes', '2026-06-01T09:00Z')).toBe(true);
    expect(await isNews('taxes', '2026-06-08T08:59Z')).toBe(false);
    expect(await isNews('taxes', '2026-06-15T09:00Z')).toBe(true);

    const state = new AssistantState(inside.db);
    const seeOthers = (count) => {
      const others = Array.from({ length: count }, (_, n) => [`other${n}`, pulse.clock.now() + 1]);
      state.set('heartbeat_seen', { ...state.get('heartbeat_seen'), ...Object.fromEntries(others) });
    };
    seeOthers(2999);
    expect(await isNews('taxes', '2026-06-15T10:00Z')).toBe(false);
    seeOthers(3000);
    expect(await isNews('taxes', '2026-06-15T11:00Z')).toBe(true);
  });

  it('makes no call that could pass its ceiling', async () => {
    const { pulse, model } = await startAssistant({ da: 'heartbeat_cost_ceiling = 0.000001' });
    startWork(pulse, 'Taxes');
    expect(await beat(pulse)).toMatchObject({
      status: 'failed',
      reason: expect.stringContaining('heartbeat_cost_ceiling'),
    });
    expect(model.requests).toEqual([]);
  });

  it('pauses on an authentication error, says so once, and goes on when asked', async () => {
    const { pulse, model, reach } = await startAssistant({
      da: 'heartbeat = true',
      script: [{ status: 401 }, json({ action: 'silent' })],
    });
    startWork(pulse, 'Taxes');
    for (const time of ['08:30', '09:00', '09:30']) await reach(`2026-06-01T${time}Z`);
    expect(model.requests).toHaveLength(1);
    expect(await messages(pulse)).toEqual([expect.stringContaining('heartbeat is paused')]);
    expect((await pulse.read('/assistant/health')).heartbeat).toBe('paused');

    expect(await beat(pulse)).toMatchObject({ status: 'done', action: 'silent' });
  });
});

describeWithPackage(
  'the heartbeat and mail',
  { debianPackage: 'dovecot-imapd', program: 'dovecot' },
  (program) => {
    it('shows the model each unread heading once, and no body', async () => {
      const { client, config } = await startDovecot(program);
      const { pulse, model } = await startAssistant({ more: config, script: [json({ action: 'silent' })] });
      await client.append('INBOX', 'From: a@example.com\r\nSubject: Rent\r\n\r\nThe private body.\r\n');

      expect([(await beat(pulse)).status, (await beat(pulse)).status]).toEqual(['done', 'unchanged']);
      expect(JSON.parse(model.requests[0].messages[0].content[0].text).new).toEqual([
        'Unread mail from a@example.com: Rent',
      ]);
    });
  },
);
