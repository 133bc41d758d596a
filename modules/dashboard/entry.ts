import type { ModuleEntry } from '../../daemon/modules/contract.ts';

export const dashboardEntry: ModuleEntry = {
  name: 'dashboard',
  sections: ['dashboard'],
  paths: ['/api/dashboard'],
  responses: () => import('./responses.ts'),
  load: () => import('./index.ts'),
};
