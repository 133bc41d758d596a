// Tests that run the daemon in this process must not see the developer's keys, proxies or zone.
for (const name of Object.keys(process.env)) {
  if (
    !/^(PATH|CI|TMPDIR|NODE_ENV|VITEST.*|FORCE_COLOR|NO_COLOR|PULSE_(SEED|RUNS|CRASH_.*|SOAK_.*))$/.test(name)
  )
    delete process.env[name];
}
process.env.HOME = '/nonexistent';
process.env.TZ = 'UTC';
