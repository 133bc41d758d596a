import type { ModuleEntry } from '../../daemon/modules/contract.ts';

export const publishEntry: ModuleEntry = {
  name: 'publish',
  sections: ['publish'],
  paths: ['/api/publish'],
  openPaths: { '/public': 'anyone' },
  commands: () => import('./commands/index.ts'),
  responses: () => import('./responses.ts'),
  load: () => import('./index.ts'),
};
