// Node's timers stand still while Linux sleeps, but run on while macOS does, and while any process is frozen. A job that
// needs one second would then be killed on waking. These timers count only the time in which the process was running.

/** How often a process with a pending timer notes that it is still running. */
const NOTE_EVERY_MS = 1000;
/** A note that comes this much too late means that the process stood still. */
const LATE_MS = 500;
/** What a standstill counts as. It is above zero so that timers still fire on an overloaded machine. */
const STANDSTILL_MS = 250;

let awakeMs = 0;
let standstills = 0;
let notedAtMs = 0;
let pendingCount = 0;
let noting: NodeJS.Timeout | undefined;

/** Milliseconds spent running. Only differences mean anything, and only while a timer is pending. */
function noteAwake(): number {
  const nowMs = performance.now();
  const gapMs = nowMs - notedAtMs;
  notedAtMs = nowMs;
  const hasStoodStill = gapMs > NOTE_EVERY_MS + LATE_MS;
  if (hasStoodStill) standstills++;
  awakeMs += hasStoodStill ? STANDSTILL_MS : gapMs;
  return awakeMs;
}

/** Calls back once the process has been running for `delayMs`. Returns a function that cancels the timer. */
export function afterAwake(delayMs: number, callback: () => unknown): () => void {
  const dueMs = noteAwake() + delayMs;
  let knownStandstills = standstills;
  pendingCount++;
  noting ??= setInterval(noteAwake, NOTE_EVERY_MS).unref();

  const cancel = (): void => {
    if (!timer) return;
    clearTimeout(timer);
    timer = undefined;
    if (--pendingCount > 0) return;
    clearInterval(noting);
    noting = undefined;
  };
  const fire = (): void => {
    const leftMs = dueMs - noteAwake();
    if (standstills > knownStandstills && leftMs > 0) {
      knownStandstills = standstills;
      timer = setTimeout(fire, leftMs);
      return;
    }
    cancel();
    callback();
  };

  let timer: NodeJS.Timeout | undefined = setTimeout(fire, delayMs);
  return cancel;
}
