// Decides when to spill, from the heap's real size: that also counts what the user's functions and string views hold.
import { bridge } from "../platform/bridge";
import { settings } from "./current";

/** Shares of the executor's memory. The rest is room for encoding what is spilled, and for the user's own code. */
const LOOK_CLOSER_AT = 0.65;
const SPILL_AT = 0.45;
const LEAST_WORTH_SPILLING = 0.1;

export class MemoryGauge {
  /** Records until the next look at the heap. */
  countdown = 16;
  #interval = 16;
  #lastUsed = 0;
  /** The bytes that were still in use after the last spill, which another will not free. */
  floor = 0;

  /** Call this for each record kept, with how many entries are held. It looks at the heap only now and then. */
  isFull(entries: number): boolean {
    return entries >= settings.spillAfter || (--this.countdown <= 0 && this.#measure());
  }

  /** Call this after spilling, or on finding that nothing can be spilled. */
  reset(): void {
    if (this.#lastUsed < bridge.memory * SPILL_AT) return;
    bridge.collectGarbage();
    this.floor = this.#lastUsed = bridge.heapUsed();
  }

  #measure(): boolean {
    const { memory } = bridge;
    const used = bridge.heapUsed();
    const fast = used - this.#lastUsed > memory / 32;
    this.countdown = this.#interval = fast ? Math.ceil(this.#interval / 4) : Math.min(this.#interval * 2, 16384);
    this.#lastUsed = used;

    const limit = Math.max(memory * SPILL_AT, this.floor + memory * LEAST_WORTH_SPILLING);
    const alarm = limit + memory * (LOOK_CLOSER_AT - SPILL_AT);
    if (used < alarm) return false;
    bridge.collectGarbage({ type: "minor" }); // Much cheaper, and enough if the excess is young garbage.
    this.#lastUsed = bridge.heapUsed();
    if (this.#lastUsed < (limit + alarm) / 2) return false;
    bridge.collectGarbage();
    this.#lastUsed = bridge.heapUsed();
    return this.#lastUsed > limit;
  }
}
