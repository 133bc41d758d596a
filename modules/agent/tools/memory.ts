import * as z from 'zod/mini';
import { excerptOf, matchExpressions } from '../../../daemon/lib/text/search-text.ts';
import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import { localDate } from '../../../daemon/time-zone.ts';
import { someText } from '../../../daemon/validate.ts';
import type { Turn } from '../extension.ts';
import type { FileChanges } from '../file-changes.ts';
import { bytesAt } from '../file-changes.ts';
import { textOf } from '../gateway/model.ts';
import { formatMemory, memoryName, memoryPath, namedMemory } from '../memory/files.ts';
import type { Action } from '../permissions/actions.ts';
import { matchesPath } from '../permissions/path-patterns.ts';
import { namesTool } from '../permissions/rules.ts';
import type { ConversationStore } from '../store.ts';
import type { TurnStore } from '../turn-store.ts';
import type { Tool } from './tool.ts';
import { defineTool } from './tool.ts';

const SEARCH_RESULTS = 8;

const name = z.string().check(
  z.maxLength(100),
  z.refine((text) => memoryName(text) !== '', 'Give a few words'),
);

/** A memory is in every later prompt, so outside text must not be able to plant one. */
function changingMemory({ name: written }: { name: string }, { places, permissions }: Turn): Action[] {
  const target = memoryPath(places, written);
  const { deny, ask } = permissions.policy;
  const isRestricted = [...deny, ...ask].some(
    (rule) =>
      ['Edit', 'Write'].some((tool) => namesTool(rule, tool)) &&
      rule.specifier &&
      matchesPath(rule.specifier, target, places, true),
  );

  // A link could lead anywhere, so then it is an edit like any other, as it is under a rule about that path.
  const isEdit = isRestricted || !namedMemory(places, target);
  return [
    { kind: 'tool', byDefault: 'attended', risk: 'changing memory' },
    ...(isEdit ? [{ kind: 'edit' as const, target }] : []),
  ];
}

export function rememberTool(context: ModuleContext, changes: FileChanges): Tool {
  return defineTool({
    name: 'Remember',
    description:
      'Saves a lasting fact about the user for later conversations. The same name replaces an earlier memory.',
    input: z.object({ name, content: someText.check(z.maxLength(4000)) }),
    isReadOnly: false,
    actions: changingMemory,

    async run({ name: written, content }, { session: { places, rootConversationId } }) {
      const { real } = memoryPath(places, written);
      const { clock, timezone, secrets } = context;
      const file = formatMemory(written, secrets.redact(content), localDate(clock.now(), timezone));
      await changes.apply(rootConversationId, real, bytesAt(real), file);
      return `Saved as ${places.display(real)}.`;
    },
  });
}

export function forgetTool(changes: FileChanges): Tool {
  return defineTool({
    name: 'Forget',
    description: 'Deletes a memory, by its name.',
    input: z.object({ name }),
    isReadOnly: false,
    isDeferred: true,
    actions: changingMemory,

    async run({ name: written }, { session: { places, rootConversationId } }) {
      const { real } = memoryPath(places, written);
      const before = bytesAt(real);
      if (!before) throw new Error('There is no memory by that name.');

      await changes.apply(rootConversationId, real, before, undefined);
      return 'Forgotten.';
    },
  });
}

export function conversationSearchTool(
  context: ModuleContext,
  conversations: ConversationStore,
  turns: TurnStore,
): Tool {
  return defineTool({
    name: 'ConversationSearch',
    description: 'Searches what was said in past conversations. Give a few plain words.',
    input: z.object({ query: z.string() }),
    isReadOnly: true,
    isDeferred: true,

    async run({ query }, { session: { owner, outside } }) {
      const onlyOf = owner.startsWith('token:') ? owner : null;
      const found = matchExpressions(query).reduce<ReturnType<typeof turns.search>>(
        (earlier, expression) =>
          earlier.length > 0 ? earlier : turns.search(expression, onlyOf, SEARCH_RESULTS),
        [],
      );

      const results = found.map(({ id, conversation_id, started_at }) => {
        const conversation = conversations.get(conversation_id);
        // What a bot sent, or a page put there, is no more the user's own for having been stored.
        const source =
          conversation.outside_source ??
          (conversation.owner.startsWith('token:') && conversation.owner !== owner
            ? conversation.owner
            : null);
        if (source) outside.mark(source);

        const said = turns
          .messagesOfTurn(id)
          .map(({ content }) => textOf(content))
          .join(' … ');
        return `${localDate(started_at, context.timezone)}, "${conversation.title}": ${excerptOf(said, query)}`;
      });
      return results.join('\n\n') || 'No conversation has those words.';
    },
  });
}
