import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { AgentResult } from '../../../modules/agent/index.ts';
import { request } from '../../client.ts';
import { onEvent } from '../../live.ts';
import { go, itemLink } from '../../navigation.ts';
import { ApprovalCard, useApprovals } from '../../parts/approval.tsx';
import { Action } from '../../parts/controls.tsx';
import { Empty, Loaded, Page, Section, Status, When } from '../../parts/layout.tsx';
import { Markdown } from '../../parts/markdown.tsx';
import { PagedRows } from '../../parts/paged-rows.tsx';
import { useShared } from '../../shared-value.ts';
import { useData } from '../../use-data.ts';
import { Changes } from './changes.tsx';
import { Composer, commandReply } from './composer.tsx';
import { CONVERSATIONS, TURN_EVENTS, useStreamedText } from './conversation.ts';
import { Figures } from './figures.tsx';
import { Transcript } from './transcript.tsx';

/** A reader who has scrolled further up than this is left where they are. */
const FOLLOW_WITHIN_PX = 160;

export function Chat({ name: id }: { name: string }) {
  return id === '' ? <Start /> : <Thread id={id} />;
}

function Start() {
  const agent = useData<'getHealth'>('/healthz', 'config.').value?.subsystems.agent;
  return (
    <Page title="Chat" lede="The agent knows your files, and asks before it acts.">
      {agent?.configured === false && (
        <p class="problem">
          No model is set up. Put <code>ANTHROPIC_API_KEY</code> in the <code>.env</code> file of your Pulse
          folder. It takes effect when you save.
        </p>
      )}
      <Composer id="" />
      <Conversations step={30} />
    </Page>
  );
}

function Conversations({ step, currentId }: { step: number; currentId?: string }) {
  return (
    <Section title="Conversations">
      <PagedRows<'listConversations'>
        path={CONVERSATIONS}
        field="conversations"
        step={step}
        events={['agent.started', 'agent.result', 'agent.command']}
        empty="There are none yet. Ask something above, such as “Which books did I rate highest?”"
      >
        {({ id, title, owner, busy, updated_at }) => (
          <li key={id} class="line">
            <a
              class="clipped"
              href={itemLink('chat', id)}
              aria-current={id === currentId ? 'page' : undefined}
            >
              {title ?? 'Untitled'}
            </a>
            {owner !== 'owner' && <Status of={owner} />}
            {busy ? <Status of="running" /> : <When at={updated_at} />}
          </li>
        )}
      </PagedRows>
    </Section>
  );
}

function Thread({ id }: { id: string }) {
  const address = `${CONVERSATIONS}/${encodeURIComponent(id)}`;
  const [isGone, setGone] = useState(false);
  const data = useData<'getConversation'>(isGone ? undefined : address, ...TURN_EVENTS);
  const streamed = useStreamedText(id, data.value);
  const approvals = useApprovals().filter(({ conversation_id }) => conversation_id === id);
  const reply = useShared(commandReply);
  const aside = useAside(id);
  const end = useFollowing(
    `${data.value?.messages.length} ${data.value?.busy} ${streamed.join('').length} ${approvals.length} ${reply?.text}`,
  );

  const remove = async (): Promise<void> => {
    setGone(true);
    await request('DELETE', address).finally(() => setGone(false));
    go('/chat');
  };

  return (
    <Loaded data={data}>
      {(conversation) => (
        <Page
          title={conversation.title ?? 'Untitled'}
          above={
            <>
              <a href="/chat">Chat</a>
              {conversation.parent_id && (
                <>
                  {' '}
                  / <a href={itemLink('chat', conversation.parent_id)}>The conversation that started it</a>
                </>
              )}
            </>
          }
          actions={
            <>
              <a class="button" href="/chat">
                New chat
              </a>
              {!conversation.parent_id && (
                <Action confirm="Delete this conversation for good?" run={remove}>
                  Delete
                </Action>
              )}
            </>
          }
        >
          <div class="two-columns">
            <div>
              {conversation.messages.length === 0 && !reply && (
                <Empty>
                  Write a message below, or <code>/help</code> for the commands.
                </Empty>
              )}
              <Transcript conversation={conversation} />
              {streamed.map((text, index) => (
                <Markdown key={index} text={text} />
              ))}
              {approvals.map((approval) => (
                <ApprovalCard key={approval.id} approval={approval} />
              ))}
              <p class="muted" role="status">
                {conversation.busy && approvals.length === 0 && (aside || 'Working…')}
              </p>
              {reply?.conversation_id === id && <CommandReply {...reply} />}
              <Changes id={id} isBusy={conversation.busy} />
              {!conversation.parent_id && <Composer id={id} isBusy={conversation.busy} />}
              <div ref={end} />
            </div>
            <div class="beside">
              <Figures conversation={conversation} />
              <Conversations step={6} currentId={id} />
            </div>
          </div>
        </Page>
      )}
    </Loaded>
  );
}

function CommandReply({ text, reason, status }: AgentResult) {
  return <pre class={status === 'success' ? undefined : 'problem'}>{text || reason}</pre>;
}

/** The latest word on why the turn takes long, such as a retry or a compaction. */
function useAside(id: string): string {
  const [aside, setAside] = useState('');
  useEffect(
    () =>
      onEvent(({ type, data }) => {
        if (!('conversation_id' in data) || data.conversation_id !== id) return;
        setAside(
          type === 'agent.retry'
            ? `Trying again. ${data.reason}`
            : type === 'agent.notice'
              ? String(data.message)
              : '',
        );
      }),
    [id],
  );
  return aside;
}

/** Keeps the end of the conversation in view whenever `progress` changes. */
function useFollowing(progress: string) {
  const end = useRef<HTMLDivElement>(null);
  const isFollowing = useRef(true);
  useEffect(() => {
    const onScroll = (): void => {
      isFollowing.current = (end.current?.getBoundingClientRect().top ?? 0) < innerHeight + FOLLOW_WITHIN_PX;
    };
    addEventListener('scroll', onScroll);
    return () => removeEventListener('scroll', onScroll);
  }, []);
  useLayoutEffect(() => {
    if (progress && isFollowing.current) end.current?.scrollIntoView({ block: 'nearest' });
  }, [progress]);
  return end;
}
