import { messageOf } from '../../daemon/errors.ts';
import { resolveUserPath } from '../../daemon/home.ts';
import { type Diagnosis, defineModule } from '../../daemon/modules/contract.ts';
import type { Surface } from '../chat/index.ts';
import { type ImessageConfig, imessageSchema } from './config.ts';
import { normalHandle } from './handles.ts';
import { readMessages } from './messages-db.ts';
import { SMS_PREFIX } from './osascript.ts';
import { Poller } from './poller.ts';
import { replyChannel } from './reply-channel.ts';
import { ImessageStore } from './store.ts';

export default defineModule({
  name: 'imessage',
  schema: imessageSchema,
  needs: ['chat', 'notify'],

  warnings: ({ imessage }) =>
    imessage.allowed_handles.length === 0
      ? ['allowed_handles under [imessage] is empty, so nobody is heard.']
      : [],

  diagnose({ imessage }, { paths, env }): Diagnosis[] {
    try {
      readMessages(resolveUserPath(paths.home, imessage.db_path, env), undefined);
      return [{ level: 'ok', message: 'The database of Messages can be read from this terminal.' }];
    } catch (error) {
      return [{ level: 'error', message: 'iMessage cannot be read.', fix: messageOf(error) }];
    }
  },

  start(context): void {
    const settings = context.config.imessage;
    const store = new ImessageStore(context.db);
    const poller = new Poller(context, store);

    context.whenAvailable('chat', (chat) => chat.register(surfaceFor(settings)));
    context.whenAvailable('notify', (outbox) =>
      outbox.registerChannel(replyChannel(context, store, poller.path)),
    );
    context.onReady(() => context.background(() => poller.run(), { isLong: true }));
    context.onPrune((nowMs) => store.prune(nowMs));
    context.reportHealth(() => ({
      ...context.use('chat')?.health('imessage'),
      last_row_id: store.cursor(poller.path)?.row_id ?? 0,
      allowed_handles: settings.allowed_handles,
      poll_interval_ms: settings.poll_interval_ms,
      last_error: poller.problem,
      problem: poller.problem,
    }));
  },
});

function surfaceFor(settings: ImessageConfig['imessage']): Surface {
  const handles = settings.allowed_handles.map((handle) => normalHandle(handle, settings.country_code));
  // The sender of a plain SMS can be forged.
  const senders = new Set(
    handles.flatMap((handle) => (settings.allow_sms ? [handle, SMS_PREFIX + handle] : handle)),
  );

  return {
    name: 'imessage',
    maxTurns: settings.max_turns,
    timeoutMs: settings.sdk_timeout_ms,
    hasButtons: false,
    allows: (sender) => senders.has(sender),
    ownerChat: () => handles[0],
    async open({ text }) {
      if (!text) throw new Error('I can read only text on iMessage. Type your message.');
      return { text: `${text}\n[It came with an attachment, which cannot be shown.]` };
    },
  };
}
