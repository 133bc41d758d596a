export function numberFromEnvironment(name, fallback, least) {
  const value = Number(process.env[name] ?? fallback);
  if (Number.isInteger(value) && value >= least && value < 2 ** 31 - 1) return value;
  throw new Error(`Set ${name} to a whole number from ${least} to ${2 ** 31 - 2}.`);
}
