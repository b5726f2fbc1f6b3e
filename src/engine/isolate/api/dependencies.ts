import { refuse } from "../platform/arguments";
import type { Partitioner } from "../core/partitioner";
import type { RDD } from "./rdd";

/** An RDD's link to one of its parents. */
export abstract class Dependency<T = unknown> {
  constructor(readonly rdd: RDD<T>) {}
}

/** Each partition reads a few of the parent's, in the same task. */
export class NarrowDependency<T = unknown> extends Dependency<T> {}

/** Each partition reads the parent's of the same index. */
export class OneToOneDependency<T = unknown> extends NarrowDependency<T> {}

/** A run of partitions reads the parent's, as in a union. */
export class RangeDependency<T = unknown> extends NarrowDependency<T> {}

/** Each partition may need records from all of the parent's, so a stage ends here. */
export class ShuffleDependency<T = unknown> extends Dependency<T> {
  constructor(
    rdd: RDD<T>,
    readonly partitioner: Partitioner,
    _serializer?: unknown,
    keyOrdering?: never,
    aggregator?: never,
  ) {
    super(rdd);
    if (keyOrdering || aggregator) {
      throw refuse("it takes no keyOrdering or aggregator; use repartitionAndSortWithinPartitions or combineByKey");
    }
  }
}
