import { type Pairs, PAGE_LENGTH } from "./pages";

/** A position in a sorted run of pairs. */
class Cursor {
  readonly run: number;
  readonly #pages: Iterator<Pairs>;
  #page: Pairs = { shape: "pairs", keys: [], values: [] };
  #index = -1;
  key: unknown;
  value: unknown;

  constructor(pages: Iterable<Pairs>, run: number) {
    this.#pages = pages[Symbol.iterator]();
    this.run = run;
  }

  /** Whether the next step reads another page. */
  get atEndOfPage(): boolean {
    return this.#index + 1 >= this.#page.keys.length;
  }

  advance(): boolean {
    while (this.atEndOfPage) {
      const next = this.#pages.next();
      if (next.done) return false;
      this.#page = next.value;
      this.#index = -1;
    }
    this.key = this.#page.keys[++this.#index];
    this.value = this.#page.values[this.#index];
    return true;
  }
}

/** Merges runs that are sorted by key. Of equal keys, the earlier run's come first. */
export function* mergeRuns(runs: Iterable<Pairs>[], compare: (left: never, right: never) => number): Generator<Pairs> {
  const order = (left: Cursor, right: Cursor): number =>
    compare(left.key as never, right.key as never) || left.run - right.run;
  const heap = runs.map((run, index) => new Cursor(run, index)).filter((cursor) => cursor.advance());
  heap.sort(order);

  while (heap.length > 0) {
    const keys = [];
    const values = [];
    // A page ends where an input's does, so that it is short if the records are huge.
    for (let more = true; more && keys.length < PAGE_LENGTH;) {
      let cursor = heap[0];
      keys.push(cursor.key);
      values.push(cursor.value);
      more = !cursor.atEndOfPage;
      if (!cursor.advance()) cursor = heap.pop() as Cursor;
      if (heap.length > 0) siftDown(heap, cursor, order);
    }
    yield { shape: "pairs", keys, values };
  }
}

/** Puts `item` in the place of the heap's top. */
export function siftDown<T>(heap: T[], item: T, order: (left: T, right: T) => number): void {
  let at = 0;
  for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
    if (child + 1 < heap.length && order(heap[child + 1], heap[child]) < 0) child++;
    if (order(item, heap[child]) <= 0) break;
    heap[at] = heap[child];
  }
  heap[at] = item;
}
