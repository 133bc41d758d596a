export const WEBHOOK_SECRET = 'a-secret-only-for-tests';

/** A `[[webhook]]` table that takes `WEBHOOK_SECRET` as its token. */
export const webhook = (name, job) =>
  `[[webhook]]\nname = "${name}"\nverify = "secret"\nsecret = "${WEBHOOK_SECRET}"\njob = "${job}"\n`;

export const deliver = (pulse, name, body) =>
  pulse.post(`/webhooks/${name}`, body, { token: WEBHOOK_SECRET });
