import { loadConfig } from '../../../daemon/config/load.ts';
import { moduleSettings } from '../../../daemon/lib/command/module-settings.ts';
import { Secrets } from '../../../daemon/secrets.ts';
import { readTextFile } from '../../../daemon/text-file.ts';
import { containmentSchema } from '../config.ts';
import { Inventory } from '../inventory.ts';

/** The home's zone inventory, read from its files. Undefined when no root is set. */
export function loadInventory(home: string): Inventory | undefined {
  const config = loadConfig(home, process.env);
  const secrets = new Secrets();
  secrets.addConfig(config);
  secrets.add(readTextFile(config.paths.token)?.trim() ?? '');
  return Inventory.of(moduleSettings(config, 'containment', containmentSchema).containment, {
    ...config,
    secrets,
  });
}
