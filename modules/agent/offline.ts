// What the agent module offers other code without running: to a command, or while the module is down.

export { spendHistory, spendSessions, spentTodayUsd } from './gateway/spend-history.ts';
export { fileChanges, findConversations } from './history.ts';

export const loadSettings = () => import('./settings.ts');
