import * as z from 'zod/mini';
import { unusedKey } from '../../daemon/config/conform.ts';
import { described, integerBetween, serviceUrl, someText } from '../../daemon/validate.ts';

export const CHECK_NAMES = ['health', 'email', 'calendar', 'github', 'disk', 'review'] as const;
export type CheckName = (typeof CHECK_NAMES)[number];

const texts = z._default(z.array(z.string().check(z.trim())), []);
const optionalText = z.optional(z.string());

const site = z.union([z.string(), z.object({ url: z.string(), name: optionalText })]);

/** Each check's table under [checks]. */
export const CHECK_SCHEMAS = {
  health: z.object({
    sites: described(
      z._default(z.array(site), []),
      'The addresses to watch, or tables with a `url` and a `name`.',
    ),
    timeout_ms: described(z._default(integerBetween(1, 25_000), 10_000), 'The limit for each request.'),
    certificate_days: described(
      z._default(integerBetween(0, 365), 14),
      'Warns this many days before a certificate expires. 0 never warns.',
    ),
    known_host: described(
      z._default(someText, 'example.com'),
      'A name that is looked up to tell an offline machine from a site that is down.',
    ),
  }),
  email: z.object({
    host: described(optionalText, 'The IMAP server.'),
    port: described(z._default(integerBetween(1, 65535), 993), 'Its port.'),
    tls: described(
      z.optional(z.enum(['implicit', 'starttls', 'none'])),
      'How the connection is encrypted. Without it, the port decides.',
    ),
    user: described(optionalText, 'The IMAP user name.'),
    password: described(optionalText, 'The IMAP password. Gmail needs an app password.'),
    mailbox: described(z._default(z.string(), 'INBOX'), 'The mailbox, which is opened read-only.'),
    model: described(z._default(z.string(), 'haiku'), 'The model that decides which mail is urgent.'),
  }),
  calendar: z.object({
    ics: described(texts, 'Calendars in ICS format, as addresses or paths.'),
    window_minutes: described(
      z._default(integerBetween(1, 1440), 30),
      'How long before its start an event is announced.',
    ),
    all_day_from_hour: described(
      z.optional(integerBetween(0, 23)),
      'The hour from which all-day events are announced. Without it, they are left out.',
    ),
    google: z.prefault(
      z.object({
        client_id: described(optionalText, 'The id of your OAuth client.'),
        client_secret: described(optionalText, 'Its secret.'),
        refresh_token: described(optionalText, 'A refresh token with the `calendar.readonly` scope.'),
        calendars: described(texts, 'The ids of the Google calendars to read.'),
        api_url: described(
          z._default(serviceUrl, 'https://www.googleapis.com/calendar/v3'),
          "The address of Google's Calendar API.",
        ),
        oauth_url: described(
          z._default(serviceUrl, 'https://oauth2.googleapis.com'),
          "The address of Google's token service.",
        ),
      }),
      {},
    ),
  }),
  github: z.object({
    repos: described(texts, 'The repositories to watch, each as `owner/name`.'),
    token: described(
      optionalText,
      'For private repositories and a higher rate limit. Without it, `GITHUB_TOKEN`.',
    ),
    api_url: described(z._default(serviceUrl, 'https://api.github.com'), "The address of GitHub's API."),
  }),
  disk: z.object({
    paths: described(texts, 'A path on each disk to watch. Without it, the home folder.'),
    min_free_percent: described(
      z._default(z.number().check(z.gte(0), z.lte(100)), 10),
      'A disk with less free space than this is low.',
    ),
  }),
  review: z.object({
    max_listed: described(z._default(integerBetween(1, 1000), 10), 'How many overdue files are named.'),
  }),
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
