import type { ModuleEntry } from '../../daemon/modules/contract.ts';

export const containmentEntry: ModuleEntry = {
  name: 'containment',
  sections: ['containment'],
  paths: [],
  openPaths: { '/hooks/containment-guard': 'loopback' },
  load: () => import('./index.ts'),
};
