// Combines values by key, in any amount of memory, with the same result as if nothing had been spilled: the same
// calls of the user's functions for each key, and keys in the order in which they first came.
//
// When memory is full, the table is spread over buckets on disk by hash, and so is every later value, uncombined.
// Each bucket is then combined by itself, and the buckets are merged by the number of each key's first record.
import { KeyTable, spreadHash } from "../keys/key-table";
import { bridge } from "../platform/bridge";
import { SparkException } from "../platform/errors";
import { preview } from "../platform/inspect";
import { GROUP_BYTES } from "./batcher";
import { Spill } from "./buckets";
import { codeOf, type Sink } from "./fusion";
import { MemoryGauge } from "./memory";
import { mergeRuns } from "./merge";
import { type Pairs, PIECE_LENGTH } from "./pieces";
import type { Records } from "./records";

/** `input` says which of a cogroup's inputs the value came from. */
export interface Aggregator<V = unknown, C = unknown> {
  create(value: V, input: number): C;
  /** Unless `takesInput`, it gets only two arguments, and so may be the user's own function. */
  merge(this: void, combined: C, value: V, input?: number): C;
  takesInput?: boolean;
}

type Spilled = [arrival: number, input: number, value: unknown];

/** In place of an input's number: the value is combined already. */
const COMBINED = -1;
/** The first spill has enough buckets for data many times the memory. One that is still too large is cut in eight. */
const FIRST_BITS = 7;
const LATER_BITS = 3;
const DEEPEST = 9;

export class Combiner {
  /** The input that is being added. This and the other public members are for the loop that `addAll` writes. */
  input = 0;
  readonly gauge: MemoryGauge;
  table = new KeyTable();
  combined: unknown[] = [];
  readonly #aggregator: Aggregator;
  readonly #depth: number;
  /** When each key first came. At depth 0 that is its index, and this stays empty. */
  #arrivals: number[] = [];
  #spill: Spill | undefined;
  #arrival = 0;

  constructor(aggregator: Aggregator, gauge = new MemoryGauge(), depth = 0) {
    this.gauge = gauge;
    this.#aggregator = aggregator;
    this.#depth = depth;
  }

  /** Takes all the pairs of one input. A key that the table has is dealt with in the fused loop, where V8 can inline `merge`. */
  addAll(records: Records, input: number): void {
    const { merge, takesInput } = this.#aggregator;
    this.input = input;
    const sink: Sink = {
      name: `combine ${codeOf(merge)} ${takesInput}`,
      table: "state.table",
      before: "const { merge, input, gauge } = state;",
      each(loop) {
        const [key, value] = loop.pair();
        const { found } = key;
        // A key that has been found already is made only if the table has been spilled since.
        const known = found ? `${found.index} >= 0 && ${found.table} === state.table ? ${found.index} : ` : "";
        const keyCode = found ? key.code : loop.use(key);
        const valueCode = loop.use(value);
        loop.guard(`const { combined } = state, index = ${known}state.place(${keyCode});
          if (index >= 0 && index < combined.length) {
            combined[index] = merge(combined[index], ${valueCode}${takesInput ? ", input" : ""});
            if (--gauge.countdown <= 0) state.checkMemory();
          } else state.addNew(${keyCode}, ${valueCode});`);
      },
    };
    records.drain(sink, this);
  }

  get merge(): Aggregator["merge"] {
    return this.#aggregator.merge;
  }

  /** The key's index, which is the next free one for a new key, or -1 once the table has been spilled. */
  place(key: unknown): number {
    return this.#spill === undefined ? this.table.intern(key) : -1;
  }

  /** For a key that has just been placed, and has no combined value. */
  addNew(key: unknown, value: unknown): void {
    if (this.#spill !== undefined) return this.#spillOne(this.#spill, key, [this.#arrival++, this.input, value]);
    this.combined.push(this.input === COMBINED ? value : this.#aggregator.create(value, this.input));
    if (this.#depth > 0) this.#arrivals.push(this.#arrival);
    this.checkMemory();
  }

  checkMemory(): void {
    if (this.gauge.isFull(this.combined.length)) this.#startSpilling();
  }

  add(key: unknown, value: unknown, input: number): void {
    this.input = input;
    const index = this.place(key);
    const { combined, merge } = this;
    if (index < 0 || index >= combined.length) return this.addNew(key, value);
    combined[index] = this.#aggregator.takesInput
      ? merge(combined[index], value, input)
      : merge(combined[index], value);
    this.checkMemory();
  }

  *results(): Generator<Pairs> {
    if (!this.#spill) return yield* this.#drainTable();
    for (const piece of this.#byArrival()) {
      const entries = piece.values as [unknown, unknown][];
      yield { shape: "pairs", keys: entries.map(([key]) => key), values: entries.map(([, value]) => value) };
    }
  }

  /** Lets go of each piece as it is handed on, so that the next operator has the memory. */
  *#drainTable(): Generator<Pairs> {
    const { keys } = this.table;
    const { combined } = this;
    this.table = new KeyTable();
    this.combined = [];
    for (let start = 0, end = PIECE_LENGTH; start < keys.length; start = end, end += PIECE_LENGTH) {
      const piece: Pairs = { shape: "pairs", keys: keys.slice(start, end), values: combined.slice(start, end) };
      keys.fill(0, start, end);
      combined.fill(0, start, end);
      yield piece;
    }
  }

  #spillOne(spill: Spill, key: unknown, entry: Spilled): void {
    const bits = this.#depth === 0 ? FIRST_BITS : LATER_BITS;
    const bitsUsed = this.#depth === 0 ? 0 : FIRST_BITS + LATER_BITS * (this.#depth - 1);
    spill.add((spreadHash(key) << bitsUsed) >>> (32 - bits), key, entry);
  }

  #startSpilling(): void {
    if (this.combined.length === 1 || this.#depth === DEEPEST) this.#failUnlessKeyFits();
    else this.startSpilled(this.#drainTable());
  }

  /** Puts what has been combined so far on disk, where every later value will follow it. */
  startSpilled(combined: Iterable<Pairs>): void {
    const spill = (this.#spill = new Spill());
    let index = 0;
    for (const { keys, values } of combined) {
      for (let at = 0; at < keys.length; at++, index++) {
        this.#spillOne(spill, keys[at], [this.#arrivals[index] ?? index, COMBINED, values[at]]);
      }
    }
    spill.flush();
    this.#arrival = index;
    this.#arrivals = [];
  }

  /** Spilling cannot divide one key's values, so they stay in memory for as long as they fit. */
  #failUnlessKeyFits(): void {
    this.gauge.reset();
    if (this.gauge.floor < bridge.memory * 0.7) return;
    throw new SparkException(
      `the values of the key ${preview(this.table.keys[0])} do not fit in an executor's memory. ` +
        "Combine them as they come, with reduceByKey or aggregateByKey, or raise --executor-memory",
    );
  }

  /** Pairs of an arrival number and a `[key, combined]`, in that order. */
  *#byArrival(): Generator<Pairs> {
    if (!this.#spill) {
      let start = 0;
      for (const { keys, values } of this.#drainTable()) {
        const entries = Array.from(keys, (key, index) => [key, values[index]]);
        yield { shape: "pairs", keys: this.#arrivals.slice(start, (start += keys.length)), values: entries };
      }
      return;
    }
    const runs = new Spill();
    const buckets = [...this.#spill.filled];
    this.#spill.flush();
    this.gauge.reset();
    for (const bucket of buckets) {
      for (const { keys, values } of this.#combineBucket(this.#spill.read(bucket, GROUP_BYTES)).#byArrival()) {
        for (let index = 0; index < keys.length; index++) runs.add(bucket, keys[index], values[index]);
      }
      runs.flush();
    }
    const sorted = buckets.map((bucket) => runs.read(bucket));
    yield* mergeRuns(sorted, (left: number, right: number) => left - right);
  }

  #combineBucket(pieces: Iterable<Pairs>): Combiner {
    const combiner = new Combiner(this.#aggregator, this.gauge, this.#depth + 1);
    for (const { keys, values } of pieces) {
      for (let index = 0; index < keys.length; index++) {
        const entry = values[index] as Spilled;
        combiner.#arrival = entry[0];
        combiner.add(keys[index], entry[2], entry[1]);
      }
    }
    return combiner;
  }
}
