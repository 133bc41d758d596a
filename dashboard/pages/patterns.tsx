import { useState } from 'preact/hooks';
import type { ResponseOf } from '../../daemon/http/operations.ts';
import { request } from '../client.ts';
import { Action, Choice, LineForm } from '../parts/controls.tsx';
import { Loaded, Row, Rows, Section } from '../parts/layout.tsx';
import { useData } from '../use-data.ts';

const SECTIONS = ['blocked', 'confirm', 'alerts', 'trusted'] as const;
type SectionName = (typeof SECTIONS)[number];
type Overview = ResponseOf<'getSecurity'>;
type Tier = keyof Overview['pathTiers'];

const TIERS: [Tier, string][] = [
  ['zeroAccess', 'No access'],
  ['confirmAccess', 'Ask'],
  ['alertAccess', 'Log'],
  ['readOnly', 'Read only'],
  ['noDelete', 'Keep'],
];

const change = (body: object): Promise<unknown> => request('POST', '/api/security/patterns', body);

/** PATTERNS.yaml and SECURITY_RULES.md. */
export function SecurityFiles() {
  const data = useData<'getSecurity'>('/api/security', 'user.');
  return (
    <Loaded data={data}>
      {(overview) => (
        <>
          {overview.problem && <p class="problem">{overview.problem}</p>}
          <div class="halves">
            <div>
              <CommandPatterns overview={overview} />
            </div>
            <div>
              <PathPatterns tiers={overview.pathTiers} />
              <PlainRules saved={overview.securityRules} />
            </div>
          </div>
        </>
      )}
    </Loaded>
  );
}

function Controls({ value, place, noun }: { value: string; place: object; noun: 'pattern' | 'path' }) {
  const edit = async (): Promise<unknown> => {
    const edited = window.prompt(`Change this ${noun}`, value);
    return edited ? change({ action: `edit_${noun}`, ...place, [noun]: edited }) : undefined;
  };
  return (
    <>
      <Action label={`Edit ${value}`} run={edit}>
        Edit
      </Action>
      <Action
        label={`Delete ${value}`}
        confirm={`Delete ${value}?`}
        run={() => change({ action: `remove_${noun}`, ...place, [noun]: value })}
      >
        Delete
      </Action>
    </>
  );
}

function CommandPatterns({ overview }: { overview: Overview }) {
  const [section, setSection] = useState<SectionName>('blocked');
  return (
    <Section title="Command patterns">
      <Choice
        label="Kind of pattern"
        options={SECTIONS.map((name) => [name, name])}
        value={section}
        onChange={setSection}
      />
      <Rows of={[...overview[section].entries()]} empty="There is none. Add a regular expression below.">
        {([index, { pattern, reason }]) => (
          <Row key={index} title={<code>{pattern}</code>} note={reason}>
            <Controls noun="pattern" value={pattern} place={{ section, index }} />
          </Row>
        )}
      </Rows>
      <LineForm
        label="A new pattern"
        placeholder="git push.*--force"
        button="Add pattern"
        submit={(pattern) => change({ action: 'add_pattern', section, pattern })}
      />
    </Section>
  );
}

function PathPatterns({ tiers }: { tiers: Overview['pathTiers'] }) {
  const [tier, setTier] = useState<Tier>('zeroAccess');
  return (
    <Section title="Protected paths">
      <Choice label="Kind of protection" options={TIERS} value={tier} onChange={setTier} />
      <Rows of={[...tiers[tier].entries()]} empty="There is none. Add a path below.">
        {([index, path]) => (
          <Row key={index} title={<code>{path}</code>}>
            <Controls noun="path" value={path} place={{ tier, index }} />
          </Row>
        )}
      </Rows>
      <LineForm
        label="A new path"
        placeholder="~/Taxes/**"
        button="Add path"
        submit={(path) => change({ action: 'add_path', tier, path })}
      />
    </Section>
  );
}

function PlainRules({ saved }: { saved: string }) {
  const [draft, setDraft] = useState<string>();
  const save = async (): Promise<string> => {
    await request('POST', '/api/security/rules', { content: draft ?? saved });
    return 'The rules are saved.';
  };
  return (
    <Section title="Rules in plain words" aside="Advice to the model, not enforced">
      <textarea
        class="plain-rules"
        aria-label="Rules in plain words"
        rows={6}
        value={draft ?? saved}
        onInput={({ currentTarget }) => setDraft(currentTarget.value)}
      />
      <Action run={save}>Save rules</Action>
    </Section>
  );
}
