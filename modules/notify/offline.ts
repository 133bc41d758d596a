// What the notify module offers other code without running: to a command, or while the module is down.

export { noSuchChannel } from './channel.ts';
export { findMessages, waitingMessages } from './history.ts';
