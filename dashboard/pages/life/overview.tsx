import { withQuery } from '../../client.ts';
import { saveDraft } from '../../drafts.ts';
import { capitalised } from '../../format.ts';
import { fileLink, go, itemLink } from '../../navigation.ts';
import { LineForm, useLimit } from '../../parts/controls.tsx';
import { Empty, Loaded, Page, Section } from '../../parts/layout.tsx';
import { useData } from '../../use-data.ts';
import { saveFile } from './editor.tsx';
import { todayAsDate } from './frontmatter.ts';
import { Tier } from './tier.tsx';
import { describeShelf, Tiles } from './tiles.tsx';

function categoryTitle(name: string): string {
  return name === 'unknown' ? 'Uncategorised' : capitalised(name);
}

export function Overview() {
  const life = useData<'getLifeOverview'>('/api/dashboard/life', 'user.');
  const [limit, more] = useLimit(24);
  return (
    <Page
      title="Life"
      lede={life.value?.count ? describeShelf(life.value) : 'Your USER folder, as a biography.'}
      actions={
        <>
          <a class="button" href="/goals">
            Goals
          </a>
          <a class="button" href="/interview">
            Interview
          </a>
          <a class="button" href="/publishing">
            Publishing{Boolean(life.value?.published) && ` (${life.value?.published})`}
          </a>
        </>
      }
    >
      <Loaded data={life}>
        {({ count, categories, domains }) => (
          <>
            {count === 0 && (
              <Empty>
                Your USER folder is empty. Save a Markdown file in it, or make one below. It appears here at
                once.
              </Empty>
            )}
            {domains.length > 0 && (
              <Section title="Domains">
                <Tiles folders={domains.slice(0, limit)} />
                {more(domains.length > limit)}
              </Section>
            )}
            {categories.map((category) => (
              <Section
                key={category.name}
                title={<a href={itemLink('life/c', category.name)}>{categoryTitle(category.name)}</a>}
                aside={describeShelf(category)}
              >
                <Tiles files={category.files} />
                {category.count > category.files.length && (
                  <p>
                    <a href={itemLink('life/c', category.name)}>
                      All {category.count.toLocaleString()} files
                    </a>
                  </p>
                )}
              </Section>
            ))}
          </>
        )}
      </Loaded>
      <Tier />
      <Section title="New file">
        <NewFile category="mind" />
      </Section>
    </Page>
  );
}

export function CategoryPage({ name }: { name: string }) {
  const [limit, more] = useLimit(60);
  const data = useData<'getLifeCategory'>(withQuery('/api/dashboard/category', { name, limit }), 'user.');
  return (
    <Page
      title={categoryTitle(name)}
      above={<a href="/life">Life</a>}
      lede={data.value?.count ? describeShelf(data.value) : undefined}
    >
      <Loaded data={data}>
        {({ files, count }) => (
          <>
            {count === 0 ? (
              <Empty>
                No file has <code>category: {name}</code> in its frontmatter. Make one below.
              </Empty>
            ) : (
              <Tiles files={files} />
            )}
            {more(count > files.length)}
          </>
        )}
      </Loaded>
      <NewFile category={name} />
    </Page>
  );
}

export function NewFile({ category, folder = '' }: { category: string; folder?: string }) {
  const create = async (name: string): Promise<void> => {
    const stem = name.trim().replace(/\.md$/i, '');
    const path = `${folder}${stem}.md`;
    const header = `category: ${JSON.stringify(category).replace(/^"(\w+)"$/, '$1')}\nkind: narrative\npublish: false\nreview_cadence: 180d\nlast_updated: ${todayAsDate()}`;
    const content = `---\n${header}\n---\n\n# ${stem.split('/').at(-1)}\n\n`;
    if (path.split('/').includes('..')) throw new Error('Give a name with no ".." in it.');

    const { etag } = await saveFile(path, { content, etag: null });
    saveDraft(`file:${path}`, { content, etag });
    go(fileLink(path));
  };
  return (
    <LineForm label="Name of a new file" placeholder="Name of a new file" button="Create" submit={create} />
  );
}
