import type { ModuleEntry } from '../../daemon/modules/contract.ts';

export const mcpServerEntry: ModuleEntry = {
  name: 'mcp-server',
  sections: ['mcp_server'],
  paths: ['/mcp'],
  responses: () => import('./responses.ts'),
  load: () => import('./index.ts'),
};
