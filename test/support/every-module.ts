import { join } from 'node:path';
import { expect } from 'vitest';
import { builtInModules } from '../../modules/index.ts';
import { action, flowIndex, pipeline, rss, site } from './arbol.ts';
import { TestClock } from './clock.ts';
import { startPulse } from './daemon.ts';
import { API_KEY, fakeAnthropic } from './fake-anthropic.ts';
import { fakeBotApi, OWNER } from './fake-bot-api.ts';
import { BOT_TOKEN } from './fake-chat.ts';
import { fakeIssues, TOKEN } from './fake-issues.ts';
import { FRIEND, fakeMessages, fakeOsascript } from './fake-messages.ts';
import { fakeNtfy } from './fake-ntfy.ts';
import { fakeProgram } from './fake-program.ts';
import { job, makeHome, markdown } from './home.ts';
import { sendJson, serve } from './server.ts';
import { WEBHOOK_SECRET } from './webhook.ts';

/** It names its services by variables, so that it holds no port and no key. */
const EVERY_MODULE_CONFIG = `timezone = "Europe/Berlin"

[agent]
base_url = "\${MODEL_URL}"
sandbox = "off"
daily_budget_usd = 100

[notifications.ntfy]
server = "\${NTFY_URL}"
topic = "my-phone"

[voice]
api_url = "\${SPEECH_URL}"

[telegram]
enabled = true
api_root = "\${TELEGRAM_URL}"
allowed_users = [${OWNER}]
transcription.base_url = "\${SPEECH_URL}"

[imessage]
enabled = true
db_path = "~/chat.db"
allowed_handles = ["${FRIEND}"]

[worker]
enabled = true
name = "desk"
repos = ["o/r"]
api_url = "\${GITHUB_URL}"
token = "\${WORKER_TOKEN}"
schedule = "@yearly"

[publish]
public_feed = true

[da]
heartbeat = true
growth = true
brief = true

[[webhook]]
name = "push"
secret = "\${PUSH_SECRET}"
verify = "secret"
job = "greet"

${job('greet', { command: 'echo Hello', output: 'log' })}`;

const FILES = {
  'USER/Books.md': markdown({ publish: 'public' }, '# Books\n- **Emma** — Austen · ★7\n'),
  'USER/TELOS/GOALS.md': '# Goals\n- G1: Sail to the islands\n',
  'USER/DA/nova/DA_IDENTITY.yaml': 'core:\n  name: Nova\npersonality:\n  traits:\n    warmth: 60\n',
  'MEMORY/KNOWLEDGE/Ideas/tides.md': markdown({ title: 'Tides' }, '# Tides\nThey follow the moon.\n'),
  ...action('A_ECHO', 'return input;'),
  ...pipeline('P_MAIN', 'A_ECHO'),
  ...flowIndex({ source: { type: 'rss', url: '${FEED_URL}' } }),
};

/** A fake of each outside service, and the environment that leads `EVERY_MODULE_CONFIG` to them. */
export async function fakeServices(clock) {
  const [model, ntfy, bot, github, feed, speechUrl] = await Promise.all([
    fakeAnthropic(),
    fakeNtfy(),
    fakeBotApi(),
    fakeIssues(clock),
    site(rss('tides')),
    serve(({ url }, response) =>
      url === '/audio/transcriptions' ? sendJson(response, 200, { text: 'Hello' }) : response.end('audio'),
    ),
  ]);
  const env = {
    MODEL_URL: model.url,
    NTFY_URL: ntfy.url,
    TELEGRAM_URL: bot.url,
    GITHUB_URL: github.url,
    FEED_URL: feed.url,
    SPEECH_URL: speechUrl,
    ANTHROPIC_API_KEY: API_KEY,
    TELEGRAM_BOT_TOKEN: BOT_TOKEN,
    WORKER_TOKEN: TOKEN,
    ELEVENLABS_API_KEY: 'eleven-only-for-tests',
    PUSH_SECRET: WEBHOOK_SECRET,
  };
  return { model, ntfy, bot, github, feed, env };
}

/** A home in which every module is switched on and has something to serve. `config` is added to its own. */
export async function everyModuleHome({ clock = new TestClock(), config = '', files = {} } = {}) {
  const { env, ...services } = await fakeServices(clock);
  const home = makeHome({ config: EVERY_MODULE_CONFIG + config, files: { ...FILES, ...files }, env });
  const addMessage = fakeMessages(join(home.root, 'chat.db'));
  const [osascript, played] = [fakeOsascript(home), fakeProgram(home, 'ffplay')];
  return { ...services, home, clock, addMessage, osascript, played };
}

/** Fails if a module is not running, so a new one that is off by default must be added to the config above. */
export async function startEveryModule({ modules, entries, overSocket, ...options } = {}) {
  const world = await everyModuleHome(options);
  const pulse = await startPulse({ home: world.home, clock: world.clock, modules, entries, overSocket });
  const { subsystems } = await pulse.health();
  expect(Object.entries(subsystems).filter(([, { status }]) => status !== 'ok')).toEqual([]);
  return { ...world, pulse };
}

/**
 * The real modules, each wrapped so that `started[NAME]` holds its latest context and its `needs`. A function in
 * `standIns[NAME]` is called in place of that module's start, and is given the real one.
 */
export function wrapModules(standIns = {}) {
  const started = {};
  const entries = builtInModules.entries.map((entry) => ({
    ...entry,
    async load() {
      const { default: definition } = await entry.load();
      const start = (context) => {
        started[entry.name] = { context, needs: definition.needs ?? [] };
        const standIn = standIns[entry.name] ?? ((startReally) => startReally());
        return standIn(() => definition.start(context));
      };
      return { default: { ...definition, start } };
    },
  }));
  return { entries, started };
}
