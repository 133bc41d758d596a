import { describe, expect, it } from 'vitest';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../../daemon/clock.ts';
import { TestClock } from '../../support/clock.ts';
import { startPulse } from '../../support/daemon.ts';
import { fakeNtfy } from '../../support/fake-ntfy.ts';
import { firstAttempt } from '../../support/outbox.ts';
import { passRetryWait } from '../agent/start.ts';

const WATCHED = { ack_within_ms: HOUR_MS, escalate_to: 'log' };

async function start(settings = '', options = {}) {
  const clock = new TestClock();
  const ntfy = await fakeNtfy({ clock, ...options });
  return { ntfy, clock, pulse: await startPulse({ config: ntfy.config + settings, clock }) };
}

async function sendWatched({ ntfy, pulse }) {
  const { id } = await firstAttempt(pulse, 'ntfy', WATCHED);
  await expect.poll(ntfy.listeners).toBe(1);
  return id;
}

const stored = (pulse, id) => expect.poll(() => pulse.read(`/api/notifications/${id}`));
const buttonHealth = async (pulse) => (await pulse.health()).subsystems.notify.ntfy_buttons;
const later = (clock, ms) => new Date(clock.now() + ms).toISOString();
const ACKNOWLEDGED = { acknowledged_at: expect.any(String), escalated_at: null };

describe("ntfy's buttons", () => {
  it('snooze and acknowledge, once each and without the token, and are listened for only meanwhile', async () => {
    const { ntfy, pulse, clock } = await start('token = "tk_secret"', { token: 'tk_secret' });
    await firstAttempt(pulse, 'ntfy');
    expect([ntfy.messages[0].actions, ntfy.subscriptions]).toEqual([undefined, []]);

    const id = await sendWatched({ ntfy, pulse });
    const first = ntfy.messages[1];
    expect(JSON.stringify(first.actions)).not.toMatch(new RegExp(`tk_secret|my-phone|${id}`));
    await ntfy.press('Snooze 10 min');
    await stored(pulse, id).toMatchObject({ snoozed_until: later(clock, 10 * MINUTE_MS) });

    // Each new subscription is given the used code again.
    await clock.skip(10 * MINUTE_MS);
    await expect.poll(ntfy.shown).toHaveLength(3);
    await passRetryWait(pulse, 2000);
    await ntfy.press('Snooze 10 min', first);
    const other = (await firstAttempt(pulse, 'ntfy', { priority: 'urgent' })).id;
    await ntfy.press('Acknowledge');
    await stored(pulse, other).toMatchObject(ACKNOWLEDGED);
    await stored(pulse, id).toMatchObject({ snoozed_until: null, acknowledged_at: null });

    await ntfy.press('Acknowledge', first);
    await stored(pulse, id).toMatchObject(ACKNOWLEDGED);
    await expect.poll(ntfy.listeners).toBe(0);
    expect(await buttonHealth(pulse)).toBeUndefined();
  });

  it('are heard before anything escalates, after a stop and after sleep', async () => {
    const { ntfy, pulse: before, clock } = await start();
    const first = await sendWatched({ ntfy, pulse: before });
    await before.stop();
    await ntfy.press('Acknowledge');
    const pulse = await before.restart(later(clock, 2 * HOUR_MS));
    await stored(pulse, first).toMatchObject(ACKNOWLEDGED);
    await expect.poll(ntfy.listeners).toBe(0);

    const ignored = await sendWatched({ ntfy, pulse });
    const second = await sendWatched({ ntfy, pulse });
    ntfy.goSilent();
    await ntfy.press('Acknowledge');
    clock.jumpTo(later(clock, 2 * HOUR_MS));
    await clock.advance(30_000);
    await stored(pulse, ignored).toMatchObject({ escalated_at: expect.any(String) });
    await stored(pulse, second).toMatchObject(ACKNOWLEDGED);
  });

  it('are heard after a lost connection, with a snooze counted from the press, until they expire', async () => {
    const { ntfy, pulse, clock } = await start();
    const id = await sendWatched({ ntfy, pulse });
    ntfy.subscriptionFailures.push({ status: 502 });
    ntfy.hangUp();
    await ntfy.press('Snooze 1 h');
    const snoozed_until = later(clock, HOUR_MS);

    await passRetryWait(pulse, 2000);
    await expect
      .poll(() => buttonHealth(pulse))
      .toEqual({ listening: false, last_error: 'ntfy answered 502.' });
    await passRetryWait(pulse, 4000);
    await stored(pulse, id).toMatchObject({ snoozed_until });

    await clock.skip(HOUR_MS);
    await expect.poll(ntfy.shown).toHaveLength(2);
    await clock.skip(4 * DAY_MS);
    await expect.poll(async () => (await buttonHealth(pulse))?.listening).toBeFalsy();
    const count = ntfy.subscriptions.length;
    const restarted = await pulse.restart();
    expect([await buttonHealth(restarted), ntfy.subscriptions.length]).toEqual([undefined, count]);
  });

  it('share one rest with the messages, whichever of them gets a 429', async () => {
    const { ntfy, pulse, clock } = await start();
    ntfy.subscriptionFailures.push({ status: 429 });
    await firstAttempt(pulse, 'ntfy', WATCHED);
    await expect.poll(() => buttonHealth(pulse)).toMatchObject({ last_error: 'ntfy answered 429.' });

    await pulse.post('/api/notifications', { message: 'Waits', channels: ['ntfy'] });
    await clock.advance(59_000);
    expect([ntfy.requests, ntfy.subscriptions.length]).toEqual([1, 1]);
    await clock.advance(1000);
    await expect.poll(() => [ntfy.messages.length, ntfy.listeners()]).toEqual([2, 1]);

    ntfy.failures.push({ status: 429 });
    await firstAttempt(pulse, 'ntfy');
    ntfy.hangUp();
    await passRetryWait(pulse, 4000);
    await clock.advance(55_000);
    expect(ntfy.subscriptions).toHaveLength(2);
    await clock.advance(1000);
    await expect.poll(ntfy.listeners).toBe(1);
  });

  it('are left off while the reply topic is refused, wrong or switched off', async () => {
    const { ntfy, pulse } = await start();
    ntfy.subscriptionFailures.push({ status: 403 });
    await firstAttempt(pulse, 'ntfy', WATCHED);
    await expect
      .poll(() => buttonHealth(pulse))
      .toMatchObject({ last_error: expect.stringMatching(/403.*buttons = false/) });

    await firstAttempt(pulse, 'ntfy', WATCHED);
    for (const setting of ['buttons = false', 'reply_topic = "my-phone"', 'reply_topic = "mine"']) {
      await pulse.saveConfig(ntfy.config + setting);
      await firstAttempt(pulse, 'ntfy', WATCHED);
    }
    expect(ntfy.messages.slice(1).map(({ actions }) => actions?.[0].url)).toEqual([
      undefined,
      undefined,
      undefined,
      `${ntfy.url}/mine`,
    ]);
  });
});
