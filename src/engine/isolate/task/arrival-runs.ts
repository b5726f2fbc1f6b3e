// Puts the keys of a spilled combiner back into the order in which they first came.
//
// A combined value may be large, and a plain merge would hold one from every run. So each record on disk carries the
// arrival of the next one in its run, and no batch is read until its first record is due.
import { Spill } from "./buckets";
import { siftDown } from "./merge";
import { type Pairs, PAGE_LENGTH } from "./pages";

/** Keys with their combined values, and the number of each key's first record, in ascending order. */
export interface Arrived {
  arrivals: number[];
  keys: ArrayLike<unknown>;
  values: ArrayLike<unknown>;
}

/** In place of the next record's arrival. */
const END = -1;

type StoredKey = [nextArrival: number, key: unknown];

interface Run {
  /** The arrival of its next record. */
  due: number;
  nextBatch: () => Pairs | undefined;
  batch: Pairs | undefined;
  index: number;
}

const byDue = (left: Run, right: Run): number => left.due - right.due;

export class ArrivalRuns {
  readonly #spill = new Spill();
  readonly #runs: Run[] = [];

  /** Writes one run. */
  add(pages: Iterable<Arrived>): void {
    const spill = this.#spill;
    const bucket = this.#runs.length;
    let first = END;
    let key: unknown;
    let value: unknown;
    spill.startSmall(); // The commonest keys come first, and so do the largest values.
    for (const { arrivals, keys, values } of pages) {
      for (let index = 0; index < keys.length; index++) {
        if (first === END) first = arrivals[index];
        else spill.add(bucket, [arrivals[index], key], value);
        key = keys[index];
        value = values[index];
      }
    }
    if (first === END) return;
    spill.add(bucket, [END, key], value);
    this.#runs.push({ due: first, nextBatch: spill.readBatches(bucket), batch: undefined, index: 0 });
  }

  *merged(): Generator<Arrived> {
    const heap = this.#runs.sort(byDue);
    while (heap.length > 0) yield takePage(heap);
  }
}

/** A page ends where a batch does, so that it is short if the values are huge. */
function takePage(heap: Run[]): Arrived {
  const page = { arrivals: [] as number[], keys: [] as unknown[], values: [] as unknown[] };
  for (let more = true; more && page.keys.length < PAGE_LENGTH;) {
    let run = heap[0];
    const { keys, values } = (run.batch ??= run.nextBatch() as Pairs);
    const [next, key] = keys[run.index] as StoredKey;
    page.arrivals.push(run.due);
    page.keys.push(key);
    page.values.push(values[run.index]);
    run.due = next;
    more = ++run.index < keys.length;
    if (!more) {
      run.batch = undefined;
      run.index = 0;
    }
    if (next === END) {
      run.nextBatch(); // Reading to the end frees the list of its batches.
      run = heap.pop() as Run;
    }
    if (heap.length > 0) siftDown(heap, run, byDue);
  }
  return page;
}
