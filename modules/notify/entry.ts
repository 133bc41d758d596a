import type { ModuleEntry } from '../../daemon/modules/contract.ts';
import { notifyMigrations } from './migrations.ts';

export const notifyEntry: ModuleEntry = {
  name: 'notify',
  sections: ['notifications'],
  paths: ['/api/notifications'],
  channels: ['log', 'ntfy', 'email', 'discord', 'webhook', 'desktop'],
  migrations: notifyMigrations,
  commands: () => import('./commands/index.ts'),
  responses: () => import('./responses.ts'),
  load: () => import('./index.ts'),
};
