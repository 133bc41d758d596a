import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { ImapFlow } from 'imapflow';
import { expect, onTestFinished } from 'vitest';
import { freePort } from './free-port.ts';
import { scratchFolder } from './home.ts';

/** A real Dovecot 2.3 on loopback, with one account. */
export async function startDovecot(program) {
  const folder = scratchFolder();
  const port = await freePort();
  // It refuses to serve mail as root.
  const isRoot = process.getuid() === 0;
  const user = isRoot ? 'nobody' : userInfo().username;
  const group = execFileSync('id', ['-gn', user], { encoding: 'utf8' }).trim();
  chmodSync(folder, 0o755);
  mkdirSync(join(folder, 'mail'));
  chmodSync(join(folder, 'mail'), 0o777);

  writeFileSync(
    join(folder, 'dovecot.conf'),
    `base_dir = ${folder}/run
state_dir = ${folder}/state
log_path = ${folder}/log
protocols = imap
listen = 127.0.0.1
ssl = no
auth_failure_delay = 0
first_valid_uid = 1
${isRoot ? '' : `default_login_user = ${user}\ndefault_internal_user = ${user}\ndefault_internal_group = ${group}`}
disable_plaintext_auth = no
mail_location = maildir:${folder}/mail/box
passdb {\n driver = static\n args = password=secret\n}
userdb {\n driver = static\n args = uid=${user} gid=${group} home=${folder}/mail\n}
service anvil {\n chroot =\n unix_listener anvil-auth-penalty {\n mode = 0\n }\n}
service imap-login {\n chroot =\n inet_listener imap {\n port = ${port}\n }\n}
`,
  );
  const server = spawn(program, ['-F', '-c', join(folder, 'dovecot.conf')], { env: {}, stdio: 'ignore' });
  const exited = once(server, 'exit');
  onTestFinished(async () => void (server.kill() && (await exited)));

  let client;
  const connect = () => {
    client = new ImapFlow({
      host: '127.0.0.1',
      port,
      secure: false,
      auth: { user: 'me', pass: 'secret' },
      logger: false,
    });
    return client
      .on('error', () => {})
      .connect()
      .then(() => 'connected', String);
  };
  await expect.poll(connect).toBe('connected');
  onTestFinished(() => client.close());

  return {
    client,
    /** Puts unread mail straight into INBOX, in this order. Appending thousands would take a sync for each. */
    deliver(mails) {
      for (const [index, mail] of mails.entries())
        writeFileSync(join(folder, 'mail/box/new', `${1e9 + index}.test`), mail, { mode: 0o644 });
    },
    config: `[checks.email]\nhost = "127.0.0.1"\nport = ${port}\nuser = "me"\npassword = "secret"\n`,
  };
}
