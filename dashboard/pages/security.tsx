import { useState } from 'preact/hooks';
import type { PermissionReport } from '../../modules/agent/responses.ts';
import { request, withQuery } from '../client.ts';
import { folderLink } from '../navigation.ts';
import { Action, Choice, LineForm } from '../parts/controls.tsx';
import { EventList } from '../parts/event-list.tsx';
import { Loaded, Page, Row, Rows, Section, Status, When } from '../parts/layout.tsx';
import { useData } from '../use-data.ts';
import { SecurityFiles } from './patterns.tsx';

const MODES: Record<string, string> = {
  default: 'The agent asks before what no rule allows.',
  acceptEdits: 'The agent edits files without asking, and asks before the rest.',
  plan: 'The agent reads and plans, and changes nothing.',
  dontAsk: 'Whatever would need your approval is denied.',
  bypassPermissions: 'The agent acts without asking. Deny rules still hold.',
};

export function Security() {
  const permissions = useData<'getPermissions'>(
    '/api/agent/permissions',
    'config.',
    'agent.decision',
    'agent.command',
  );
  const folder = useData<'getLifePlace'>('/api/dashboard/place?path=security/&limit=1', 'user.').value
    ?.folder;
  return (
    <Page
      title="Security"
      lede="What the agent may do, and who may call Pulse."
      actions={folder && <a href={folderLink(folder.name)}>Your {folder.name} folder</a>}
    >
      <div class="halves">
        <div>
          <Loaded data={permissions}>{(report) => <Permissions {...report} />}</Loaded>
        </div>
        <div>
          <Tokens />
          <Section title="Recent denials">
            <EventList
              prefix="agent.tool"
              status="denied"
              empty={
                <>
                  Nothing was denied in the last week. To forbid something, add it to <code>deny</code> under{' '}
                  <code>[agent]</code>.
                </>
              }
            />
          </Section>
        </div>
      </div>
      <SecurityFiles />
    </Page>
  );
}

function Permissions({ mode, sandbox, saved, ...configured }: PermissionReport) {
  const rules = (['deny', 'ask', 'allow'] as const).flatMap((kind) =>
    configured[kind].map((rule) => ({ kind, rule })),
  );
  return (
    <>
      <Section title="The agent">
        <ul class="rows">
          <Row
            title={
              <>
                Mode <Status of={mode} />
              </>
            }
            note={MODES[mode]}
          />
          <Row
            title={
              <>
                Sandbox{' '}
                <span class={sandbox.missing ? 'badge warn' : 'badge good'}>
                  {sandbox.missing ? 'none' : 'on'}
                </span>
              </>
            }
            note={sandbox.missing ?? 'Its commands run with limited files and network.'}
          />
        </ul>
      </Section>
      <Section title="Rules">
        <Rows
          of={rules}
          empty={
            <>
              There are no rules. Set <code>allow</code>, <code>ask</code> or <code>deny</code> under{' '}
              <code>[agent]</code> in PULSE.toml.
            </>
          }
        >
          {({ kind, rule }) => (
            <Row key={kind + rule} title={<code>{rule}</code>}>
              <Status of={kind} />
            </Row>
          )}
        </Rows>
      </Section>
      <Section title="Saved rules">
        <Rows of={saved} empty="Choose “Always allow” on an approval, and its rule is listed here.">
          {(rule) => (
            <Row key={rule} title={<code>{rule}</code>}>
              <Action
                label={`Remove ${rule}`}
                run={() => request('DELETE', withQuery('/api/agent/permissions/saved', { rule }))}
              >
                Remove
              </Action>
            </Row>
          )}
        </Rows>
      </Section>
    </>
  );
}

function Tokens() {
  const data = useData<'listTokens'>('/api/tokens');
  const [scope, setScope] = useState('notify');
  const [made, setMade] = useState<{ name: string; token: string }>();
  const create = async (name: string): Promise<void> =>
    setMade(await request('POST', '/api/tokens', { name, scopes: [scope] }));

  return (
    <Section title="Tokens">
      <Loaded data={data}>
        {({ tokens }) => (
          <Rows
            of={tokens}
            empty="No bot has a token. Make one below for each, so that you can revoke it alone."
          >
            {({ name, scopes, created_at }) => (
              <Row
                key={name}
                title={name}
                note={
                  <>
                    {scopes.join(', ')} · made <When at={created_at} />
                  </>
                }
              >
                <Action
                  label={`Revoke ${name}`}
                  confirm={`Revoke the token "${name}"? Whatever uses it stops working.`}
                  run={() => request('DELETE', `/api/tokens/${name}`)}
                >
                  Revoke
                </Action>
              </Row>
            )}
          </Rows>
        )}
      </Loaded>
      <LineForm label="Name of the token" placeholder="Name" button="Create" submit={create}>
        <Choice
          label="Scope"
          value={scope}
          onChange={setScope}
          options={[
            ['notify', 'notify'],
            ['read', 'read'],
            ['agent', 'agent'],
          ]}
        />
      </LineForm>
      {made && data.value?.tokens.some(({ name }) => name === made.name) && (
        <div class="card">
          <p>Copy the token for {made.name} now. It is not shown again.</p>
          <pre>{made.token}</pre>
        </div>
      )}
      <Action confirm="Sign every browser out, this one too?" run={() => request('DELETE', '/api/sessions')}>
        Sign every browser out
      </Action>
    </Section>
  );
}
