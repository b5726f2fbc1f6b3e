import { countingSort } from "../keys/counting-sort";
import { withRoom } from "../keys/with-room";
import type { ColumnReader } from "../values/column-readers";
import type { Sink } from "./fusion";

/** In place of an end: the item is a `ColumnReader`, and the start an index there. */
const IN_COLUMN = -1;

/** Gives each pair to `state.add`: the key, and then the value as `ValueLog.push` takes it. */
export const logSink = (name: string): Sink => ({
  name,
  each(loop) {
    const [key, value] = loop.pair();
    const { span, made, reader } = value;
    const unmade =
      typeof span === "object"
        ? `${span.text}, ${span.start}, ${span.end} + 1`
        : reader && `${reader}, i, ${IN_COLUMN}`;
    const logged = (!made && unmade) || `${loop.use(value)}, 0, 0`;
    loop.guard(`state.add(${loop.use(key)}, ${logged});`);
  },
});

/** Returns the items at these indexes, and overwrites them in `items` so that they can be collected after use. */
export function takeOut(items: unknown[], indexes: Int32Array): unknown[] {
  const taken = new Array<unknown>(indexes.length);
  for (let at = 0; at < indexes.length; at++) {
    taken[at] = items[indexes[at]];
    items[indexes[at]] = 0;
  }
  return taken;
}

/**
 * Values kept until a whole partition has come. One that is still part of a larger text or of a column is kept as a
 * place in that, which spares the garbage collector an object for each.
 */
export class ValueLog {
  readonly #items: unknown[] = [];
  /** A start, and an end plus one, for each item. 0 for the latter means that the item is the value itself. */
  #bounds = new Int32Array(0);
  /** Whether some values are still in columns. Those are made much faster if many are taken out at once. */
  hasColumns = false;

  static valueOf(item: unknown, start: number, endPlusOne: number): unknown {
    if (endPlusOne === IN_COLUMN) return (item as ColumnReader).at(start);
    return endPlusOne === 0 ? item : (item as string).slice(start, endPlusOne - 1);
  }

  get length(): number {
    return this.#items.length;
  }

  push(item: unknown, start: number, endPlusOne: number): void {
    const at = this.#items.push(item) * 2 - 2;
    if (endPlusOne === 0) return;
    if (endPlusOne === IN_COLUMN) this.hasColumns = true;
    const bounds = (this.#bounds = withRoom(this.#bounds, at + 1));
    bounds[at] = start;
    bounds[at + 1] = endPlusOne;
  }

  /** Gives these values, and lets go of them, so that the next operator has the memory. */
  takeOut(indexes: Int32Array): unknown[] {
    if (!this.hasColumns) return this.#takeOut(indexes);
    // A row lies in many places, so rows are made in about the order in which they came, a batch at a time.
    const batches = indexes.map((index) => index >> 9);
    const { order } = countingSort(batches, (this.length >> 9) + 1);
    const made = this.#takeOut(order.map((at) => indexes[at]));
    const taken = new Array<unknown>(indexes.length);
    for (let at = 0; at < order.length; at++) taken[order[at]] = made[at];
    return taken;
  }

  #takeOut(indexes: Int32Array): unknown[] {
    const bounds = this.#bounds;
    // Two passes: the first only loads, so the processor can wait for many cache lines at once.
    const taken = takeOut(this.#items, indexes);
    for (let at = 0; bounds.length > 0 && at < indexes.length; at++) {
      const place = indexes[at] * 2;
      if (place < bounds.length) taken[at] = ValueLog.valueOf(taken[at], bounds[place], bounds[place + 1]);
    }
    return taken;
  }
}
