import type { ModuleEntry } from '../../daemon/modules/contract.ts';
import { agentMigrations } from './migrations.ts';

export const agentEntry: ModuleEntry = {
  name: 'agent',
  // It reads the jobs and modules to know which files Pulse runs.
  sections: ['agent', 'job', 'module'],
  paths: ['/api/agent', '/api/spend', '/v1'],
  migrations: agentMigrations,
  commands: () => import('./commands/index.ts'),
  responses: () => import('./responses.ts'),
  load: () => import('./index.ts'),
};
