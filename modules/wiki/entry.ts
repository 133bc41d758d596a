import type { ModuleEntry } from '../../daemon/modules/contract.ts';

export const wikiEntry: ModuleEntry = {
  name: 'wiki',
  sections: ['wiki'],
  paths: ['/api/wiki', '/api/knowledge'],
  responses: () => import('./responses.ts'),
  load: () => import('./index.ts'),
};
