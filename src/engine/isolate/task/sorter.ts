// A stable sort by key in any amount of memory: sorted runs go to disk, and are merged.
import { compareKeys } from "../keys/order";
import { sortedIndexes } from "../keys/radix-sort";
import { Spill } from "./buckets";
import { MemoryGauge } from "./memory";
import { mergeRuns } from "./merge";
import { type Pairs, PAGE_LENGTH } from "./pages";
import type { Records } from "./records";
import { logSink, takeOut, ValueLog } from "./value-log";

/** Each run that is being merged keeps a page in memory. */
const WIDEST_MERGE = 48;

function toDisk(pages: Iterable<Pairs>): Iterable<Pairs> {
  const spill = new Spill();
  for (const { keys, values } of pages) {
    for (let index = 0; index < keys.length; index++) spill.add(0, keys[index], values[index]);
  }
  return spill.read(0);
}

class Sorter {
  readonly #ascending: boolean;
  readonly #gauge = new MemoryGauge();
  #keys: unknown[] = [];
  #values = new ValueLog();
  #runs: Iterable<Pairs>[] = [];

  constructor(ascending: boolean) {
    this.#ascending = ascending;
  }

  add(key: unknown, item: unknown, start: number, end: number): void {
    this.#values.push(item, start, end);
    if (!this.#gauge.isFull(this.#keys.push(key))) return;
    this.#runs.push(toDisk(this.#drain()));
    this.#gauge.reset();
  }

  results(): Iterable<Pairs> {
    if (this.#runs.length === 0) return this.#drain();
    const compare = this.#ascending ? compareKeys : (left: unknown, right: unknown) => compareKeys(right, left);
    let runs = [...this.#runs, toDisk(this.#drain())];
    while (runs.length > WIDEST_MERGE) {
      const merged = [];
      while (runs.length > 0) merged.push(toDisk(mergeRuns(runs.splice(0, WIDEST_MERGE), compare)));
      runs = merged;
    }
    return mergeRuns(runs, compare);
  }

  *#drain(): Generator<Pairs> {
    const keys = this.#keys;
    const values = this.#values;
    this.#keys = [];
    this.#values = new ValueLog();
    const order = sortedIndexes(keys, this.#ascending);
    for (let start = 0; start < order.length; start += PAGE_LENGTH) {
      const indexes = order.subarray(start, start + PAGE_LENGTH);
      yield { shape: "pairs", keys: takeOut(keys, indexes), values: values.takeOut(indexes) };
    }
  }
}

export function* sortPairs(input: Records, ascending: boolean): Generator<Pairs> {
  const sorter = new Sorter(ascending);
  input.drain(logSink("sort"), sorter);
  yield* sorter.results();
}
