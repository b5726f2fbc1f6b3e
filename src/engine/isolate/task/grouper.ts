// Gathers each key's values from one or more inputs. Growing an array for each key would cost several cache misses a
// value, so values are logged as they come and sorted out at the end. If memory runs short, a `Combiner` takes over.
import { countingSort } from "../keys/counting-sort";
import { KeyTable } from "../keys/key-table";
import { withRoom } from "../keys/with-room";
import { bridge } from "../platform/bridge";
import { type Aggregator, Combiner } from "./combiner";
import { MemoryGauge } from "./memory";
import { type Pairs, PAGE_LENGTH } from "./pages";
import type { Records } from "./records";
import { logSink, ValueLog } from "./value-log";

/** A key's result is its values where there is one input, and else an array of values for each input. */
function aggregatorFor(inputs: number): Aggregator<unknown, unknown[]> {
  if (inputs === 1) {
    return {
      create: (value) => [value],
      merge: (group, value) => {
        group.push(value);
        return group;
      },
    };
  }
  return {
    create: (value, input) => Array.from({ length: inputs }, (_, index) => (index === input ? [value] : [])),
    merge: (groups, value, input = 0) => {
      (groups[input] as unknown[]).push(value);
      return groups;
    },
    takesInput: true,
  };
}

class Grouper {
  input = 0;
  readonly #inputs: number;
  readonly #gauge = new MemoryGauge();
  #table = new KeyTable(true);
  #values = new ValueLog();
  /** Each value's group: its key's number times the inputs, plus its input. */
  #owners = new Int32Array(0);
  #combiner: Combiner | undefined;

  constructor(inputs: number) {
    this.#inputs = inputs;
  }

  add(key: unknown, item: unknown, start: number, end: number): void {
    if (this.#combiner !== undefined) return this.#combiner.add(key, ValueLog.valueOf(item, start, end), this.input);
    const at = this.#values.length;
    (this.#owners = withRoom(this.#owners, at))[at] = this.#table.intern(key) * this.#inputs + this.input;
    this.#values.push(item, start, end);
    if (!this.#gauge.isFull(this.#table.keys.length)) return;
    this.#combiner = new Combiner(aggregatorFor(this.#inputs), this.#gauge);
    this.#combiner.startSpilled(this.#drain());
  }

  results(): Iterable<Pairs> {
    return this.#combiner?.results() ?? this.#drain();
  }

  *#drain(): Generator<Pairs> {
    const { keys } = this.#table;
    const takeKeys = this.#table.drain();
    const log = this.#values;
    const inputs = this.#inputs;
    const { order, starts } = countingSort(this.#owners.subarray(0, log.length), keys.length * inputs);
    this.#table = new KeyTable(true);
    this.#values = new ValueLog();
    this.#owners = new Int32Array(0);
    const pageLength = log.hasColumns
      ? Math.max(PAGE_LENGTH, Math.min(4 * PAGE_LENGTH, bridge.memory / 2 ** 14))
      : PAGE_LENGTH;
    for (let first = 0, last = 0; first < keys.length; first = last) {
      const base = starts[first * inputs];
      while (last < keys.length && starts[last * inputs] - base < pageLength) last++;
      const flat = log.takeOut(order.subarray(base, starts[last * inputs]));
      yield {
        shape: "pairs",
        keys: takeKeys(first, last),
        values: cut(flat, starts.subarray(first * inputs, last * inputs + 1), inputs),
      };
    }
  }
}

function cut(flat: unknown[], starts: Int32Array, inputs: number): unknown[] {
  const results = [];
  for (let group = 0; group < starts.length - 1;) {
    const groups = new Array<unknown[]>(inputs);
    for (let input = 0; input < inputs; input++) {
      groups[input] = flat.slice(starts[group] - starts[0], starts[++group] - starts[0]);
    }
    results.push(inputs === 1 ? groups[0] : groups);
  }
  return results;
}

export function* groupInputs(inputs: Records[]): Generator<Pairs> {
  const grouper = new Grouper(inputs.length);
  for (const [index, input] of inputs.entries()) {
    grouper.input = index;
    input.drain(logSink("group"), grouper);
  }
  yield* grouper.results();
}
