import * as z from 'zod/mini';
import { described } from '../../daemon/validate.ts';

const off = z._default(z.boolean(), false);
const text = (fallback: string) => z._default(z.string(), fallback);
const channels = z.optional(z.array(z.string()));

export const assistantSchema = z.object({
  da: z.prefault(
    z.object({
      enabled: z.optional(z.boolean()),
      primary: described(
        z.optional(z.string()),
        'The folder in `USER/DA/` of the main assistant. Without it, the registry decides.',
      ),
      channels: described(
        channels,
        'The channels for reminders, the heartbeat and the brief. Without it, the default channels.',
      ),
      heartbeat: described(off, 'Whether the assistant regularly looks for something that you should know.'),
      heartbeat_schedule: described(text('*/30 * * * *'), 'When it does so.'),
      heartbeat_model: described(text('haiku'), 'The model for that.'),
      heartbeat_cost_ceiling: described(
        z._default(z.number().check(z.gte(0)), 0.01),
        'The spending cap for one heartbeat, in dollars.',
      ),
      growth: described(off, 'Whether the assistant keeps a diary, and revises its opinions and traits.'),
      growth_model: described(text('haiku'), 'The model for that.'),
      diary_schedule: described(text('0 23 * * *'), 'When the diary is written.'),
      growth_schedule: described(text('0 4 * * 0'), 'When opinions and traits are revised.'),
      brief: described(off, 'Whether you get a daily brief.'),
      brief_schedule: described(text('0 7 * * *'), 'When the brief is sent.'),
      brief_model: described(
        text('haiku'),
        'The model that writes the brief. `none` sends the plain version.',
      ),
    }),
    {},
  ),
});

export type AssistantConfig = z.infer<typeof assistantSchema>;
