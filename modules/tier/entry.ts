import type { ModuleEntry } from '../../daemon/modules/contract.ts';

export const tierEntry: ModuleEntry = {
  name: 'tier',
  sections: ['tier'],
  paths: ['/api/life/tier'],
  commands: () => import('./commands/index.ts'),
  responses: () => import('./responses.ts'),
  load: () => import('./index.ts'),
};
