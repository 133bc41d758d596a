import { expect, onTestFinished } from 'vitest';
import { startDaemon } from '../../daemon/daemon.ts';
import { builtInModules } from '../../modules/index.ts';
import { apiClient } from './api.ts';
import { TestClock } from './clock.ts';
import { makeHome, PULSE } from './home.ts';
import { expectAnswersToFit } from './response-check.ts';

/**
 * Runs the daemon in this process, on a real port and a real database, with a clock that the test moves.
 * Takes an existing `home`, or the options of `makeHome`. `modules` are definitions to run beside ours,
 * and `entries` stand in for ours. Requests go straight to the app, unless `overSocket` is set.
 */
export async function startPulse({
  home,
  clock = new TestClock(),
  modules = [],
  entries = builtInModules.entries,
  overSocket = false,
  ...homeOptions
} = {}) {
  home ??= makeHome(homeOptions);
  const added = modules.map((definition) => ({
    name: definition.name,
    sections: [definition.name],
    paths: [],
    load: async () => ({ default: definition }),
    ...definition.entry,
  }));

  const daemon = await startDaemon({
    home: home.dir,
    env: home.env,
    port: '0',
    clock,
    entryPoint: PULSE,
    modules: { ...builtInModules, entries: [...entries, ...added] },
  });
  onTestFinished(expectAnswersToFit);
  onTestFinished(daemon.stop);

  const client = apiClient(
    daemon.address.port,
    home.read('state/token'),
    overSocket ? undefined : daemon.fetch,
  );
  return {
    ...client,
    home,
    clock,
    stop: daemon.stop,

    /** Stops, stays down until `at` if that is given, and starts again on the same home. */
    async restart(at) {
      await daemon.stop();
      if (at) clock.jumpTo(at);
      return startPulse({ home, clock, modules, entries, overSocket });
    },

    /** Saves a config file and waits until the daemon has taken or refused it. */
    async saveConfig(content, path = 'PULSE.toml') {
      const { events, ws } = await client.socket('?types=config');
      home.write(path, content);
      await expect.poll(() => events).not.toEqual([]);
      ws.terminate();
      return events[0];
    },
  };
}

/** For a test of what happens on the wire: limits, malformed requests, and who the peer is. */
export const startPulseOverSocket = (options) => startPulse({ ...options, overSocket: true });
