import { once } from 'node:events';
import { SMTPServer } from 'smtp-server';
import { onTestFinished } from 'vitest';

/** A real SMTP server that keeps its `mails`. It gives each error in `refusals` once. With a `key`, it has TLS. */
export async function fakeSmtp(options = {}) {
  const smtp = { mails: [], refusals: [] };
  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: options.key ? [] : ['STARTTLS'],
    disableReverseLookup: true,
    closeTimeout: 1,
    onRcptTo: (_address, _session, done) => done(smtp.refusals.shift()),
    async onData(stream, { envelope, secure }, done) {
      const raw = Buffer.concat(await stream.toArray()).toString();
      smtp.mails.push({ to: envelope.rcptTo.map(({ address }) => address), raw, secure });
      done();
    },
    ...options,
  }).on('error', () => {});
  const listener = server.listen(0, '127.0.0.1');
  await once(listener, 'listening');
  onTestFinished(() => server.close());
  return Object.assign(smtp, { port: listener.address().port });
}
