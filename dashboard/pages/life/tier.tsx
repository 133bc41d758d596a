import { capitalised } from '../../format.ts';
import { Row, Section, Status } from '../../parts/layout.tsx';
import { useData } from '../../use-data.ts';

/** Rating reads the whole tree, so it follows the page's slow refresh instead of each edit. */
export function Tier() {
  const { tier, reasons } = useData<'getTier'>('/api/life/tier').value ?? {};
  if (!tier || !reasons) return null;

  const levels = new Map(Object.entries(tier.dimensions));
  return (
    <Section title={`${tier.glyph} ${tier.name}`} aside={`.life tier ${tier.level}, ${tier.score} of 100`}>
      <details>
        <summary>What would raise it</summary>
        <ul class="rows">
          {Object.entries(reasons).map(([name, { evidence, to_raise }]) => (
            <Row key={name} title={capitalised(name.replaceAll('_', ' '))} note={`${evidence} ${to_raise}`}>
              <Status of={levels.get(name) ?? ''} />
            </Row>
          ))}
        </ul>
      </details>
    </Section>
  );
}
