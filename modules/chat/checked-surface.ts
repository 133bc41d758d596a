import type { Progress, Surface } from '../../daemon/lib/plugins/surface.ts';
import { requireFields, requireName } from '../../daemon/modules/registration.ts';

/**
 * A surface whose mistakes cannot let a stranger in, or stop the chat of other surfaces. Each goes to `onFailure`.
 * It throws for one that is not a surface at all.
 */
export function checkedSurface(
  surface: Surface,
  onFailure: (callback: string, error: unknown) => void,
): Surface {
  requireFields('chat surface', surface, {
    name: 'string',
    allows: 'function',
    maxTurns: 'number?',
    timeoutMs: 'number?',
    hasButtons: 'boolean?',
    ownerChat: 'function?',
    privateChat: 'function?',
    open: 'function?',
    showProgress: 'function?',
  });
  requireName(
    'chat surface',
    surface.name,
    /^[a-z0-9][a-z0-9_.-]*$/,
    'lower-case letters, digits, dots, dashes and underscores',
  );

  const orElse = <Result>(callback: string, call: () => Result, fallback: Result): Result => {
    try {
      const result = call();
      if (!(result instanceof Promise)) return result;

      result.catch(() => {});
      // A promise counts as true, so an async `allows` would admit everyone.
      throw new TypeError(`${callback} must give its answer at once. It cannot be async.`);
    } catch (error) {
      onFailure(callback, error);
      return fallback;
    }
  };
  const checkedProgress = (progress: Progress | undefined): Progress | undefined =>
    progress && {
      show: (text) => orElse('showProgress', () => void progress.show(text), undefined),
      end: () => (async () => progress.end())().catch((error) => onFailure('showProgress', error)),
    };

  const checked: Omit<Surface, 'name'> = {
    allows: (sender) => orElse('allows', () => surface.allows(sender), false),
    ownerChat: () => orElse('ownerChat', () => surface.ownerChat?.(), undefined),
    // Where this is unknown, the chat is taken for a group, so that nothing private is said in it.
    privateChat: (message) => orElse('privateChat', () => surface.privateChat?.(message), message.sender),
    open: surface.open?.bind(surface),
    showProgress: (chat, onDraft) =>
      checkedProgress(orElse('showProgress', () => surface.showProgress?.(chat, onDraft), undefined)),
  };
  return Object.setPrototypeOf(checked, surface);
}
