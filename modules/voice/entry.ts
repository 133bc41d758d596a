import type { ModuleEntry } from '../../daemon/modules/contract.ts';

export const voiceEntry: ModuleEntry = {
  name: 'voice',
  sections: ['voice'],
  paths: [],
  openPaths: { '/notify': 'loopback', '/voice': 'loopback' },
  migrations: ['CREATE TABLE voice_usage (day TEXT PRIMARY KEY, characters INTEGER NOT NULL);'],
  channels: ['voice'],
  responses: () => import('./responses.ts'),
  load: () => import('./index.ts'),
};
