import { sessionOf } from '../open-session.ts';
import { QUESTION_TOOL } from '../permissions/approvals.ts';
import type { Parts } from '../session.ts';
import { runSubagent } from '../subagents.ts';
import { bashTool, taskStopTool } from './bash.ts';
import { agentTool, skillTool } from './delegate.ts';
import { globTool } from './glob.ts';
import { grepTool } from './grep.ts';
import { conversationSearchTool, forgetTool, rememberTool } from './memory.ts';
import { readTool } from './read.ts';
import { askUserTool, notifyTool, todoWriteTool } from './talk.ts';
import type { Tool } from './tool.ts';
import { userSearchTool } from './user-search.ts';
import { webFetchTool } from './web-fetch.ts';
import { webSearchTool } from './web-search.ts';
import { editTool, writeTool } from './write.ts';

/** Pulse's own tools, each given only what it needs. The order is the one that the model sees. */
export function builtInTools({
  context,
  changes,
  shell,
  tasks,
  gateway,
  approvals,
  conversations,
  turns,
}: Omit<Parts, 'builtInTools'>): Tool[] {
  return [
    userSearchTool(context),
    readTool(changes),
    globTool(context),
    grepTool(context),
    writeTool(changes),
    editTool(changes),
    bashTool(context, shell, tasks),
    webFetchTool(context),
    rememberTool(context, changes),
    skillTool((turn) => sessionOf(turn).setup.skills),
    agentTool({
      maxDepth: () => context.config.agent.max_subagent_depth,
      run: (turn, task, signal) => runSubagent(sessionOf(turn), task, signal),
    }),
    askUserTool((turn, question) =>
      approvals.request(sessionOf(turn), { ...question, tool: QUESTION_TOOL, rules: [] }),
    ),
    conversationSearchTool(context, conversations, turns),
    forgetTool(changes),
    notifyTool(context, (turn) => ++sessionOf(turn).root.notificationCount),
    taskStopTool(tasks),
    todoWriteTool((turn, todos) => {
      conversations.update(turn.conversationId, { todos: JSON.stringify(todos) });
      sessionOf(turn).emit('todos', { todos });
    }),
    webSearchTool(context, gateway),
  ];
}
