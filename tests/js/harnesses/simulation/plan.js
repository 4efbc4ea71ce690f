// The emulator's queries slow down as it fills.
const STEPS_PER_RUN = 2500;

/** Divides `steps` into runs with consecutive seeds, and gives those that fall to one shard, counted from 1. */
export function planRuns({ seed, steps, shard: { number, count } }) {
  const runs = Array.from({ length: Math.ceil(steps / STEPS_PER_RUN) }, (_, index) => ({
    seed: seed + index,
    steps: Math.min(STEPS_PER_RUN, steps - index * STEPS_PER_RUN),
  }));
  return runs.slice(Math.ceil(((number - 1) * runs.length) / count), Math.ceil((number * runs.length) / count));
}
