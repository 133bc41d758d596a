/** Park and Miller's generator: whole numbers below a limit. The seed is from 1 to 2147483646. */
export function seeded(seed) {
  let state = seed;
  return (limit) => {
    state = (state * 48271) % 2147483647;
    return state % limit;
  };
}
