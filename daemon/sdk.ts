// What a module of the user's may use, as `pulse-daemon/sdk`. Everything here is public: add to it, and never remove.
import type { Channel } from './lib/plugins/channel.ts';
import type { SdkModule } from './lib/plugins/context.ts';
import type { Surface } from './lib/plugins/surface.ts';
import type { ModuleTool } from './lib/plugins/tool.ts';

export * as z from 'zod/mini';
export type { Cancel, Clock } from './clock.ts';
export { type ErrorCode, PulseError } from './errors.ts';
export type { Channel, NewNotification, OutgoingPart, Priority, SendResult } from './lib/plugins/channel.ts';
export type {
  SdkContext as ModuleContext,
  SdkModule as ModuleDefinition,
  SdkRoute as Route,
  SdkServices as Services,
} from './lib/plugins/context.ts';
export type {
  Button,
  IncomingMessage,
  OpenedMessage,
  Progress,
  ReplyDetails,
  Surface,
} from './lib/plugins/surface.ts';
export type { JsonSchema, ModuleTool as Tool, ToolCall } from './lib/plugins/tool.ts';

/**
 * Gives a module its types. Export the result as the file's default.
 *
 * @example
 * export default defineModule({
 *   name: 'mine',
 *   start({ api }) {
 *     api.route({ method: 'GET', path: '/api/mine', summary: 'Say hello', handle: () => ({ text: 'hello' }) });
 *   },
 * });
 */
export function defineModule<Settings = Record<string, unknown>>(
  module: SdkModule<Settings>,
): SdkModule<Settings> {
  return module;
}

/**
 * Gives a tool its types. With a zod schema, `run` knows the type of its input.
 *
 * @example
 * const shout = defineTool({
 *   name: 'Shout',
 *   description: 'Puts a text in capitals.',
 *   input: z.object({ text: z.string() }),
 *   isReadOnly: true,
 *   run: ({ text }) => text.toUpperCase(),
 * });
 * whenAvailable('agent', (agent) => agent.registerTool(shout));
 */
export function defineTool<Input = Record<string, unknown>>(tool: ModuleTool<Input>): ModuleTool<Input> {
  return tool;
}

/**
 * Gives a channel its types. The outbox stores, orders, splits and retries its messages.
 *
 * @example
 * const screen = defineChannel({
 *   name: 'screen',
 *   async send({ text }) {
 *     process.stdout.write(`${text}\n`);
 *     return { outcome: 'sent' };
 *   },
 * });
 * whenAvailable('notify', (outbox) => outbox.registerChannel(screen));
 */
export function defineChannel(channel: Channel): Channel {
  return channel;
}

/**
 * Gives a chat surface its types. Its replies go to the channel `NAME-chat`, which the module must add too.
 *
 * @example
 * const desk = defineSurface({ name: 'desk', allows: (sender) => sender === 'me' });
 * whenAvailable('chat', (chat) => chat.register(desk));
 * need('chat').receive('desk', { id: '1', chat: 'main', sender: 'me', text: 'Hello' });
 */
export function defineSurface(surface: Surface): Surface {
  return surface;
}
