import { useMemo } from 'preact/hooks';
import { useLimit } from './controls.tsx';
import { diffLines } from './line-diff.ts';

const TAGS = { same: 'span', gap: 'span', removed: 'del', added: 'ins' } as const;

export function Diff({ before, after }: { before: string; after: string }) {
  const lines = useMemo(() => diffLines(before, after), [before, after]);
  const [limit, more] = useLimit(200);
  return (
    <>
      <pre class="diff">
        {lines.slice(0, limit).map(({ change, text }, index) => {
          const Tag = TAGS[change];
          return <Tag key={index}>{text}</Tag>;
        })}
      </pre>
      {more(lines.length > limit)}
    </>
  );
}
