/** Whether the tests run at full strength, as `.ci/run` has them do: more samples, partition counts and faults. */
export const isFull = process.env.FULL_TESTS === "1";

export const byStrength = (quick, full) => (isFull ? full : quick);
