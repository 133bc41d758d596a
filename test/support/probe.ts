/** A module for `startPulse` that gives a test the daemon's insides: once it has started, `context` is its own. */
export function probeModule() {
  const probe = { name: 'probe', start: (context) => void Object.assign(probe, { context }) };
  return probe;
}
