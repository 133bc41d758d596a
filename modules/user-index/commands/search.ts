import { Client } from '../../../daemon/lib/command/client.ts';
import type { Invocation } from '../../../daemon/lib/command/invocation.ts';
import { cell, paint, report } from '../../../daemon/lib/command/terminal.ts';

export async function search({ home, json, args, options }: Invocation<{ limit: string }>): Promise<void> {
  const query = { q: args.join(' '), limit: options.limit };
  report(json, await new Client(home).get<'searchUserFiles'>('/api/user/search', query), ({ results }) => {
    if (results.length === 0) console.log('No file has those words.');
    for (const { path, title, excerpt } of results) {
      console.log(`${paint('bold', cell(path, 300))}  ${paint('dim', cell(title))}\n  ${cell(excerpt, 300)}`);
    }
  });
}
