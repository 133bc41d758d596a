import { Client } from '../../../daemon/lib/command/client.ts';
import type { Invocation } from '../../../daemon/lib/command/invocation.ts';
import { paint, plain, report } from '../../../daemon/lib/command/terminal.ts';

export async function tier({ home, json }: Invocation): Promise<void> {
  const rating = await new Client(home).get<'getTier'>('/api/life/tier');
  report(json, rating, ({ tier: { glyph, name, level, score, dimensions }, reasons }) => {
    console.log(paint('bold', `${glyph} ${name}: tier ${level}, ${score} of 100`));
    const levels = new Map(Object.entries(dimensions));
    for (const [dimension, { evidence, to_raise }] of Object.entries(reasons))
      console.log(
        `\n${dimension}: ${levels.get(dimension)}\n  ${plain(evidence)}\n  ${paint('dim', plain(to_raise))}`,
      );
  });
}
