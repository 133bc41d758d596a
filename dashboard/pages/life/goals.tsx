import { fileLink } from '../../navigation.ts';
import { Empty, Loaded, Page, Rows, Section } from '../../parts/layout.tsx';
import { Markdown } from '../../parts/markdown.tsx';
import { useData } from '../../use-data.ts';

export function Goals() {
  const state = useData<'getLifeState'>('/api/life/state', 'user.');
  const path = state.value?.goals_path;
  return (
    <Page
      title="Goals"
      above={<a href="/life">Life</a>}
      lede="Where you are, beside where you mean to be."
      actions={
        path && (
          <a class="button" href={fileLink(path)}>
            Open {path}
          </a>
        )
      }
    >
      <Loaded data={state}>
        {({ goals }) => (
          <>
            <Rows
              of={goals}
              empty={
                <>
                  No goal is written down. Add lines such as <code>- **G1:** Run 10 km by June</code> to{' '}
                  <code>Telos/Goals.md</code>.
                </>
              }
            >
              {({ id, text }) => (
                <li key={id + text} class="goal">
                  <span class="label">{id}</span>
                  <Markdown text={text} />
                </li>
              )}
            </Rows>
            <CurrentAndIdeal />
          </>
        )}
      </Loaded>
    </Page>
  );
}

export function CurrentAndIdeal() {
  const state = useData<'getLifeState'>('/api/life/state', 'user.');
  return (
    <Section title="Current against ideal">
      <Loaded data={state}>
        {({ dimensions }) =>
          dimensions.length === 0 ? (
            <Empty>
              Write <code>Current.md</code> and <code>Ideal.md</code> with the same headings, such as{' '}
              <code>## Health</code>, and they are set side by side here.
            </Empty>
          ) : (
            dimensions.map((dimension) => (
              <div key={dimension.name} class="dimension">
                <h3>{dimension.name}</h3>
                {(['current', 'ideal'] as const).map((side) => {
                  const statement = dimension[side];
                  return (
                    <div key={side} class={side}>
                      {statement ? (
                        <a class="label" href={fileLink(statement.path)}>
                          {side}
                        </a>
                      ) : (
                        <span class="label">{side}</span>
                      )}
                      {statement ? (
                        <Markdown text={statement.text} />
                      ) : (
                        <p class="muted">
                          Add “{dimension.name}” to your {side} state.
                        </p>
                      )}
                    </div>
                  );
                })}
              </div>
            ))
          )
        }
      </Loaded>
    </Section>
  );
}
