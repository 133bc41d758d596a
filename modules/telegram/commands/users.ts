import { Client } from '../../../daemon/lib/command/client.ts';
import type { Invocation } from '../../../daemon/lib/command/invocation.ts';
import { cell, formatTime, printTable, report } from '../../../daemon/lib/command/terminal.ts';

export async function pair({ home, json }: Invocation): Promise<void> {
  const pairing = await new Client(home).call<'createPairingCode'>('POST', '/api/telegram/pair');
  report(json, pairing, ({ code, link, expires_at }) => {
    console.log(`Send this to your bot, in a private chat: ${code}`);
    if (link) console.log(`Or open ${link}`);
    console.log(`It works once, until ${formatTime(expires_at)}. Whoever sends it can use Pulse as you.`);
  });
}

export async function users({ home, json }: Invocation): Promise<void> {
  report(json, await new Client(home).get<'listTelegramUsers'>('/api/telegram/users'), ({ users }) => {
    if (users.length === 0) return console.log('Nobody is heard. Run `pulse telegram pair`.');
    printTable(
      ['ID', 'NAME', 'PAIRED'],
      users.map(({ id, name, paired_at }) => [
        id,
        cell(name),
        paired_at ? formatTime(paired_at) : 'in the config',
      ]),
    );
  });
}

export async function unpair({ home, json, args: [id = ''] }: Invocation): Promise<void> {
  const answer = await new Client(home).call('DELETE', `/api/telegram/users/${encodeURIComponent(id)}`);
  report(json, answer, () => console.log(`Unpaired ${id}.`));
}
