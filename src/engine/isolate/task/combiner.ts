// Combines values by key, in any amount of memory, with the same result as if nothing had been spilled: the same
// calls of the user's functions for each key, and keys in the order in which they first came.
//
// When memory is full, the table is spread over buckets on disk by hash, and so is every later value, uncombined.
// Each bucket is then combined by itself, and the buckets are merged by the number of each key's first record.
import { KeyTable, spreadHash } from "../keys/key-table";
import { bridge } from "../platform/bridge";
import { SparkException } from "../platform/errors";
import { preview } from "../platform/inspect";
import { type Arrived, ArrivalRuns } from "./arrival-runs";
import { GROUP_BYTES } from "./batcher";
import { Spill } from "./buckets";
import { originOf, type Sink } from "./fusion";
import { MemoryGauge } from "./memory";
import { append, asNumberRows, type NumberRows } from "./number-rows";
import { type Pairs, PAGE_LENGTH } from "./pages";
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
/** A spill has 2^bits buckets. The first has the most, since how much is still to come is unknown. */
const MOST_BITS = 7;
const FEWEST_BITS = 3;
const HASH_BITS = 32;
/** A table of this many keys is worth keeping as `NumberRows`. */
const LARGE_TABLE = 8192;

export class Combiner {
  /** The input that is being added. This and the other public members are for the loop that `addAll` writes. */
  input = 0;
  readonly gauge: MemoryGauge;
  table = new KeyTable(true);
  combined: unknown[] = [];
  /** Where this is present it has the combined values, and `combined` only their count. */
  numbers: NumberRows | undefined = undefined;
  readonly #aggregator: Aggregator;
  /** How many bits of the hash its keys have in common: 0, unless it combines one bucket of a spill. */
  readonly #bitsUsed: number;
  #bits = MOST_BITS;
  /** For a bucket: how many records it has, and how many of them have been added. */
  #expected = 0;
  #added = 0;
  /** How many records each of its own buckets has. */
  #sizes: number[] = [];
  /** When each key first came. Only a bucket's combiner needs this: in any other, it is the key's index. */
  #arrivals: number[] = [];
  #spill: Spill | undefined;
  #arrival = 0;

  constructor(aggregator: Aggregator, gauge = new MemoryGauge(), bitsUsed = 0) {
    this.gauge = gauge;
    this.#aggregator = aggregator;
    this.#bitsUsed = bitsUsed;
  }

  /** Takes all the pairs of one input. A key that the table has is dealt with in the fused loop, where V8 can inline `merge`. */
  addAll(records: Records, input: number): void {
    const { merge, takesInput } = this.#aggregator;
    this.input = input;
    const sink: Sink = {
      name: `combine ${originOf(merge)} ${takesInput}`,
      table: "state.table",
      before: "const { merge, input, gauge } = state;",
      each(loop) {
        const [key, value] = loop.pair();
        const { found } = key;
        // A key that has been found already is made only if the table has been spilled since.
        const known = found ? `${found.index} >= 0 && ${found.table} === state.table ? ${found.index} : ` : "";
        const keyCode = found ? key.code : loop.use(key);
        const valueCode = loop.use(value);
        const merging = (held: string): string => `merge(${held}, ${valueCode}${takesInput ? ", input" : ""})`;
        loop.guard(`const { combined, numbers } = state, index = ${known}state.place(${keyCode});
          if (index >= 0 && index < combined.length) {
            if (numbers === undefined) combined[index] = ${merging("combined[index]")};
            else {
              const merged = ${merging("numbers.read(index)")};
              if (!numbers.write(index, merged)) state.leaveNumbers(index, merged);
            }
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
    const first = this.input === COMBINED ? value : this.#aggregator.create(value, this.input);
    const { combined, numbers } = this;
    const index = combined.push(numbers === undefined ? first : 0) - 1;
    if (numbers !== undefined && !append(numbers, index, first)) this.leaveNumbers(index, first);
    if (index === LARGE_TABLE && (this.numbers = asNumberRows(combined))) combined.fill(0);
    if (this.#bitsUsed > 0) this.#arrivals.push(this.#arrival);
    this.checkMemory();
  }

  /** Goes back to objects, since this value is not of the numbers' shape. */
  leaveNumbers(index: number, value: unknown): void {
    const { combined, numbers } = this;
    for (let at = 0; at < combined.length; at++) combined[at] = at === index ? value : numbers?.read(at);
    this.numbers = undefined;
  }

  checkMemory(): void {
    if (this.gauge.isFull(this.combined.length)) this.#startSpilling();
  }

  add(key: unknown, value: unknown, input: number): void {
    this.input = input;
    const index = this.place(key);
    const { combined, numbers, merge } = this;
    if (index < 0 || index >= combined.length) return this.addNew(key, value);
    const held = numbers ? numbers.read(index) : combined[index];
    const merged = this.#aggregator.takesInput ? merge(held, value, input) : merge(held, value);
    if (!numbers) combined[index] = merged;
    else if (!numbers.write(index, merged)) this.leaveNumbers(index, merged);
    this.checkMemory();
  }

  *results(): Generator<Pairs> {
    if (!this.#spill) return yield* this.#drainTable();
    for (const { keys, values } of this.#byArrival()) yield { shape: "pairs", keys, values };
  }

  /** Lets go of each page as it is handed on, so that the next operator has the memory. */
  *#drainTable(): Generator<Pairs> {
    const takeKeys = this.table.drain();
    const { combined, numbers } = this;
    this.table = new KeyTable(true);
    this.combined = [];
    this.numbers = undefined;
    for (let start = 0, end = PAGE_LENGTH; start < combined.length; start = end, end += PAGE_LENGTH) {
      const values = combined.slice(start, end);
      for (let at = 0; numbers && at < values.length; at++) values[at] = numbers.read(start + at);
      combined.fill(0, start, end);
      yield { shape: "pairs", keys: takeKeys(start, end), values };
    }
  }

  #spillOne(spill: Spill, key: unknown, entry: Spilled): void {
    const bucket = (spreadHash(key) << this.#bitsUsed) >>> (HASH_BITS - this.#bits);
    this.#sizes[bucket]++;
    spill.add(bucket, key, entry);
  }

  #startSpilling(): void {
    if (this.combined.length === 1 || this.#bitsUsed === HASH_BITS) return this.#failUnlessKeyFits();
    if (this.#bitsUsed > 0) {
      // Each part is to be half of what has just filled the memory, so that none has to be written a third time.
      const wanted = Math.ceil(Math.log2((2 * this.#expected) / this.#added));
      this.#bits = Math.min(Math.max(wanted, FEWEST_BITS), MOST_BITS, HASH_BITS - this.#bitsUsed);
    }
    this.startSpilled(this.#drainTable());
  }

  /** Puts what has been combined so far on disk, where every later value will follow it. */
  startSpilled(combined: Iterable<Pairs>): void {
    const spill = (this.#spill = new Spill());
    this.#sizes = Array<number>(2 ** this.#bits).fill(0);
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

  *#byArrival(): Generator<Arrived> {
    const spill = this.#spill;
    if (!spill) {
      let start = 0;
      for (const { keys, values } of this.#drainTable()) {
        yield { arrivals: this.#arrivals.slice(start, (start += keys.length)), keys, values };
      }
      return;
    }
    const runs = new ArrivalRuns();
    spill.flush();
    this.gauge.reset();
    for (const bucket of spill.filled) {
      runs.add(this.#combineBucket(spill.read(bucket, GROUP_BYTES), this.#sizes[bucket]).#byArrival());
    }
    yield* runs.merged();
  }

  #combineBucket(pages: Iterable<Pairs>, size: number): Combiner {
    const combiner = new Combiner(this.#aggregator, this.gauge, this.#bitsUsed + this.#bits);
    combiner.#expected = size;
    for (const { keys, values } of pages) {
      for (let index = 0; index < keys.length; index++) {
        const entry = values[index] as Spilled;
        combiner.#arrival = entry[0];
        combiner.#added++;
        combiner.add(keys[index], entry[2], entry[1]);
      }
    }
    return combiner;
  }
}
