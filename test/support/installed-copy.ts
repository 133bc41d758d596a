import { cpSync, existsSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { PULSE } from './home.ts';

const CHECKOUT = dirname(dirname(PULSE));

const isInCheckout = (name) => existsSync(join(CHECKOUT, name));

/** Gives a home a copy of the built package as its `pulse`, which a test can remove and install again as npm does. */
export function installCopy(home) {
  const folder = join(home.root, 'installed');
  // It is moved aside first, since a running daemon may be adding to its code cache.
  const remove = () => {
    if (existsSync(folder)) renameSync(folder, `${folder}.old`);
    rmSync(`${folder}.old`, { recursive: true, force: true });
  };
  const install = () => {
    remove();
    for (const name of ['templates', 'launchd', 'PULSE.toml', 'package.json', 'dist', 'addon'].filter(
      isInCheckout,
    ))
      cpSync(join(CHECKOUT, name), join(folder, name), {
        recursive: true,
        filter: (path) => !path.includes('code-cache'),
      });
    symlinkSync(join(CHECKOUT, 'node_modules'), join(folder, 'node_modules'));
  };

  install();
  home.entry = join(folder, 'dist/pulse.cjs');
  return { folder, remove, install };
}
