import type { ModuleEntry } from '../../daemon/modules/contract.ts';
import { cronMigrations } from './migrations.ts';

export const cronEntry: ModuleEntry = {
  name: 'cron',
  sections: ['cron', 'job'],
  paths: ['/api/jobs', '/api/schedule'],
  migrations: cronMigrations,
  commands: () => import('./commands/index.ts'),
  responses: () => import('./responses.ts'),
  load: () => import('./index.ts'),
};
