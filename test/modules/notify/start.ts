import { expect } from 'vitest';
import { startPulse } from '../../support/daemon.ts';
import { fakeNtfy } from '../../support/fake-ntfy.ts';
import { notify } from '../../support/outbox.ts';

export const send = (pulse, request) => notify(pulse, { channels: ['ntfy'], ...request });

export const delivery = (pulse, id) =>
  expect.poll(async () => (await pulse.read(`/api/notifications/${id}`)).deliveries[0]);

export async function startWithNtfy(config = '', options) {
  const ntfy = await fakeNtfy(options);
  return { ntfy, pulse: await startPulse({ config: config + ntfy.config }) };
}
