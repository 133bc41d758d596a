import type { ModuleEntry } from '../../daemon/modules/contract.ts';

export const userIndexEntry: ModuleEntry = {
  name: 'user-index',
  sections: ['user_index'],
  paths: ['/api/user-index', '/api/user'],
  commands: () => import('./commands/index.ts'),
  responses: () => import('./responses.ts'),
  load: () => import('./index.ts'),
};
