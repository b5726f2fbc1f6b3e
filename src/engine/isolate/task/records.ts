import type { Batch, Pushdown } from "../../../storage/portable/chunks";
import { throwIfPromised } from "../platform/promises";
import { fieldsOf, pushdownOf } from "../rewrites";
import { Batcher } from "./batcher";
import { blame } from "./blame";
import type { ColumnPage } from "./column-rows";
import { originOf, formOfPage, fuse, type Loop, type Sink, type Step } from "./fusion";
import type { RecordPage } from "./pages";

/** What a plan's `transform` node runs: one partition of each parent in, one partition out. */
export type Transform = (inputs: Records[], partition: number) => Records;

/** What the steps need of their input. Finding the `fields` takes a parser, so only an input of rows asks for them. */
export interface Demand {
  pushdown: Pushdown;
  fields(): string[] | undefined;
}

type Replay = (visit: (batches: Batch[]) => void) => void;

/** V8 stops optimising a function past a certain size, so a longer run of steps becomes several loops. */
const MOST_STEPS = 32;

const COUNT: Sink = {
  name: "count",
  ignoresRecords: true,
  before: "let count = 0;",
  each: (loop) => loop.line("count++;"),
  after: "state.count += count;",
};

const YIELD: Sink = { name: "yield", yields: true, each: (loop) => loop.line(`yield ${loop.use()};`) };

const ENCODE: Sink = {
  name: "encode",
  each(loop) {
    const parts = loop.current.parts?.map((part) => loop.use(part));
    loop.line(parts ? `state.addPair(${parts.join(", ")});` : `state.add(${loop.use()});`);
  },
};

/** One partition, not yet read: its pages, and the steps that each record still has to take. It can be read once. */
export class Records {
  readonly #open: (demand: Demand) => Iterable<RecordPage>;
  readonly #steps: Step[];
  #replay: Replay | undefined;

  constructor(pages: Iterable<RecordPage> | ((demand: Demand) => Iterable<RecordPage>), steps: Step[] = []) {
    this.#open = typeof pages === "function" ? pages : () => pages;
    this.#steps = steps;
  }

  static of(items: Iterable<unknown>): Records {
    return new Records([Array.isArray(items) ? { shape: "rows", rows: items } : { shape: "iterable", items }]);
  }

  /** Gives `forEachEncoded` a way to the batches in which these very records are stored. */
  storedAs(replay: Replay | undefined): Records {
    this.#replay = replay;
    return this;
  }

  withStep(step: Step): Records {
    if (this.#steps.length >= MOST_STEPS) return Records.of(this.iterator()).withStep(step);
    return new Records(this.#open, [...this.#steps, step]);
  }

  /** Errors that no step takes the blame for are put down to `site`. */
  blaming(site: string): Records {
    const open = this.#open;
    function* guarded(demand: Demand): Generator<RecordPage> {
      try {
        for (const page of open(demand)) yield page.shape === "iterable" ? { site, ...page } : page;
      } catch (error) {
        throw blame(error, site);
      }
    }
    return new Records(guarded, this.#steps).storedAs(this.#replay);
  }

  /** Where no step lies ahead, a page that is stored by column goes to `take` whole, in its turn, and not into the loop. */
  divertingColumns(take: (page: ColumnPage) => void): Records {
    const open = this.#open;
    function* others(demand: Demand): Generator<RecordPage> {
      for (const page of open(demand)) {
        if (page.shape === "columns") take(page);
        else yield page;
      }
    }
    return this.#steps.length > 0 ? this : new Records(others);
  }

  /** Each page, with the loop that takes it through the steps into the sink. */
  *#loops<Result>(sink: Sink): Generator<[Loop<Result>, RecordPage]> {
    const loops: Record<string, Loop<Result>> = {};
    let fields: [string[] | undefined] | undefined;
    const demand = {
      pushdown: pushdownOf(this.#steps, sink),
      fields: () => (fields ??= [fieldsOf(this.#steps, sink)])[0],
    };
    for (const page of this.#open(demand)) {
      yield [(loops[`${formOfPage(page)} ${!page.whole}`] ??= fuse<Result>(page, this.#steps, sink)), page];
      throwIfPromised();
    }
  }

  /** Runs the fused loop over every page, until the sink asks to stop. */
  drain(sink: Sink, state: unknown): void {
    for (const [loop, page] of this.#loops<boolean>(sink)) if (loop(page, this.#steps, state)) return;
  }

  *iterator<T>(): Generator<T, undefined> {
    for (const [loop, page] of this.#loops<Iterable<T>>(YIELD)) yield* loop(page, this.#steps, undefined);
  }

  count(): number {
    const state = { count: 0 };
    this.drain(COUNT, state);
    return state.count;
  }

  /** Starts from `initial[0]`, or else from the first record. Returns one result, or none if there was nothing. */
  fold<T, A>(fn: (sum: A, record: T) => A, initial: [A?]): A[] {
    const state = { fn, sum: initial[0], started: initial.length > 0 };
    const sink: Sink = {
      name: `fold ${originOf(fn)}`,
      folds: state.started ? fn : undefined,
      before: "let { fn, sum, started } = state;",
      each(loop) {
        const record = loop.use();
        loop.guard(`if (started) sum = fn(sum, ${record}); else { sum = ${record}; started = true; }`);
      },
      after: "state.sum = sum; state.started = started;",
    };
    this.drain(sink, state);
    return state.started ? [state.sum as A] : [];
  }

  /** Stops early if `visit` returns true. */
  forEach<T>(visit: (record: T) => boolean | void): void {
    this.drain({ name: "each", each: (loop) => loop.guard(`if (state(${loop.use()}) === true) return true;`) }, visit);
  }

  forEachPair(target: { add(key: unknown, value: unknown): void }): void {
    const sink: Sink = {
      name: `pairs ${target.constructor.name}`,
      each(loop) {
        const parts = loop.pair().map((part) => loop.use(part));
        loop.guard(`state.add(${parts.join(", ")});`);
      },
    };
    this.drain(sink, target);
  }

  toArray<T>(limit = Infinity): T[] {
    const records: T[] = [];
    if (limit > 0) this.forEach((record: T) => records.push(record) >= limit);
    return records;
  }

  /** Sends the records on in groups of batches, and returns the last group. */
  encode(send: (batches: Batch[]) => void): Batch[] {
    const batcher = new Batcher(send);
    this.drain(ENCODE, batcher);
    return batcher.finish();
  }

  /** Visits every group of batches. Records that are stored in batches are not decoded. */
  forEachEncoded(visit: (batches: Batch[]) => void): void {
    if (this.#replay) this.#replay(visit);
    else visit(this.encode(visit));
  }
}
