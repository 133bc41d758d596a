import { useState } from 'preact/hooks';
import type { ResponseOf } from '../../../daemon/http/operations.ts';
import { withQuery } from '../../client.ts';
import { count } from '../../format.ts';
import { itemLink } from '../../navigation.ts';
import { useLimit } from '../../parts/controls.tsx';
import { Empty, Loaded, Page, Row, Rows, Section, When } from '../../parts/layout.tsx';
import { useData, useSettled } from '../../use-data.ts';

type Group = ResponseOf<'getWiki'>['tree'][number];

export function NoPages() {
  return (
    <Empty>
      The wiki has no pages. Beside your USER folder, put Markdown files in <code>DOCUMENTATION/</code> or{' '}
      <code>MEMORY/KNOWLEDGE/Ideas/</code>, and link them with <code>[[name]]</code>.
    </Empty>
  );
}

export function Wiki() {
  const [query, setQuery] = useState('');
  const settled = useSettled(query.trim());
  const overview = useData<'getWiki'>('/api/wiki', 'wiki.');
  const found = useData<'searchWiki'>(
    settled ? withQuery('/api/wiki/search', { q: settled }) : undefined,
    'wiki.',
  );

  return (
    <Page
      title="Wiki"
      lede="Your documentation, and what you know of people, companies and ideas."
      actions={
        <a class="button" href="/wiki/graph">
          Graph
        </a>
      }
    >
      <div class="toolbar line-form">
        <input
          type="search"
          aria-label="Search the wiki"
          placeholder="Search the wiki"
          maxLength={200}
          value={query}
          onInput={({ currentTarget }) => setQuery(currentTarget.value)}
        />
      </div>
      {settled ? (
        <Loaded data={found}>
          {({ results }) => (
            <Rows of={results} empty="No page matches. Try fewer words.">
              {({ slug, title, excerpt }) => (
                <Row key={slug} title={<a href={itemLink('wiki/page', slug)}>{title}</a>} note={excerpt} />
              )}
            </Rows>
          )}
        </Loaded>
      ) : (
        <Loaded data={overview}>
          {({ tree, recentChanges }) =>
            tree.length === 0 ? (
              <NoPages />
            ) : (
              <div class="two-columns">
                <div>
                  {tree.map((group) => (
                    <Shelf key={group.label} {...group} />
                  ))}
                </div>
                <Section title="Changed lately">
                  <Rows of={recentChanges.slice(0, 8)}>
                    {({ slug, title, lastModified }) => (
                      <Row key={slug} title={<a href={itemLink('wiki/page', slug)}>{title}</a>}>
                        <When at={lastModified} />
                      </Row>
                    )}
                  </Rows>
                </Section>
              </div>
            )
          }
        </Loaded>
      )}
    </Page>
  );
}

function Shelf({ label, children: pages }: Group) {
  const [limit, more] = useLimit(40);
  return (
    <Section title={label} aside={count(pages.length, 'page')}>
      <ul class="link-list">
        {pages.slice(0, limit).map(({ slug, label: title }) => (
          <li key={slug}>
            <a href={itemLink('wiki/page', slug)}>{title}</a>
          </li>
        ))}
      </ul>
      {more(pages.length > limit)}
    </Section>
  );
}
