import { bridge } from "../platform/bridge";

const BYTES_PER_SWEEP = 4 * 2 ** 20;

let sinceSweep = 0;

/**
 * Tells of bytes that have been read and are now garbage. A tally makes few objects, so V8 would let large arrays and
 * texts pile up, and then go through the whole heap. Collecting the young generation frees them while their pages are warm.
 */
export function discard(bytes: number): void {
  if ((sinceSweep += bytes) < BYTES_PER_SWEEP) return;
  sinceSweep = 0;
  bridge.collectGarbage({ type: "minor" });
}
