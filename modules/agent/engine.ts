import { Shell } from './bash/sandbox.ts';
import { FileChanges } from './file-changes.ts';
import { McpServers } from './mcp/servers.ts';
import type { AgentHandle, Core, Parts } from './session.ts';
import { SetupLoader } from './setup/setup.ts';
import { builtInTools } from './tools/built-in.ts';

// All of the agent that is loaded only when the first message comes.

export { attachmentBlocks } from './attachments.ts';
export { commandActions, runScheduledCommand, standingRights } from './scheduled-command.ts';
export { interpret, SLASH_COMMANDS } from './slash/interpret.ts';
export { StructuredAnswer } from './structured.ts';
export { runTurn } from './turn.ts';

export function createParts(core: Core, agent: AgentHandle): Parts {
  const { context, sandbox } = core;
  const parts = {
    ...core,
    agent,
    setup: new SetupLoader(context),
    changes: new FileChanges(context),
    shell: new Shell(context, sandbox),
    mcp: new McpServers(core),
  };
  return { ...parts, builtInTools: builtInTools(parts) };
}
