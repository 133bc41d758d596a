import { useMemo } from 'preact/hooks';
import type { ResponseOf } from '../../../daemon/http/operations.ts';
import { count } from '../../format.ts';
import { itemLink } from '../../navigation.ts';
import { Loaded, Page } from '../../parts/layout.tsx';
import { useData } from '../../use-data.ts';
import { layOut, type Point } from './graph-layout.ts';
import { NoPages } from './wiki.tsx';

type Links = ResponseOf<'getWikiGraph'>;

const MOST_NODES = 150;
const MOST_LABELS = 30;
const WIDE = { width: 900, height: 560, marginX: 110, marginY: 40 };
const NARROW = { width: 340, height: 520, marginX: 65, marginY: 36 };

export function Graph() {
  const data = useData<'getWikiGraph'>('/api/wiki/graph', 'wiki.');
  const { nodes = [], edges = [] } = data.value ?? {};
  const cut = nodes.length > MOST_NODES ? ` The ${MOST_NODES} most linked are shown.` : '';
  return (
    <Page
      title="Graph"
      above={<a href="/wiki">Wiki</a>}
      lede={data.value && `${count(nodes.length, 'page')} and ${count(edges.length, 'link')}.${cut}`}
    >
      <Loaded data={data}>{(links) => (nodes.length === 0 ? <NoPages /> : <Drawing {...links} />)}</Loaded>
    </Page>
  );
}

function Drawing({ nodes, edges }: Links) {
  const { shown, links, points } = useMemo(() => {
    const shown = nodes.toSorted((a, b) => b.backlinkCount - a.backlinkCount).slice(0, MOST_NODES);
    const ids = new Set(shown.map(({ id }) => id));
    const links = edges.filter(({ source, target }) => ids.has(source) && ids.has(target));
    return { shown, links, points: layOut([...ids], links) };
  }, [nodes, edges]);
  const { width, height, marginX, marginY } = innerWidth < 600 ? NARROW : WIDE;
  const at = (id: string): Point => {
    const { x = 0, y = 0 } = points.get(id) ?? {};
    return { x: marginX + x * (width - 2 * marginX), y: marginY + y * (height - 2 * marginY) };
  };

  return (
    <div class="card">
      <svg class="graph" viewBox={`0 0 ${width} ${height}`} aria-label="The pages and their links">
        <path
          d={links
            .map(({ source, target }) => `M${at(source).x} ${at(source).y}L${at(target).x} ${at(target).y}`)
            .join('')}
        />
        {shown.map(({ id, title, category, backlinkCount }, rank) => {
          const radius = 6 + 2 * Math.sqrt(Math.min(backlinkCount, 36));
          return (
            <a
              key={id}
              href={itemLink('wiki/page', id)}
              aria-label={title}
              class={rank < MOST_LABELS ? 'named' : undefined}
            >
              <circle cx={at(id).x} cy={at(id).y} r={radius} data-category={category} />
              <text x={at(id).x} y={at(id).y + radius + 16}>
                {title.slice(0, 32)}
              </text>
            </a>
          );
        })}
      </svg>
    </div>
  );
}
