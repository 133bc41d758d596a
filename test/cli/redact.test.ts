import { parse } from 'smol-toml';
import { expect, it } from 'vitest';
import { withoutSecrets } from '../../cli/backup/redact.ts';
import { loadConfig } from '../../daemon/config/load.ts';
import { makeHome } from '../support/home.ts';

it('marks out secrets by their keys, and nothing else', () => {
  const config = (hide) => `# Don't use api_key = "${hide('sk-old')}", it's revoked
# GITHUB_TOKEN=${hide('ghp_unquoted')}
[agent]
api_key = '${hide('sk-9f8e7d6c5b4a39281706')}' # was "${hide('older')}"
max_output_tokens = 10_000_000
[notifications]
dead_mans_switch_url = "${hide('https://example.com/ping/abc')}"
ntfy = { topic = "${hide('daily-brief')}", server = "https://example.com", token = "\${NTFY_TOKEN}" }
[notifications.webhook]
# [elsewhere]
"url" = "${hide('https://example.com/T0/B0')}"
secret = """${hide('two\nlines')}"""
[notifications.email]
password = "${hide('pa\\u0073s\\"word')}"
[checks.calendar]
ics = [
  "${hide('https://example.com/private.ics')}", # Ann's
  # "${hide('webcal://example.com/old.ics')}",
  "https://example.com/\${CALENDAR}",
  "~/home.ics",
]
[checks.health]
sites = [{ name = "Shop", url = "https://example.com" }]
[[job]]
name = "daily-brief"
command = "./daily-brief.sh ${hide('sk-9f8e7d6c5b4a39281706')} ${hide('0a1b2c3d4e5f6a7b8c9d')}"
`;
  const home = makeHome({ config: config(String), files: { '.env': 'OTHER=0a1b2c3d4e5f6a7b8c9d' } });

  const redacted = withoutSecrets(home.path('PULSE.toml'), loadConfig(home.dir, home.env));

  expect(redacted).toBe(config(() => '[redacted]'));
  expect(parse(redacted).job[0].name).toBe('daily-brief');
});
