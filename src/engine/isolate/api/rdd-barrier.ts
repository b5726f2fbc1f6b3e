import { evaluating, mapPartitions, type PartitionEvaluatorFactory } from "../operators/narrow";
import { CannotTravel } from "../values/cannot-travel";
import { RECIPE } from "../values/kernels";
import { lineageOf, rddOf } from "../driver/handles";
import type { Partwise, RDD, Tupled } from "./rdd";
import { guardMethods } from "./surplus-arguments";

/** An RDD whose next step runs all its tasks at once, and retries them all if one fails. See `RDD.barrier`. */
export class RDDBarrier<T> {
  readonly #rdd: RDD<T>;

  /** @internal */
  constructor(rdd: RDD<T>) {
    this.#rdd = rdd;
  }

  mapPartitions<U extends Tupled>(f: (records: Partwise<T>) => Iterable<U>, preservesPartitioning = false): RDD<U> {
    return rddOf(mapPartitions(lineageOf(this.#rdd), f, { keepsPartitioner: preservesPartitioning, barrier: true }));
  }

  mapPartitionsWithIndex<U extends Tupled>(
    f: (index: number, records: Partwise<T>) => Iterable<U>,
    preservesPartitioning = false,
  ): RDD<U> {
    const options = { withIndex: true, keepsPartitioner: preservesPartitioning, barrier: true };
    return rddOf(mapPartitions(lineageOf(this.#rdd), f, options));
  }

  mapPartitionsWithEvaluator<U>(factory: PartitionEvaluatorFactory<T, U>): RDD<U> {
    return rddOf(mapPartitions(lineageOf(this.#rdd), evaluating(factory), { withIndex: true, barrier: true }));
  }

  /** @internal */
  [RECIPE](): never {
    throw new CannotTravel("an RDDBarrier", "Use it in the driver");
  }
}

guardMethods(RDDBarrier);
