import { count } from '../../format.ts';
import { itemLink } from '../../navigation.ts';
import { Empty, Loaded, Page, Row, Rows, Section, When } from '../../parts/layout.tsx';
import { Markdown } from '../../parts/markdown.tsx';
import { readable } from '../../parts/render-markdown.ts';
import { useData } from '../../use-data.ts';

export function Article({ name }: { name: string }) {
  const data = useData<'getWikiPage'>(`/api/wiki/doc/${encodeURIComponent(name)}`, 'wiki.');
  if (data.error?.code === 'not_found') {
    return (
      <Page title={name} above={<a href="/wiki">Wiki</a>}>
        <Empty>
          This page is not written yet. Save it as <code>{name}.md</code> in <code>DOCUMENTATION/</code> or{' '}
          <code>MEMORY/KNOWLEDGE/Ideas/</code>.
        </Empty>
      </Page>
    );
  }
  return (
    <Loaded data={data}>
      {({ title, group, content, wordCount, lastModified, backlinks, slug }) => (
        <Page
          title={title}
          above={
            <>
              <a href="/wiki">Wiki</a> / {group}
            </>
          }
          lede={
            <>
              {count(wordCount, 'word')} · changed <When at={lastModified} />
            </>
          }
        >
          <Markdown text={readable(content)} isWiki hasContents />
          <Section title="Backlinks">
            <Rows
              of={backlinks ?? []}
              empty={
                <>
                  No page links here. Write <code>[[{slug}]]</code> in another to link it.
                </>
              }
            >
              {(link) => (
                <Row key={link.slug} title={<a href={itemLink('wiki/page', link.slug)}>{link.title}</a>}>
                  <span class="muted">{link.category}</span>
                </Row>
              )}
            </Rows>
          </Section>
        </Page>
      )}
    </Loaded>
  );
}
