// Every value exported here is a global at the prompt, in scripts and in tasks. Every type is a global type.
export { AccumulatorV2, CollectionAccumulator, DoubleAccumulator, LongAccumulator } from "./accumulators";
export { Broadcast } from "./broadcast";
export { Dependency, NarrowDependency, OneToOneDependency, RangeDependency, ShuffleDependency } from "./dependencies";
export { BoundedDouble, PartialResult } from "./partial-result";
export { HashPartitioner, Partitioner, RangePartitioner } from "./partitioner";
export { type Partition, RDD } from "./rdd";
export { RDDBarrier } from "./rdd-barrier";
export { SparkConf } from "./spark-conf";
export { SparkContext } from "./spark-context";
export { SparkFiles } from "./spark-files";
export { StatCounter } from "./stat-counter";
export { SparkStatusTracker } from "./status-tracker";
export { StorageLevel } from "./storage-level";
export { BarrierTaskContext, TaskContext } from "./task-context";
export { SparkException } from "../platform/errors";
export type { FutureAction } from "../driver/actions";
export type { SparkListener } from "../driver/context";
export type { PartitionEvaluatorFactory } from "../operators/narrow";
