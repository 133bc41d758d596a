import type { ModuleEntry } from '../../daemon/modules/contract.ts';

export const upkeepEntry: ModuleEntry = {
  name: 'upkeep',
  sections: ['upkeep'],
  paths: ['/api/menubar', '/metrics'],
  commands: () => import('./commands/index.ts'),
  responses: () => import('./responses.ts'),
  load: () => import('./index.ts'),
};
