import { Client, ownerToken } from '../../daemon/lib/command/client.ts';
import type { Invocation } from '../../daemon/lib/command/invocation.ts';
import { formatTime, printTable, report } from '../../daemon/lib/command/terminal.ts';

export function show({ home, json }: Invocation): void {
  report(json, { token: ownerToken(home) }, ({ token }) => console.log(token));
}

export async function create({
  home,
  json,
  args: [name],
  options,
}: Invocation<{ scope: string[] }>): Promise<void> {
  const created = await new Client(home).call<'createToken'>('POST', '/api/tokens', {
    name,
    scopes: options.scope,
  });
  report(json, created, ({ token }) => {
    console.log(token);
    console.error('Keep it now: it is not shown again.');
  });
}

export async function list({ home, json }: Invocation): Promise<void> {
  report(json, await new Client(home).get<'listTokens'>('/api/tokens'), ({ tokens }) => {
    if (tokens.length === 0)
      return console.log('There are none. Make one with `pulse token create NAME --scope read`.');
    printTable(
      ['NAME', 'SCOPES', 'CREATED'],
      tokens.map(({ name, scopes, created_at }) => [name, scopes.join(', '), formatTime(created_at)]),
    );
  });
}

export async function revoke({ home, json, args: [name = ''] }: Invocation): Promise<void> {
  const answer = await new Client(home).call('DELETE', `/api/tokens/${encodeURIComponent(name)}`);
  report(json, answer, () => console.log(`Revoked ${name}.`));
}
