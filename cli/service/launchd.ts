import { join } from 'node:path';
import { resolveUserPath } from '../../daemon/home.ts';
import { fillTemplate, type Launch, serviceName } from '../../daemon/lib/command/launch.ts';
import { escapeXml, unescapeXml } from '../../daemon/lib/formats/xml.ts';
import { demand, query, requirePrintable, type Service } from './contract.ts';
import { outputFiles } from './output-files.ts';
import { waitUntil } from './waiting.ts';

export function launchAgentFolder(): string {
  return resolveUserPath('/', '~/Library/LaunchAgents', process.env);
}

export function launchdService(home: string): Service {
  const name = `local.${serviceName(home)}`;
  const file = join(launchAgentFolder(), `${name}.plist`);
  const domain = `gui/${process.getuid?.()}`;
  const target = `${domain}/${name}`;
  const isLoaded = async (): Promise<boolean> => (await query('launchctl', 'print', target)).ok;

  // Unloading is the only stop that also ends the restarts of a failing agent. The next login loads it again.
  const stop = async (): Promise<void> => {
    if (!(await isLoaded())) return;

    // It can return, and even report a failure, while the process is still ending.
    await query('launchctl', 'bootout', target);
    if (!(await waitUntil(async () => !(await isLoaded())))) await demand('launchctl', 'bootout', target);
  };

  return {
    kind: 'launchd',
    name,
    file,
    define: (launch) => define(name, launch),
    readDefinition,
    spell: (_, path) => `<string>${escapeXml(path)}</string>`,
    // Each start loads the file afresh.
    reload: async () => {},
    // There is no such domain until the user has logged in at the screen.
    isAvailable: async () => (await query('launchctl', 'print', domain)).ok,
    enable: () => demand('launchctl', 'enable', target),
    disable: async (removeFile) => removeFile(),
    async start() {
      await stop();
      await demand('launchctl', 'bootstrap', domain, file);
    },
    stop,
    async state() {
      const { ok, output } = await query('launchctl', 'print', target);
      return ok ? (/^\s*state = (.+)$/m.exec(output)?.[1] ?? 'loaded') : 'not loaded';
    },
  };
}

function define(name: string, launch: Launch): string {
  requirePrintable(launch);
  const { env, ...paths } = launch;
  const texts = Object.entries({ name, ...paths, ...outputFiles(launch.home, { isService: true }) });

  return fillTemplate('pulse.plist', {
    ...Object.fromEntries(texts.map(([key, text]) => [key, escapeXml(text)])),
    environment: Object.entries(env)
      .map(([key, value]) => `<key>${key}</key>\n    <string>${escapeXml(value)}</string>`)
      .join('\n    '),
  });
}

function readDefinition(text: string): ReturnType<Service['readDefinition']> {
  const command = /<key>ProgramArguments<\/key>(.*?)<\/array>/s.exec(text)?.[1] ?? '';
  const variables = /<key>EnvironmentVariables<\/key>(.*?)<\/dict>/s.exec(text)?.[1] ?? '';

  const [node, entry] = [...command.matchAll(/<string>(.*?)<\/string>/g)].map(([, word = '']) =>
    unescapeXml(word),
  );
  const stderr = /<key>StandardErrorPath<\/key>\s*<string>(.*?)<\/string>/.exec(text)?.[1];
  const pairs = [...variables.matchAll(/<key>(.*?)<\/key>\s*<string>(.*?)<\/string>/g)];
  return {
    node,
    entry,
    stderr: stderr && unescapeXml(stderr),
    env: Object.fromEntries(pairs.map(([, key, value = '']) => [key, unescapeXml(value)])),
  };
}
