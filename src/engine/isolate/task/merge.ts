import { type Pairs, PIECE_LENGTH } from "./pieces";

/** A position in a sorted run of pairs. */
class Cursor {
  readonly run: number;
  readonly #pieces: Iterator<Pairs>;
  #piece: Pairs = { shape: "pairs", keys: [], values: [] };
  #index = -1;
  key: unknown;
  value: unknown;

  constructor(pieces: Iterable<Pairs>, run: number) {
    this.#pieces = pieces[Symbol.iterator]();
    this.run = run;
  }

  /** Whether the next step reads another piece. */
  get atEndOfPiece(): boolean {
    return this.#index + 1 >= this.#piece.keys.length;
  }

  advance(): boolean {
    while (this.atEndOfPiece) {
      const next = this.#pieces.next();
      if (next.done) return false;
      this.#piece = next.value;
      this.#index = -1;
    }
    this.key = this.#piece.keys[++this.#index];
    this.value = this.#piece.values[this.#index];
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
    // A piece ends where an input's does, so that it is short if the records are huge.
    for (let more = true; more && keys.length < PIECE_LENGTH;) {
      let cursor = heap[0];
      keys.push(cursor.key);
      values.push(cursor.value);
      more = !cursor.atEndOfPiece;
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
