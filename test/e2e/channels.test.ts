import { expect, it } from 'vitest';
import { makeCertificate } from '../support/certificate.ts';
import { runDaemon } from '../support/command.ts';
import { fakeTelegram } from '../support/fake-chat.ts';
import { fakeSmtp } from '../support/fake-smtp.ts';
import { makeHome } from '../support/home.ts';
import { deliveries, notify } from '../support/outbox.ts';
import { describeWithPackage } from '../support/system-package.ts';

describeWithPackage('the built daemon', { debianPackage: 'openssl', program: 'openssl' }, (openssl) => {
  it.each(['implicit', 'starttls'])(
    'sends to every channel that is set up, and mail with tls = %s',
    async (tls) => {
      const { key, cert, env } = makeCertificate(openssl);
      const smtp = await fakeSmtp({ key, cert, secure: tls === 'implicit' });
      const telegram = await fakeTelegram();
      const email = `[notifications.email]\nhost = "127.0.0.1"\nport = ${smtp.port}\ntls = "${tls}"\nto = "me@example.com"`;
      const daemon = await runDaemon(makeHome({ config: telegram.config + email, env }));

      await deliveries(daemon, await notify(daemon, { message: '**Hello**' })).toMatchObject(
        ['log', 'telegram', 'email'].map((channel) => ({ channel, status: 'sent' })),
      );
      expect([smtp.mails.map(({ secure }) => secure), telegram.messages[0].text]).toEqual([
        [true],
        '<b>Hello</b>',
      ]);
    },
  );
});
