import type { InterviewGap } from '../../../modules/user-index/responses.ts';
import { saveDraft } from '../../drafts.ts';
import { count } from '../../format.ts';
import { fileLink } from '../../navigation.ts';
import { useLimit } from '../../parts/controls.tsx';
import { Empty, Loaded, Page, Row, Rows, Section } from '../../parts/layout.tsx';
import { useData } from '../../use-data.ts';

const PHASES = ['Foundations', 'Ideal state', 'Taste', 'Identity, voice and mind'];

function opening(path: string): string {
  return `Interview me to fill in USER/${path}. Read it first, ask one question at a time, and then write my answers into it in my own words.`;
}

export function Interview() {
  const data = useData<'getUserIndex', InterviewGap[]>('/api/user-index?filter=gaps', 'user.');
  return (
    <Page
      title="Interview"
      above={<a href="/life">Life</a>}
      lede={
        <>
          The files that say too little so far, in the order to fill them in. In a terminal, run{' '}
          <code>pulse interview</code>.
        </>
      }
    >
      <Loaded data={data}>
        {(gaps) =>
          gaps.length === 0 ? (
            <Empty>
              No file has a gap. <a href="/life">Add a file</a> about another part of your life, and it is
              listed here.
            </Empty>
          ) : (
            [...new Set(gaps.map((gap) => gap.interview_phase))].map((phase) => (
              <Phase key={phase} phase={phase} gaps={gaps.filter((gap) => gap.interview_phase === phase)} />
            ))
          )
        }
      </Loaded>
    </Page>
  );
}

function Phase({ phase, gaps }: { phase: number | null; gaps: InterviewGap[] }) {
  const [limit, more] = useLimit(30);
  return (
    <Section
      title={phase === null ? 'Other files' : `${phase}. ${PHASES[phase - 1] ?? 'Later'}`}
      aside={count(gaps.length, 'file')}
    >
      <Rows of={gaps.slice(0, limit)}>
        {({ path, reason }) => (
          <Row key={path} title={<a href={fileLink(path)}>{path}</a>} note={reason}>
            {/* It only fills in the message: nothing is spent until that is sent. */}
            <a
              class="button"
              href="/chat"
              aria-label={`Interview me about ${path}`}
              onClick={() => saveDraft('chat:', opening(path))}
            >
              Interview me
            </a>
          </Row>
        )}
      </Rows>
      {more(gaps.length > limit)}
    </Section>
  );
}
