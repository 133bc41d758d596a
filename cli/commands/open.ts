import { spawn } from 'node:child_process';
import { Client } from '../../daemon/lib/command/client.ts';
import type { Invocation } from '../../daemon/lib/command/invocation.ts';
import { report } from '../../daemon/lib/command/terminal.ts';

export async function open({
  home,
  json,
  options,
}: Invocation<{ print?: boolean; browser?: boolean }>): Promise<void> {
  const client = new Client(home);
  const { path } = await client.call<'createSignInLink'>('POST', '/api/sessions');
  const url = client.url + path;
  report(json, { url }, () => console.log(url));
  if (options.print || json || !(options.browser || process.stdout.isTTY)) return;

  // The browser is the user's, and outlives this command. Where there is none, the printed link serves.
  spawn(process.platform === 'darwin' ? 'open' : 'xdg-open', [url], { stdio: 'ignore', detached: true })
    .on('error', () => {})
    .unref();
}
