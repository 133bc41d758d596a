/**
 * Aborts the controller when the signal does, until the returned function is called. Unlike
 * `AbortSignal.any` on Node 20, this leaves nothing behind on a signal that lives for months.
 */
export function abortWith(signal: AbortSignal, controller: AbortController): () => void {
  const abort = (): void => controller.abort(signal.reason);
  if (signal.aborted) abort();
  else signal.addEventListener('abort', abort, { once: true });

  return () => signal.removeEventListener('abort', abort);
}

/** The same, for whichever of the signals aborts first. */
export function abortWithAny(signals: (AbortSignal | undefined)[], controller: AbortController): () => void {
  const releases = signals.map((signal) => signal && abortWith(signal, controller));
  return () => {
    for (const release of releases) release?.();
  };
}

/** Ends the wait when the signal aborts, even for work that ignores it. */
export function untilAborted<Result>(signal: AbortSignal, start: () => Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) return abort();

    signal.addEventListener('abort', abort);
    start()
      .then(resolve, reject)
      .finally(() => signal.removeEventListener('abort', abort));
  });
}
