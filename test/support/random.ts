import fc from "fast-check";

/** The same values on every run. */
export const samples = (arbitrary, numRuns, seed = 1) => fc.sample(arbitrary, { seed, numRuns });
