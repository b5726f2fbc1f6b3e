/**
 * Frees the arrays that a thread has handed on. They are large and few, so V8 would see no need to collect until many had
 * piled up, and would then go through the whole heap. Collecting the young generation takes a fraction of a millisecond.
 * Returns a function that does so at every `period`th call.
 */
export function sweeper(period: number): () => void {
  let calls = 0;
  return () => {
    if (++calls % period === 0) globalThis.gc?.({ type: "minor" });
  };
}
