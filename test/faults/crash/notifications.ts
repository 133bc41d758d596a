import { expect } from 'vitest';
import { eventually, isAcknowledged, missingFrom, readAll, repeatsIn } from './evidence.ts';

export function notificationLoad(ntfy) {
  const acknowledged = [];
  let made = 0;
  const { shown } = ntfy;
  const received = () => shown().filter((message) => message.startsWith('note '));

  return {
    progress: () => received().length,
    burst: 4,

    async act(pulse) {
      const message = `note ${made++}`;
      const answer = await pulse.post('/api/notifications', { message, channels: ['ntfy'] });
      if (isAcknowledged(answer)) acknowledged.push(message);
    },

    async verify(pulse, kills) {
      expect(acknowledged.length).toBeGreaterThan(0);
      await eventually(() => missingFrom(received(), acknowledged), 'Lost notifications').toEqual([]);

      const stored = await readAll(pulse, '/api/notifications', 'notifications');
      const messages = stored.map(({ message }) => message);
      expect(missingFrom(messages, acknowledged)).toEqual([]);
      expect(repeatsIn(messages.filter((message) => /^(note|tick|reminder) /.test(message)))).toEqual([]);
      // A channel sends one message at a time, so a kill can repeat only that one.
      expect(repeatsIn(shown()).length).toBeLessThanOrEqual(kills);
      return {
        acknowledged: acknowledged.length,
        repeated: repeatsIn(received()).length,
        'all that ntfy got': shown().length,
        'all that it got again': repeatsIn(shown()).length,
      };
    },
  };
}
