import type { ModuleEntry } from '../../daemon/modules/contract.ts';

export const containmentEntry: ModuleEntry = {
  name: 'containment',
  sections: ['containment'],
  paths: [],
  openPaths: { '/hooks/containment-guard': 'loopback' },
  commands: () => import('./commands/index.ts'),
  responses: () => import('./responses.ts'),
  load: () => import('./index.ts'),
};
