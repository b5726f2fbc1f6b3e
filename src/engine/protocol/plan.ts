// A job as a back end receives it: plain data, with the user's functions packed into batches.
import type { Batch } from "../../storage/portable/chunks";
import type { Source, Split } from "../../storage/portable/source";
import type { StorePart, StoreRequest } from "../../storage/portable/stores";
import type { Call } from "./events";

/** Steps that take one record at a time, and so can be fused into one loop. */
export type StepKind = "map" | "filter" | "flatMap" | "mapValues" | "flatMapValues" | "keyBy" | "keys" | "values";

/** How a node makes a partition. Every operator of the API is built from these. */
export type Operation =
  /** One slice of a blob that the driver stored or, for a small collection, of `slices`. */
  | { kind: "collection"; blob: number; slices?: Batch[][] }
  | { kind: "source"; source: Source; splits: Split[] }
  | { kind: "store"; request: StoreRequest; parts: StorePart[] }
  /** One partition of a shuffle's output, in the order of the tasks that wrote it. */
  | { kind: "shuffle"; shuffle: number }
  | { kind: "step"; step: StepKind }
  /** The node's function over the same partition of each parent, of which there may be none. */
  | { kind: "transform"; barrier?: boolean }
  /** The parents' partitions, one after another. `starts` holds the first index of each parent. */
  | { kind: "union"; starts: number[] }
  /** Each partition is a group of the parent's. */
  | { kind: "regroup"; groups: number[][] }
  /** Each partition pairs one of the first parent's with one of the `width` partitions of the second. */
  | { kind: "cartesian"; width: number }
  /** A user's subclass of RDD, whose `compute` asks for whichever parent partitions it likes. */
  | { kind: "custom" };

export interface CacheLevel {
  memory: boolean;
  disk: boolean;
  /** Only a cluster keeps more than one. */
  replicas?: number;
}

export interface StageNode {
  /** Names the node's cached blocks. */
  key: number;
  operation: Operation;
  partitions: number;
  /** Indexes of earlier nodes of the stage. */
  parents: number[];
  /** For messages: `map at <console>:1`. */
  site: string;
  /** Missing if the site was named by hand, as with `sc.setCallSite`. */
  call?: Call;
  /** The RDD that it completes, if any: `ShuffledRDD[5]`, after its name if it has one. */
  rdd?: string;
  cache?: CacheLevel;
  /** Whether which partition a record goes to depends on the order in which the records come. */
  dependsOnOrder?: boolean;
}

/** The nodes between shuffles, parents first. What the last one yields is the task's result. */
export interface Stage {
  nodes: StageNode[];
  /** One value: each node's function, in the order of the nodes. */
  functions: Batch;
  /** True where no task can change what the functions captured, so that one unpacked copy serves every task. */
  reusable: boolean;
  /** The captured variables whose objects no task can change, so that rewrites may take their fields for constants. */
  steady: string[];
  /** What `sc.setUpExecutors` has been given so far. An executor first runs those that it has not. */
  setUps: SetUp[];
}

export interface SetUp {
  functions: Batch;
  site: string;
}

export interface Job {
  /** The action and where it was called. */
  site: string;
  properties: Record<string, string>;
  tags: string[];
  /** The stages that write shuffles which have not finished before, by shuffle id. */
  shuffles: [shuffle: number, stage: Stage][];
  result: Stage;
  partitions: number[];
}

export type ParentPartition = [node: number, partition: number];

/** The parent partitions that one partition of a node reads. For a custom node it is a guess. */
export function parentPartitions({ operation, parents }: StageNode, partition: number): ParentPartition[] {
  switch (operation.kind) {
    case "union": {
      const parent = lastAtMost(operation.starts, partition);
      return [[parents[parent], partition - operation.starts[parent]]];
    }
    case "regroup":
      return operation.groups[partition].map((index) => [parents[0], index]);
    case "cartesian":
      return [
        [parents[0], Math.floor(partition / operation.width)],
        [parents[1], partition % operation.width],
      ];
    default:
      return parents.map((parent) => [parent, partition]);
  }
}

/** The index of the last of `sorted` that is not above `value`. */
export function lastAtMost(sorted: number[], value: number): number {
  let low = 0;
  for (let high = sorted.length - 1; low < high;) {
    const middle = (low + high + 1) >> 1;
    if (sorted[middle] <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}
