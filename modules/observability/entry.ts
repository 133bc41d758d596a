import type { ModuleEntry } from '../../daemon/modules/contract.ts';

export const observabilityEntry: ModuleEntry = {
  name: 'observability',
  sections: ['observability', 'performance', 'telos'],
  paths: [
    '/api/agents',
    '/api/algorithm',
    '/api/events/recent',
    '/api/ladder',
    '/api/life',
    '/api/novelty',
    '/api/observability',
    '/api/onboarding',
    '/api/performance',
    '/api/telos',
  ],
  openPaths: { '/api/observability/state': 'loopback', '/api/observability/events': 'loopback' },
  responses: () => import('./responses.ts'),
  load: () => import('./index.ts'),
};
