import * as z from 'zod/mini';
import { unusedKey } from '../../daemon/config/conform.ts';
import { integerBetween, serviceUrl, someText } from '../../daemon/validate.ts';

export const CHECK_NAMES = ['health', 'email', 'calendar', 'github', 'disk', 'review'] as const;
export type CheckName = (typeof CHECK_NAMES)[number];

const texts = z._default(z.array(z.string().check(z.trim())), []);
const optionalText = z.optional(z.string());

const site = z.union([z.string(), z.object({ url: z.string(), name: optionalText })]);

/** Each check's table under [checks]. */
export const CHECK_SCHEMAS = {
  health: z.object({
    sites: z._default(z.array(site), []),
    timeout_ms: z._default(integerBetween(1, 25_000), 10_000),
    certificate_days: z._default(integerBetween(0, 365), 14),
    known_host: z._default(someText, 'example.com'),
  }),
  email: z.object({
    host: optionalText,
    port: z._default(integerBetween(1, 65535), 993),
    tls: z.optional(z.enum(['implicit', 'starttls', 'none'])),
    user: optionalText,
    password: optionalText,
    mailbox: z._default(z.string(), 'INBOX'),
    model: z._default(z.string(), 'haiku'),
  }),
  calendar: z.object({
    ics: texts,
    window_minutes: z._default(integerBetween(1, 1440), 30),
    all_day_from_hour: z.optional(integerBetween(0, 23)),
    google: z.prefault(
      z.object({
        client_id: optionalText,
        client_secret: optionalText,
        refresh_token: optionalText,
        calendars: texts,
        api_url: z._default(serviceUrl, 'https://www.googleapis.com/calendar/v3'),
        oauth_url: z._default(serviceUrl, 'https://oauth2.googleapis.com'),
      }),
      {},
    ),
  }),
  github: z.object({
    repos: texts,
    token: optionalText,
    api_url: z._default(serviceUrl, 'https://api.github.com'),
  }),
  disk: z.object({ paths: texts, min_free_percent: z._default(z.number().check(z.gte(0), z.lte(100)), 10) }),
  review: z.object({ max_listed: z._default(integerBetween(1, 1000), 10) }),
};

export type CheckSettings<Name extends CheckName> = z.infer<(typeof CHECK_SCHEMAS)[Name]>;

/** Each check's table is parsed by itself, so that a bad one stops no other. */
export const checksSchema = z.object({
  checks: z.prefault(
    z.object({
      enabled: z.optional(z.boolean()),
      interval: unusedKey,
      ...Object.fromEntries(CHECK_NAMES.map((name) => [name, z.optional(z.unknown())])),
    }),
    {},
  ),
});
