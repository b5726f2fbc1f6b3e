// The catalogue of what an RDD can do. The work is in `../operators`, one file for each family.
import type { CsvSaveOptions } from "../../../storage/formats/csv/descriptor";
import type { SequenceSaveOptions } from "../../../storage/formats/sequence/descriptor";
import type { FileSaveOptions, PackedSaveOptions, SaveOptions } from "../../../storage/portable/options";
import { type FutureAction, perform, performAsync } from "../driver/actions";
import { checkOptions, type Count, expect, partitionCount, refuse } from "../platform/arguments";
import { describe } from "../explore/describe";
import { plot } from "../explore/plot";
import type { Axis, PlotOptions } from "../explore/plot-options";
import { show } from "../explore/show";
import * as approximate from "../operators/approximate";
import { saveToCassandra } from "../operators/cassandra";
import * as combine from "../operators/combine";
import * as custom from "../operators/custom";
import { toDebugString } from "../operators/debug-string";
import * as distinctCounts from "../operators/distinct-counts";
import * as folds from "../operators/folds";
import * as gather from "../operators/gather";
import * as hadoop from "../operators/hadoop";
import { type PythonFormat, refuseConverters } from "../operators/hadoop-arguments";
import { type HBaseOptions, saveToHBase } from "../operators/hbase";
import { histogram } from "../operators/histogram";
import * as joins from "../operators/joins";
import * as layout from "../operators/layout";
import type { PartitionCoalescer } from "../operators/layout";
import * as narrow from "../operators/narrow";
import type { PartitionEvaluatorFactory } from "../operators/narrow";
import * as persistence from "../operators/persistence";
import { pipe, type PipeOptions } from "../operators/pipe";
import { randomSeed, type Seed } from "../operators/random";
import * as sampling from "../operators/sampling";
import type { Fractions } from "../operators/sampling";
import { saveAs } from "../operators/saving";
import * as shuffle from "../operators/shuffle";
import type { PartitionFunc, Partitioning } from "../operators/shuffle";
import * as sorting from "../operators/sorting";
import type { SortOptions } from "../operators/sorting";
import * as statistics from "../operators/statistics";
import { INSPECT } from "../platform/inspect";
import type { HadoopSettings } from "../core/configuration";
import { Dependency, NarrowDependency, OneToOneDependency, RangeDependency, ShuffleDependency } from "./dependencies";
import { contextOf, handleClasses, isLinked, lineageOf, link, rddOf, sparkContextOf } from "../driver/handles";
import type { BoundedDouble, PartialResult } from "../core/partial-result";
import type { Partitioner } from "../core/partitioner";
import { RDDBarrier } from "./rdd-barrier";
import type { SparkContext } from "./spark-context";
import type { StatCounter } from "../core/stat-counter";
import { StorageLevel } from "../core/storage-level";
import { guardMethods } from "./surplus-arguments";
import type { TaskContext } from "../core/task-context";

/** Any type. As a constraint, it makes the compiler infer `["a", 1]` as a tuple, so that pairs need no annotation. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export type Tupled = [Tupled, Tupled] | {} | null | undefined | void;

/** What records are taken for when they come from a value of type `any`. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Untyped = any;

/** A partition's records: a real iterator, with `map`, `filter`, `toArray` and the rest. It can be read once. */
export type Partwise<T> = IteratorObject<T, undefined>;

/** One of an RDD's partitions. A subclass of RDD may add whatever its `compute` needs. */
export interface Partition {
  index: number;
}

/** The type of an aggregation that starts from `U`: `0` is any number, and `[]` and `[x]` are lists that will grow. */
export type Growing<U> = U extends []
  ? Untyped[]
  : U extends [infer Item]
    ? Item[]
    : U extends number
      ? number
      : U extends string
        ? string
        : U extends boolean
          ? boolean
          : U extends bigint
            ? bigint
            : U;

/** A function of type `any` fits the first overload, and leaves nothing to infer from. */
export type OrUntyped<Inferred, Result> = [Inferred] extends [never] ? Untyped : Result;

type Pairs<K, V> = RDD<readonly [K, V]>;
type NumPartitions = Count<"numPartitions">;

/** Splits the arguments of a method that takes several RDDs and then something else. */
function splitRDDs(self: unknown, args: unknown[]): [ReturnType<typeof lineageOf>[], unknown[]] {
  const count = Math.max(1, args.findLastIndex((arg) => arg instanceof RDD) + 1);
  return [[self, args[0], ...args.slice(1, count)].map(lineageOf), args.slice(count)];
}

// Some rarer arguments have an overload of their own, so that the method still fits `Array.map`, which passes an index.
// Without `out`, the compiler would work the variance out from all these methods again for each input.
/**
 * A resilient distributed dataset: records in partitions, which are computed from its lineage when an action needs
 * them. Transformations return a new RDD and run nothing. Actions run a job, wait for it, and return a plain value.
 */
export class RDD<out T> {
  /** Unique within its context. */
  readonly id: number;

  /**
   * For a subclass with `getPartitions` and `compute`: pass its one parent, or the context and any parents. A parent
   * behind a `ShuffleDependency` is read in the partitions of that dependency's partitioner.
   */
  constructor(parent: RDD<unknown> | SparkContext, dependencies: (Dependency | RDD<unknown>)[] = []) {
    if (new.target === RDD) throw refuse("extend RDD to make one with new, or use sc.parallelize or sc.textFile");
    const parents = [...(parent instanceof RDD ? [parent] : []), ...dependencies].map((given) => {
      const rdd = lineageOf(given instanceof Dependency ? given.rdd : given);
      if (given instanceof ShuffleDependency) {
        return { rdd, kind: "shuffle", partitioner: shuffle.checkPartitioner(given.partitioner) } as const;
      }
      return {
        rdd,
        kind: given instanceof RDD || given instanceof OneToOneDependency ? "one-to-one" : "narrow",
      } as const;
    });
    const lineage = custom.customLineage(
      this,
      parent instanceof RDD ? parents[0].rdd.context : contextOf(parent),
      parents,
    );
    this.id = lineage.id;
    link(this, lineage);
  }

  // For subclasses

  /** Override this to list the partitions. It runs in the driver, once. */
  getPartitions(): Partition[] {
    throw refuse(`${this.constructor.name} has no getPartitions(); to read an RDD's partitions, use rdd.partitions`);
  }

  /** Override this to make one partition's records. It runs in a task. */
  compute(_split: Partition, _context: TaskContext): Iterable<T> {
    throw refuse(`${this.constructor.name} has no compute(); to read a parent's partition, use parent.iterator(split)`);
  }

  /** In a subclass's `compute`: a partition of this RDD, which has to be one of its parents. */
  iterator(split: Partition, _context?: TaskContext): Partwise<T> {
    return custom.parentIterator(this.id, split);
  }

  /** A parent, in the driver or in `compute`. */
  parent<U = T>(index: number): RDD<U> {
    const id = custom.parentIdOf(this.id, index);
    if (id === undefined) return this.dependencies[index].rdd as RDD<U>;
    return Object.assign(Object.create(RDD.prototype) as RDD<U>, { id });
  }

  firstParent<U = T>(): RDD<U> {
    return this.parent(0);
  }

  // What it is

  get context(): SparkContext {
    return sparkContextOf(lineageOf(this).context);
  }

  get sparkContext(): SparkContext {
    return this.context;
  }

  get name(): string | undefined {
    return lineageOf(this).name;
  }

  set name(name: string | undefined) {
    lineageOf(this).name = name;
  }

  /**
   * Gives it a name, which its descriptor shows.
   * @example sc.range(0, 3).setName("numbers").name // "numbers"
   */
  setName(name: string): this {
    lineageOf(this).name = name;
    return this;
  }

  get partitions(): Partition[] {
    const length = this.getNumPartitions();
    return custom.customPartitions.get(lineageOf(this)) ?? Array.from({ length }, (_, index) => ({ index }));
  }

  /**
   * How many partitions it has, which is how many tasks compute it.
   * @example sc.parallelize([1, 2, 3], 5).getNumPartitions() // 5
   */
  getNumPartitions(): number {
    return lineageOf(this).plan.partitions;
  }

  /** How its keys are spread over its partitions, if that is known. */
  get partitioner(): Partitioner | undefined {
    return lineageOf(this).partitioner;
  }

  get dependencies(): Dependency[] {
    const narrowKinds = { "one-to-one": OneToOneDependency, range: RangeDependency, narrow: NarrowDependency };
    return lineageOf(this).parents.map(({ rdd, kind, partitioner = this.partitioner }) =>
      kind === "shuffle"
        ? new ShuffleDependency(rddOf(rdd), partitioner as Partitioner)
        : new narrowKinds[kind](rddOf(rdd)),
    );
  }

  /** The hosts that hold a partition's input. On one machine there are none to prefer. */
  preferredLocations(_split: Partition): string[] {
    return [];
  }

  /**
   * Its lineage, indented at each shuffle.
   * @example sc.parallelize([1], 1).toDebugString().startsWith("(1) ParallelCollectionRDD") // true
   */
  toDebugString(): string {
    return toDebugString(lineageOf(this));
  }

  toString(): string {
    return isLinked(this) ? String(lineageOf(this)) : `${this.constructor.name}[${this.id}]`;
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }

  // Transformations within partitions

  /**
   * Applies a function to each record. With `preservesPartitioning`, you promise that it leaves the keys alone.
   * @example sc.parallelize([1, 2]).map(x => x * 10).collect() // [10, 20]
   */
  map<U extends Tupled>(f: (record: T) => U, preservesPartitioning: boolean): RDD<U>;
  map<K extends Tupled, V extends Tupled = never>(f: (record: T) => [K, [V]]): RDD<OrUntyped<V, [K, V[]]>>;
  map<U extends Tupled>(f: (record: T) => U): RDD<U>;
  map(f: unknown, preservesPartitioning?: boolean): RDD<unknown> {
    return rddOf(narrow.step(lineageOf(this), "map", f, preservesPartitioning === true));
  }

  /**
   * Turns each record into any number of records.
   * @example sc.parallelize(["a b", "c"]).flatMap(l => l.split(" ")).collect() // ["a", "b", "c"]
   */
  flatMap<U extends Tupled = Untyped>(f: (record: T) => Iterable<U>, preservesPartitioning: boolean): RDD<U>;
  flatMap<U extends Tupled = Untyped>(f: (record: T) => Iterable<U>): RDD<U>;
  flatMap(f: unknown, preservesPartitioning?: boolean): RDD<unknown> {
    return rddOf(narrow.step(lineageOf(this), "flatMap", f, preservesPartitioning === true));
  }

  /**
   * Keeps the records for which the function is true.
   * @example sc.range(0, 5).filter(x => x % 2 === 0).collect() // [0, 2, 4]
   */
  filter<U extends T>(f: (record: T) => record is U): RDD<U>;
  filter(f: (record: T) => unknown): RDD<T>;
  filter(f: (record: T) => unknown): RDD<T> {
    return rddOf(narrow.step(lineageOf(this), "filter", f));
  }

  /**
   * Pairs each record with a key.
   * @example sc.parallelize(["ab"]).keyBy(s => s.length).collect() // [[2, "ab"]]
   */
  keyBy<K extends Tupled>(f: (record: T) => K): RDD<[K, T]> {
    return rddOf(narrow.step(lineageOf(this), "keyBy", f));
  }

  /**
   * Applies a function to each partition's iterator. It may return any iterable.
   * @example sc.range(0, 4, 1, 2).mapPartitions(it => [it.reduce((a, b) => a + b)]).collect() // [1, 5]
   */
  mapPartitions<U extends Tupled = Untyped>(
    f: (records: Partwise<T>) => Iterable<U>,
    preservesPartitioning = false,
  ): RDD<U> {
    return rddOf(narrow.mapPartitions(lineageOf(this), f, { keepsPartitioner: preservesPartitioning }));
  }

  /**
   * `mapPartitions`, with the partition's index.
   * @example sc.range(5, 7, 1, 2).mapPartitionsWithIndex((i, it) => it.map(x => [i, x])).collect() // [[0, 5], [1, 6]]
   */
  mapPartitionsWithIndex<U extends Tupled = Untyped>(
    f: (index: number, records: Partwise<T>) => Iterable<U>,
    preservesPartitioning = false,
  ): RDD<U> {
    return rddOf(
      narrow.mapPartitions(lineageOf(this), f, { withIndex: true, keepsPartitioner: preservesPartitioning }),
    );
  }

  /**
   * `mapPartitions`, with an evaluator that each task makes for itself.
   * @example sc.range(0, 2).mapPartitionsWithEvaluator({ createEvaluator: () => ({ eval: (i, it) => it }) }).count() // 2
   */
  mapPartitionsWithEvaluator<U>(factory: PartitionEvaluatorFactory<T, U>): RDD<U> {
    return rddOf(narrow.mapPartitions(lineageOf(this), narrow.evaluating(factory), { withIndex: true }));
  }

  /**
   * Makes each partition one array.
   * @example sc.range(0, 4, 1, 2).glom().collect() // [[0, 1], [2, 3]]
   */
  glom(): RDD<T[]> {
    return rddOf(narrow.glom(lineageOf(this)));
  }

  /**
   * Sends each partition's records, one a line, through a command, and gives the lines that it prints. After
   * `textFile`, the variables `map_input_file` and `mapreduce_map_input_file` name the partition's file. With
   * `separateWorkingDir`, each task runs it in a temporary directory that links to the files of the current one.
   * `false` as the third argument is PySpark's `checkCode`: the command may then fail.
   * @example sc.parallelize(["b", "a"], 1).pipe("sort").collect() // ["a", "b"]
   */
  pipe(
    command: string | string[],
    env: Record<string, string> | Map<string, string> = {},
    printPipeContext?: PipeOptions<T>["printPipeContext"],
    printRDDElement?: PipeOptions<T>["printRDDElement"],
    separateWorkingDir = false,
    bufferSize?: number,
    encoding?: string,
  ): RDD<string> {
    const options = { printPipeContext, printRDDElement, separateWorkingDir, bufferSize, encoding };
    return rddOf(pipe(lineageOf(this), command, env, options));
  }

  /**
   * Numbers the records from 0. The partitions are counted first, in a job of their own.
   * @example sc.parallelize(["a", "b"]).zipWithIndex().collect() // [["a", 0], ["b", 1]]
   */
  zipWithIndex(): RDD<[T, number]> {
    return rddOf(narrow.zipWithIndex(lineageOf(this)));
  }

  /**
   * Gives each record a number of its own, with gaps, and without an extra job.
   * @example sc.parallelize(["a", "b", "c"], 2).zipWithUniqueId().values().collect() // [0, 1, 3]
   */
  zipWithUniqueId(): RDD<[T, number]> {
    return rddOf(narrow.zipWithUniqueId(lineageOf(this)));
  }

  /**
   * Starts a barrier stage, which needs as many threads as it has partitions.
   * @example sc.range(0, 2, 1, 2).barrier().mapPartitions(() => BarrierTaskContext.get().allGather("x")).count() // 4
   */
  barrier(): RDDBarrier<T> {
    return new RDDBarrier(this);
  }

  // Sampling

  /**
   * Keeps each record with a probability, or with replacement repeats it that many times on average.
   * @example sc.range(1, 11, 1, 1).sample(false, 1).count() // 10
   */
  sample(withReplacement: boolean, fraction: number, seed: Seed = randomSeed()): RDD<T> {
    return rddOf(sampling.sample(lineageOf(this), withReplacement, fraction, seed));
  }

  /**
   * Deals the records at random into RDDs whose sizes follow the weights.
   * @example sc.range(1, 21, 1, 2).randomSplit([3, 1], 11)[1].collect() // [6, 7, 12, 18]
   */
  randomSplit(weights: number[], seed: Seed = randomSeed()): RDD<T>[] {
    return sampling.randomSplit(lineageOf(this), weights, seed).map(rddOf<T>);
  }

  /**
   * An array of exactly `num` random records, or of all if there are fewer and there is no replacement.
   * @example sc.range(0, 100).takeSample(false, 3).length // 3
   */
  takeSample(withReplacement: boolean, num: number, seed: Seed = randomSeed()): T[] {
    return sampling.takeSample(lineageOf(this), withReplacement, num, seed) as T[];
  }

  /**
   * `sample`, with a fraction for each key.
   * @example sc.parallelize([["a", 1], ["b", 2]]).sampleByKey(false, { a: 1, b: 0 }).collect() // [["a", 1]]
   */
  sampleByKey<K, V>(
    this: Pairs<K, V>,
    withReplacement: boolean,
    fractions: Fractions<NoInfer<K>>,
    seed: Seed = randomSeed(),
  ): RDD<[K, V]> {
    return rddOf(sampling.sampleByKey(lineageOf(this), withReplacement, fractions, seed));
  }

  /**
   * Takes exactly `ceil(fraction × count)` records of each key. They are counted first, in a job of their own.
   * @example sc.range(0, 10).keyBy(() => "k").sampleByKeyExact(false, { k: 0.25 }).count() // 3
   */
  sampleByKeyExact<K, V>(
    this: Pairs<K, V>,
    withReplacement: boolean,
    fractions: Fractions<NoInfer<K>>,
    seed: Seed = randomSeed(),
  ): RDD<[K, V]> {
    return rddOf(sampling.sampleByKeyExact(lineageOf(this), withReplacement, fractions, seed));
  }

  // Several RDDs, and the layout of partitions

  /**
   * The records of both, duplicates included.
   * @example sc.range(0, 2).union(sc.range(1, 3)).collect() // [0, 1, 1, 2]
   */
  union<U = T>(other: RDD<U>): RDD<T | U> {
    return rddOf(layout.union(lineageOf(this).context, [this, other].map(lineageOf)));
  }

  /**
   * The distinct records that both have. Shuffles.
   * @example sc.parallelize([1, 1, 2]).intersection(sc.parallelize([1, 3])).collect() // [1]
   */
  intersection(other: RDD<T>, partitioning?: Partitioning): RDD<T> {
    return rddOf(joins.intersection(lineageOf(this), lineageOf(other), partitioning));
  }

  /**
   * The records that the other RDD does not have. Shuffles.
   * @example sc.parallelize([1, 1, 2]).subtract(sc.parallelize([2])).collect() // [1, 1]
   */
  subtract(other: RDD<T>, partitioning?: Partitioning): RDD<T> {
    return rddOf(joins.subtract(lineageOf(this), lineageOf(other), partitioning));
  }

  /**
   * Each record once. Shuffles.
   * @example sc.parallelize([1, 1, 3]).distinct().collect() // [1, 3]
   */
  distinct(numPartitions?: NumPartitions): RDD<T> {
    return rddOf(combine.distinct(lineageOf(this), numPartitions));
  }

  /**
   * Every pair of a record of this RDD and one of the other.
   * @example sc.range(0, 2).cartesian(sc.parallelize(["a"])).collect() // [[0, "a"], [1, "a"]]
   */
  cartesian<U>(other: RDD<U>): RDD<[T, U]> {
    return rddOf(layout.cartesian(lineageOf(this), lineageOf(other)));
  }

  /**
   * Pairs records by position. Both RDDs must have the same number of records in each partition.
   * @example sc.range(0, 2).zip(sc.parallelize(["a", "b"])).collect() // [[0, "a"], [1, "b"]]
   */
  zip<U>(other: RDD<U>): RDD<[T, U]> {
    return rddOf(layout.zip(lineageOf(this), lineageOf(other)));
  }

  /**
   * Applies a function to the same partition of two to four RDDs.
   * @example sc.range(0, 2).zipPartitions(sc.range(5, 7), (a, b) => [...a, ...b]).collect() // [0, 5, 1, 6]
   */
  zipPartitions<B, U extends Tupled>(b: RDD<B>, f: (a: Partwise<T>, b: Partwise<B>) => Iterable<U>): RDD<U>;
  zipPartitions<B, U extends Tupled>(
    b: RDD<B>,
    preservesPartitioning: boolean,
    f: (a: Partwise<T>, b: Partwise<B>) => Iterable<U>,
  ): RDD<U>;
  zipPartitions<B, C, U extends Tupled>(
    b: RDD<B>,
    c: RDD<C>,
    ...rest: [
      ...([] | [preservesPartitioning: boolean]),
      (a: Partwise<T>, b: Partwise<B>, c: Partwise<C>) => Iterable<U>,
    ]
  ): RDD<U>;
  zipPartitions<B, C, D, U extends Tupled>(
    b: RDD<B>,
    c: RDD<C>,
    d: RDD<D>,
    ...rest: [
      ...([] | [preservesPartitioning: boolean]),
      (a: Partwise<T>, b: Partwise<B>, c: Partwise<C>, d: Partwise<D>) => Iterable<U>,
    ]
  ): RDD<U>;
  zipPartitions(...args: unknown[]): RDD<unknown> {
    const [rdds, rest] = splitRDDs(this, args);
    const f = rest.at(-1) as narrow.PartitionFunction;
    return rddOf(layout.zipPartitions(rdds, f, { keepsPartitioner: rest[0] === true }));
  }

  /**
   * `zipPartitions`, with an evaluator that each task makes for itself.
   * @example sc.range(0, 2).zipPartitionsWithEvaluator(sc.range(5, 7), { createEvaluator: () => ({ eval: (i, a, b) => b }) }).first() // 5
   */
  zipPartitionsWithEvaluator<U>(other: RDD<T>, factory: PartitionEvaluatorFactory<T, U>): RDD<U> {
    return rddOf(layout.zipPartitions([this, other].map(lineageOf), narrow.evaluating(factory), { withIndex: true }));
  }

  /**
   * Joins neighbouring partitions, so that there are at most that many. With `shuffle` it is `repartition`.
   * A coalescer chooses the groups itself.
   * @example sc.range(0, 4, 1, 4).coalesce(2).glom().collect() // [[0, 1], [2, 3]]
   */
  coalesce(
    numPartitions: NumPartitions,
    shuffles: boolean | { shuffle?: boolean } = false,
    coalescer?: PartitionCoalescer,
  ): RDD<T> {
    const count = partitionCount(numPartitions, "numPartitions");
    expect(count !== undefined, "a number of partitions", numPartitions);
    if (typeof shuffles === "object") checkOptions(shuffles, ["shuffle"]);
    const rearrange = (typeof shuffles === "object" ? shuffles.shuffle : shuffles)
      ? shuffle.repartition
      : layout.coalesce;
    return rddOf(rearrange(lineageOf(this), count as number, coalescer));
  }

  /**
   * Deals the records into that many partitions. Shuffles.
   * @example sc.range(0, 100).repartition(5).getNumPartitions() // 5
   */
  repartition(numPartitions: NumPartitions): RDD<T> {
    return this.coalesce(numPartitions, true);
  }

  /**
   * Gathers the records that have the same key. Shuffles every record.
   * @example sc.range(0, 4).groupBy(x => x % 2).collect() // [[0, [0, 2]], [1, [1, 3]]]
   */
  groupBy<K extends Tupled>(
    f: (record: T) => K,
    numPartitions: NumPartitions | undefined,
    partitionFunc: PartitionFunc<K>,
  ): RDD<[K, T[]]>;
  groupBy<K extends Tupled>(f: (record: T) => K, partitioning?: Partitioning): RDD<[K, T[]]>;
  groupBy(f: (record: T) => unknown, partitioning?: Partitioning, partitionFunc?: unknown): RDD<unknown> {
    const rdd = lineageOf(this);
    return rddOf(combine.groupBy(rdd, f, shuffle.withFunction(rdd, partitioning, partitionFunc)));
  }

  /**
   * Sorts by a key; equal keys keep their order. Shuffles.
   * @example sc.parallelize([10, 9, 100]).sortBy(x => x, false).collect() // [100, 10, 9]
   */
  sortBy<K>(
    f: (record: T) => K,
    ascending: boolean | SortOptions = true,
    numPartitions?: NumPartitions,
    ordering?: (key: K) => unknown,
  ): RDD<T> {
    return rddOf(sorting.sortBy(lineageOf(this), f, sorting.sortOptions(ascending, numPartitions), ordering));
  }

  // Transformations of pairs

  /**
   * The first of each pair.
   * @example sc.parallelize([["a", 1]]).keys().collect() // ["a"]
   */
  keys<K>(this: Pairs<K, unknown>): RDD<K> {
    return rddOf(narrow.step(lineageOf(this), "keys"));
  }

  /**
   * The second of each pair.
   * @example sc.parallelize([["a", 1]]).values().collect() // [1]
   */
  values<V>(this: Pairs<unknown, V>): RDD<V> {
    return rddOf(narrow.step(lineageOf(this), "values"));
  }

  /**
   * Applies a function to each value, and keeps the partitioner.
   * @example sc.parallelize([["a", 1]]).mapValues(v => v + 1).collect() // [["a", 2]]
   */
  mapValues<K, V, U extends Tupled = never>(this: Pairs<K, V>, f: (value: V) => [U]): RDD<[K, OrUntyped<U, U[]>]>;
  mapValues<K, V, U extends Tupled>(this: Pairs<K, V>, f: (value: V) => U): RDD<[K, U]>;
  mapValues(f: unknown): RDD<unknown> {
    return rddOf(narrow.step(lineageOf(this), "mapValues", f));
  }

  /**
   * Turns each value into any number of values of the same key, and keeps the partitioner.
   * @example sc.parallelize([["a", "xy"]]).flatMapValues(v => v).collect() // [["a", "x"], ["a", "y"]]
   */
  flatMapValues<K, V, U extends Tupled = Untyped>(this: Pairs<K, V>, f: (value: V) => Iterable<U>): RDD<[K, U]> {
    return rddOf(narrow.step(lineageOf(this), "flatMapValues", f));
  }

  /**
   * Moves each pair to the partition of its key. Shuffles, unless the RDD has that partitioner. A count stands for a
   * `HashPartitioner`, or with `partitionFunc` for the remainder of what that gives, here and wherever it follows a count.
   * @example sc.range(0, 4).keyBy(x => x).partitionBy(new HashPartitioner(2)).keys().collect() // [0, 2, 1, 3]
   */
  partitionBy<K, V>(this: Pairs<K, V>, numPartitions: number, partitionFunc: PartitionFunc<K>): RDD<[K, V]>;
  partitionBy<K, V>(this: Pairs<K, V>, partitioner: Partitioner | number): RDD<[K, V]>;
  partitionBy(partitioner: Partitioning, partitionFunc?: unknown): RDD<unknown> {
    return rddOf(shuffle.partitionBy(lineageOf(this), partitioner, partitionFunc));
  }

  /**
   * Merges each key's values, first within each partition and then across them. Shuffles.
   * @example sc.parallelize([["a", 1], ["a", 2]]).reduceByKey((a, b) => a + b).collect() // [["a", 3]]
   */
  reduceByKey<K, V extends Tupled>(this: Pairs<K, V>, f: (a: V, b: V) => V, partitioning?: Partitioning): RDD<[K, V]>;
  reduceByKey<K, V extends Tupled>(
    this: Pairs<K, V>,
    f: (a: V, b: V) => V,
    numPartitions: NumPartitions | undefined,
    partitionFunc: PartitionFunc<K>,
  ): RDD<[K, V]>;
  reduceByKey<K, V extends Tupled>(this: Pairs<K, V>, partitioner: Partitioner, f: (a: V, b: V) => V): RDD<[K, V]>;
  reduceByKey(...args: unknown[]): RDD<unknown> {
    const [[f], partitioning] = shuffle.splitPartitioning(lineageOf(this), args, 1);
    return rddOf(combine.reduceByKey(lineageOf(this), f, partitioning));
  }

  /**
   * `reduceByKey`, starting from a copy of `zero` for each key in each partition. Shuffles.
   * @example sc.parallelize([["a", 1], ["a", 2]], 1).foldByKey(10, (a, b) => a + b).collect() // [["a", 13]]
   */
  foldByKey<K, V extends Tupled>(
    this: Pairs<K, V>,
    zero: NoInfer<V>,
    f: (a: V, b: V) => V,
    partitioning?: Partitioning,
    partitionFunc?: PartitionFunc<K>,
  ): RDD<[K, V]>;
  foldByKey<K, V extends Tupled>(
    this: Pairs<K, V>,
    zero: NoInfer<V>,
    partitioning: Partitioning,
    f: (a: V, b: V) => V,
  ): RDD<[K, V]>;
  foldByKey(zero: unknown, ...args: unknown[]): RDD<unknown> {
    const [[f], partitioning] = shuffle.splitPartitioning(lineageOf(this), args, 1);
    return rddOf(combine.aggregateByKey(lineageOf(this), zero, [f, f], partitioning));
  }

  /**
   * `foldByKey` into another type: `seqOp` adds a value within a partition, and `combOp` merges across them. Shuffles.
   * @example sc.parallelize([["a", 1], ["a", 2]]).aggregateByKey("", (s, v) => s + v, (s, t) => s + t).first() // ["a", "12"]
   */
  aggregateByKey<K, V, U extends Tupled>(
    this: Pairs<K, V>,
    zero: U,
    seqOp: (sum: Growing<U>, value: V) => Growing<U>,
    combOp: (a: Growing<U>, b: Growing<U>) => Growing<U>,
    partitioning?: Partitioning,
    partitionFunc?: PartitionFunc<K>,
  ): RDD<[K, Growing<U>]>;
  aggregateByKey<K, V, U extends Tupled>(
    this: Pairs<K, V>,
    zero: U,
    partitioning: Partitioning,
    seqOp: (sum: Growing<U>, value: V) => Growing<U>,
    combOp: (a: Growing<U>, b: Growing<U>) => Growing<U>,
  ): RDD<[K, Growing<U>]>;
  aggregateByKey(zero: unknown, ...args: unknown[]): RDD<unknown> {
    const rdd = lineageOf(this);
    return rddOf(combine.aggregateByKey(rdd, zero, ...shuffle.splitPartitioning(rdd, args, 2)));
  }

  /**
   * The general aggregation by key, which the others are made of. Shuffles. The last argument is Scala's
   * `mapSideCombine` or PySpark's `partitionFunc`.
   * @example sc.parallelize([["a", 1], ["a", 2]]).combineByKey(v => `${v}`, (c, v) => c + v, (c, d) => c + d).first() // ["a", "12"]
   */
  combineByKey<K, V, C extends Tupled>(
    this: Pairs<K, V>,
    createCombiner: (value: V) => C,
    mergeValue: (combined: Growing<C>, value: V) => Growing<C>,
    mergeCombiners: (a: Growing<C>, b: Growing<C>) => Growing<C>,
    partitioning?: Partitioning,
    mapSideCombine: boolean | PartitionFunc<K> = true,
  ): RDD<[K, Growing<C>]> {
    const functions = { create: createCombiner, mergeValue, ...(mapSideCombine && { mergeCombiners }) };
    const rdd = lineageOf(this);
    return rddOf(combine.combineByKey(rdd, functions, shuffle.withFunction(rdd, partitioning, mapSideCombine)));
  }

  /**
   * Gathers each key's values, in input order. Shuffles every pair: to sum or count, prefer `reduceByKey`.
   * @example sc.parallelize([["a", 1], ["a", 2]]).groupByKey().collect() // [["a", [1, 2]]]
   */
  groupByKey<K, V>(
    this: Pairs<K, V>,
    numPartitions: NumPartitions | undefined,
    partitionFunc: PartitionFunc<K>,
  ): RDD<[K, V[]]>;
  groupByKey<K, V>(this: Pairs<K, V>, partitioning?: Partitioning): RDD<[K, V[]]>;
  groupByKey(partitioning?: Partitioning, partitionFunc?: unknown): RDD<unknown> {
    const rdd = lineageOf(this);
    return rddOf(combine.groupByKey(rdd, shuffle.withFunction(rdd, partitioning, partitionFunc)));
  }

  /**
   * For each key, its values in each of two to four RDDs. Shuffles those that are not partitioned alike.
   * @example sc.parallelize([["a", 1]]).cogroup(sc.parallelize([["a", "x"]])).collect() // [["a", [[1], ["x"]]]]
   */
  cogroup<K, V, W>(this: Pairs<K, V>, other: Pairs<K, W>, partitioning?: Partitioning): RDD<[K, [V[], W[]]]>;
  cogroup<K, V, W, X>(this: Pairs<K, V>, ...args: [Pairs<K, W>, Pairs<K, X>, Partitioning?]): RDD<[K, [V[], W[], X[]]]>;
  cogroup<K, V, W, X, Y>(
    this: Pairs<K, V>,
    ...args: [Pairs<K, W>, Pairs<K, X>, Pairs<K, Y>, Partitioning?]
  ): RDD<[K, [V[], W[], X[], Y[]]]>;
  cogroup(...args: unknown[]): RDD<unknown> {
    const [rdds, [partitioning]] = splitRDDs(this, args);
    return rddOf(joins.cogroup(rdds, partitioning as Partitioning));
  }

  /**
   * Another name for `cogroup`.
   * Shuffles.
   * @example sc.parallelize([["a", 1]]).groupWith(sc.parallelize([["a", 2]])).first() // ["a", [[1], [2]]]
   */
  groupWith<K, V, W>(this: Pairs<K, V>, other: Pairs<K, W>): RDD<[K, [V[], W[]]]>;
  groupWith<K, V, W, X>(this: Pairs<K, V>, ...others: [Pairs<K, W>, Pairs<K, X>]): RDD<[K, [V[], W[], X[]]]>;
  groupWith<K, V, W, X, Y>(
    this: Pairs<K, V>,
    ...others: [Pairs<K, W>, Pairs<K, X>, Pairs<K, Y>]
  ): RDD<[K, [V[], W[], X[], Y[]]]>;
  groupWith(...others: unknown[]): RDD<unknown> {
    return rddOf(joins.cogroup([this, ...others].map(lineageOf)));
  }

  /**
   * Every pair of values that share a key. Shuffles as `cogroup` does.
   * @example sc.parallelize([["a", 1], ["b", 2]]).join(sc.parallelize([["a", "x"]])).collect() // [["a", [1, "x"]]]
   */
  join<K, V, W>(this: Pairs<K, V>, other: Pairs<K, W>, partitioning?: Partitioning): RDD<[K, [V, W]]> {
    return rddOf(joins.join(lineageOf(this), lineageOf(other), "neither", partitioning));
  }

  /**
   * `join`, keeping this RDD's pairs that have no match.
   * Shuffles as `cogroup` does.
   * @example sc.parallelize([["b", 2]]).leftOuterJoin(sc.parallelize([["a", "x"]])).collect() // [["b", [2, undefined]]]
   */
  leftOuterJoin<K, V, W>(
    this: Pairs<K, V>,
    other: Pairs<K, W>,
    partitioning?: Partitioning,
  ): RDD<[K, [V, W | undefined]]> {
    return rddOf(joins.join(lineageOf(this), lineageOf(other), "left", partitioning));
  }

  /**
   * `join`, keeping the other RDD's pairs that have no match.
   * Shuffles as `cogroup` does.
   * @example sc.parallelize([["b", 2]]).rightOuterJoin(sc.parallelize([["a", "x"]])).collect() // [["a", [undefined, "x"]]]
   */
  rightOuterJoin<K, V, W>(
    this: Pairs<K, V>,
    other: Pairs<K, W>,
    partitioning?: Partitioning,
  ): RDD<[K, [V | undefined, W]]> {
    return rddOf(joins.join(lineageOf(this), lineageOf(other), "right", partitioning));
  }

  /**
   * `join`, keeping the pairs of both that have no match.
   * Shuffles as `cogroup` does.
   * @example sc.parallelize([["b", 2]]).fullOuterJoin(sc.parallelize([["a", "x"]])).count() // 2
   */
  fullOuterJoin<K, V, W>(
    this: Pairs<K, V>,
    other: Pairs<K, W>,
    partitioning?: Partitioning,
  ): RDD<[K, [V | undefined, W | undefined]]> {
    return rddOf(joins.join(lineageOf(this), lineageOf(other), "both", partitioning));
  }

  /**
   * The pairs whose keys the other RDD does not have. Shuffles as `cogroup` does.
   * @example sc.parallelize([["a", 1], ["b", 2]]).subtractByKey(sc.parallelize([["a", 0]])).collect() // [["b", 2]]
   */
  subtractByKey<K, V>(this: Pairs<K, V>, other: Pairs<K, unknown>, partitioning?: Partitioning): RDD<[K, V]> {
    return rddOf(joins.subtractByKey(lineageOf(this), lineageOf(other), partitioning));
  }

  /**
   * Sorts by key, or by what `keyFunc` makes of it; equal keys keep their order. Samples the keys in a job of its own,
   * and shuffles.
   * @example sc.parallelize([["b", 1], ["a", 2]]).sortByKey().collect() // [["a", 2], ["b", 1]]
   */
  sortByKey<K, V>(
    this: Pairs<K, V>,
    ascending: boolean | SortOptions = true,
    numPartitions?: NumPartitions,
    keyFunc?: (key: K) => unknown,
  ): RDD<[K, V]> {
    return rddOf(sorting.sortByKey(lineageOf(this), sorting.sortOptions(ascending, numPartitions), keyFunc));
  }

  /**
   * `partitionBy`, with each partition sorted by key, or by what `keyFunc` makes of it. Shuffles.
   * @example sc.parallelize([3, 2, 1]).keyBy(x => x).repartitionAndSortWithinPartitions(new HashPartitioner(2)).keys().collect() // [2, 1, 3]
   */
  repartitionAndSortWithinPartitions<K, V>(
    this: Pairs<K, V>,
    partitioner: Partitioner,
    ascending: boolean,
    keyFunc?: (key: K) => unknown,
  ): RDD<[K, V]>;
  repartitionAndSortWithinPartitions<K, V>(
    this: Pairs<K, V>,
    numPartitions?: NumPartitions,
    partitionFunc?: PartitionFunc<K>,
    ascending?: boolean,
    keyFunc?: (key: K) => unknown,
  ): RDD<[K, V]>;
  repartitionAndSortWithinPartitions<K, V>(this: Pairs<K, V>, partitioner: Partitioner): RDD<[K, V]>;
  repartitionAndSortWithinPartitions(...args: unknown[]): RDD<unknown> {
    return rddOf(sorting.repartitionAndSort(lineageOf(this), args));
  }

  /**
   * The pairs with keys from `lower` to `upper`, inclusive. Of a sorted RDD it reads only the partitions in range.
   * @example sc.range(0, 9).keyBy(x => x).filterByRange(3, 4).keys().collect() // [3, 4]
   */
  filterByRange<K, V>(this: Pairs<K, V>, lower: NoInfer<K>, upper: NoInfer<K>): RDD<[K, V]> {
    return rddOf(sorting.filterByRange(lineageOf(this), lower, upper));
  }

  /**
   * About how many distinct values each key has. Shuffles.
   * @example sc.parallelize([["a", 1], ["a", 1], ["a", 2]]).countApproxDistinctByKey().collect() // [["a", 2]]
   */
  countApproxDistinctByKey<K>(
    this: Pairs<K, unknown>,
    relativeSD?: number,
    partitioning?: Partitioning,
  ): RDD<[K, number]>;
  countApproxDistinctByKey<K>(
    this: Pairs<K, unknown>,
    p: number,
    sp: number,
    partitioner: Partitioner,
  ): RDD<[K, number]>;
  countApproxDistinctByKey(accuracy = 0.05, partitioning?: Partitioning, partitioner?: Partitioner): RDD<unknown> {
    const given = partitioner ? { p: accuracy } : { relativeSD: accuracy };
    return rddOf(distinctCounts.countApproxDistinctByKey(lineageOf(this), given, partitioner ?? partitioning));
  }

  // Actions

  /**
   * All the records, in the driver. With a function it is a transformation instead, as with Scala's partial
   * functions: it maps each record and drops the results that are `undefined`.
   * @example sc.range(0, 3).collect() // [0, 1, 2]
   */
  collect(): T[];
  collect<U extends Tupled>(f: (record: T) => U | undefined): RDD<U>;
  collect(f?: unknown): unknown {
    return f === undefined ? perform(lineageOf(this), gather.collect()) : rddOf(narrow.mapDefined(lineageOf(this), f));
  }

  /**
   * The records, fetched one partition at a time. With `prefetchPartitions`, the next is computed meanwhile.
   * @example [...sc.range(0, 3).toLocalIterator()] // [0, 1, 2]
   */
  toLocalIterator(prefetchPartitions = false): Partwise<T> {
    return gather.toLocalIterator(lineageOf(this), prefetchPartitions === true) as Partwise<T>;
  }

  /**
   * How many records there are.
   * @example sc.range(0, 3).count() // 3
   */
  count(): number {
    return perform(lineageOf(this), gather.count());
  }

  /**
   * The first `num` records. It reads no more than it needs.
   * @example sc.range(0, 1e12).take(2) // [0, 1]
   */
  take(num: number): T[] {
    return perform(lineageOf(this), gather.take(num)) as T[];
  }

  /**
   * The first record.
   * @example sc.range(5, 9).first() // 5
   */
  first(): T {
    return gather.only(this.take(1));
  }

  /**
   * Whether there are no records.
   * @example sc.range(0, 0).isEmpty() // true
   */
  isEmpty(): boolean {
    return this.take(1).length === 0;
  }

  /**
   * The `num` smallest records, by a key if one is given.
   * @example sc.parallelize([3, 1, 2]).takeOrdered(2) // [1, 2]
   */
  takeOrdered(num: number, by?: (record: T) => unknown): T[] {
    return sorting.takeOrdered(lineageOf(this), num, true, by) as T[];
  }

  /**
   * The `num` largest records, by a key if one is given.
   * @example sc.parallelize(["a", "ccc", "bb"]).top(2, s => s.length) // ["ccc", "bb"]
   */
  top(num: number, by?: (record: T) => unknown): T[] {
    return sorting.takeOrdered(lineageOf(this), num, false, by) as T[];
  }

  /**
   * The smallest record, by a key if one is given.
   * @example sc.parallelize([3, 1, 2]).min() // 1
   */
  min(by?: (record: T) => unknown): T {
    return gather.only(perform(lineageOf(this), sorting.shortlist(1, true, by))) as T;
  }

  /**
   * The largest record, by a key if one is given.
   * @example sc.parallelize([3, 1, 2]).max(x => -x) // 1
   */
  max(by?: (record: T) => unknown): T {
    return gather.only(perform(lineageOf(this), sorting.shortlist(1, false, by))) as T;
  }

  /**
   * Merges the records into one, within each partition and then in partition order.
   * @example sc.range(1, 5).reduce((a, b) => a * b) // 24
   */
  reduce(f: (a: T, b: T) => T): T;
  reduce(f: (a: T, b: T) => T, ...initial: unknown[]): T {
    expect(initial.length === 0, "only a function (to start from a value, use fold)", initial[0]);
    return folds.aggregate(lineageOf(this), [], [f, f]) as T;
  }

  /**
   * `reduce`, starting from a copy of `zero` in each partition and once more in the driver.
   * @example sc.range(1, 4, 1, 2).fold(10, (a, b) => a + b) // 36
   */
  fold(zero: T, f: (a: T, b: T) => T): T {
    return folds.aggregate(lineageOf(this), [zero], [f, f]) as T;
  }

  /**
   * `fold` into another type: `seqOp` adds a record within a partition, and `combOp` merges across them.
   * @example sc.range(1, 4).aggregate([0, 0], ([s, n], x) => [s + x, n + 1], (a, b) => [a[0] + b[0], a[1] + b[1]]) // [6, 3]
   */
  aggregate<U extends Tupled>(
    zero: U,
    seqOp: (sum: Growing<U>, record: T) => Growing<U>,
    combOp: (a: Growing<U>, b: Growing<U>) => Growing<U>,
  ): Growing<U> {
    return folds.aggregate(lineageOf(this), [zero], [seqOp, combOp]) as Growing<U>;
  }

  /**
   * `reduce` in `depth` rounds, so that few results reach the driver.
   * @example sc.range(0, 100, 1, 10).treeReduce((a, b) => a + b) // 4950
   */
  treeReduce(f: (a: T, b: T) => T, depth = 2): T {
    return folds.treeAggregate(lineageOf(this), [], [f, f], depth) as T;
  }

  /**
   * `aggregate` in `depth` rounds, so that few results reach the driver, or with `finalAggregateOnExecutor` only one.
   * @example sc.range(0, 100, 1, 10).treeAggregate(0, n => n + 1, (a, b) => a + b) // 100
   */
  treeAggregate<U extends Tupled>(
    zero: U,
    seqOp: (sum: Growing<U>, record: T) => Growing<U>,
    combOp: (a: Growing<U>, b: Growing<U>) => Growing<U>,
    depth = 2,
    finalAggregateOnExecutor = false,
  ): Growing<U> {
    return folds.treeAggregate(
      lineageOf(this),
      [zero],
      [seqOp, combOp],
      depth,
      finalAggregateOnExecutor === true,
    ) as Growing<U>;
  }

  /**
   * Runs a function on each record, in the tasks.
   * @example const n = sc.longAccumulator(); sc.range(0, 3).foreach(() => n.add(1)); n.value // 3
   */
  foreach(f: (record: T) => void): void {
    perform(lineageOf(this), gather.foreach(f));
  }

  /**
   * Runs a function on each partition's iterator, in the tasks.
   * @example const n = sc.longAccumulator(); sc.range(0, 9, 1, 3).foreachPartition(() => n.add(1)); n.value // 3
   */
  foreachPartition(f: (records: Partwise<T>) => void): void {
    perform(lineageOf(this), gather.foreachPartition(f));
  }

  /**
   * How often each record occurs. Shuffles.
   * @example sc.parallelize(["a", "b", "a"]).countByValue().get("a") // 2
   */
  countByValue(): Map<T, number> {
    return gather.countByKey(combine.asKeys(lineageOf(this))) as Map<T, number>;
  }

  /**
   * About how many distinct records there are, with a relative error of about `relativeSD`.
   * @example sc.parallelize([1, 1, 2]).countApproxDistinct() // 2
   */
  countApproxDistinct(relativeSD?: number): number;
  countApproxDistinct(p: number, sp: number): number;
  countApproxDistinct(accuracy = 0.05, sp?: number): number {
    return distinctCounts.countApproxDistinct(
      lineageOf(this),
      sp === undefined ? { relativeSD: accuracy } : { p: accuracy },
    );
  }

  // Exploring: Spark's RDDs have none of these

  /**
   * Draws the first records as a table. Without `truncate`, long cells are wrapped.
   * @example sc.csvFile("cities.csv").show(5) // undefined
   */
  show(count = 20, truncate = true): void {
    show(lineageOf(this), count, truncate);
  }

  /**
   * Draws a summary of each column, from one pass: type, missing, distinct, range, mean, quartiles, commonest values.
   * @example sc.csvFile("cities.csv").describe() // undefined
   */
  describe(): void {
    describe(lineageOf(this));
  }

  /**
   * Draws a histogram of numbers, bars of other values, or with `y` too a line, a scatter plot or bars of sums.
   * Pairs need neither `x` nor `y`. `svg` names a file to save it in.
   * @example sc.csvFile("cities.csv").plot("city", "people") // undefined
   */
  plot<R>(this: RDD<R>, options?: PlotOptions<R>): void;
  plot<R>(this: RDD<R>, x: Axis<R>, options?: PlotOptions<R>): void;
  plot<R>(this: RDD<R>, x: Axis<R>, y: Axis<R>, options?: PlotOptions<R>): void;
  plot(...args: unknown[]): void {
    plot(lineageOf(this), args);
  }

  // Saving: each writes a directory with one file for each partition, which must not exist yet unless `overwrite` is set

  /**
   * Writes a line for each record, perhaps packed with a codec.
   * @example sc.range(0, 2).saveAsTextFile("lines", "gzip"); sc.textFile("lines").collect() // ["0", "1"]
   */
  saveAsTextFile(path: string, codec?: string | FileSaveOptions): void {
    saveAs(lineageOf(this), "text", path, codec);
  }

  /**
   * Writes any values that can travel, for `sc.objectFile` to read.
   * @example sc.parallelize([new Set([1])]).saveAsObjectFile("sets"); sc.objectFile<Set<number>>("sets").first().has(1) // true
   */
  saveAsObjectFile(path: string, options?: SaveOptions): void {
    saveAs(lineageOf(this), "objects", path, options);
  }

  /**
   * Writes pairs as a SequenceFile. The classes of keys and values are inferred, or named in the options.
   * @example sc.parallelize([["a", 1]]).saveAsSequenceFile("pairs"); sc.sequenceFile("pairs").collect() // [["a", 1]]
   */
  saveAsSequenceFile<K, V>(this: Pairs<K, V>, path: string, codec?: string | SequenceSaveOptions): void {
    saveAs(lineageOf(this), "sequence", path, codec);
  }

  /**
   * Writes a row for each record. An object's fields are its columns, and an array's are `_1`, `_2` and so on.
   * Like text, JSON and Parquet, it goes into one file in place of a directory with `{ single: true }`.
   * @example sc.parallelize([{ n: 1 }], 1).saveAsCsvFile("table"); sc.textFile("table").collect() // ["n", "1"]
   */
  saveAsCsvFile(path: string, codec?: string | CsvSaveOptions): void {
    saveAs(lineageOf(this), "csv", path, codec);
  }

  /**
   * Writes JSON Lines.
   * @example sc.parallelize([{ n: 1 }]).saveAsJsonFile("events"); sc.textFile("events").collect() // ['{"n":1}']
   */
  saveAsJsonFile(path: string, codec?: string | FileSaveOptions): void {
    saveAs(lineageOf(this), "json", path, codec);
  }

  /**
   * Writes Parquet, with a schema that fits all the records, and by default with snappy.
   * @example sc.parallelize([{ n: [1] }]).saveAsParquetFile("columns"); sc.parquetFile("columns").collect() // [{ n: [1] }]
   */
  saveAsParquetFile(path: string, codec?: string | FileSaveOptions): void {
    saveAs(lineageOf(this), "parquet", path, codec);
  }

  /**
   * Writes Avro, with a schema that fits all the records, and by default with snappy.
   * @example sc.parallelize([{ n: 1.5 }]).saveAsAvroFile("rows"); sc.avroFile("rows").collect() // [{ n: 1.5 }]
   */
  saveAsAvroFile(path: string, codec?: string | PackedSaveOptions): void {
    saveAs(lineageOf(this), "avro", path, codec);
  }

  // Saving to other stores

  /**
   * Writes pairs to files with an output format of Hadoop's old API, in the JVM. Classes that are not named are inferred.
   * A text after the format is a codec. PySpark's order, with the format before the classes, works too.
   */
  saveAsHadoopFile<K, V>(this: Pairs<K, V>, path: string, outputFormat: string, conf?: HadoopSettings | string): void;
  saveAsHadoopFile<K, V>(
    this: Pairs<K, V>,
    path: string,
    keyClass: string,
    valueClass: string,
    outputFormat: string,
    conf?: HadoopSettings | string,
    codec?: string,
  ): void;
  saveAsHadoopFile<K, V>(this: Pairs<K, V>, path: string, ...args: [...PythonFormat, codec?: string]): void;
  saveAsHadoopFile(path: string, ...args: unknown[]): void {
    hadoop.saveAsFile(lineageOf(this), path, args, false);
  }

  /** The same for Hadoop's new API. */
  saveAsNewAPIHadoopFile<K, V>(this: Pairs<K, V>, path: string, outputFormat: string, conf?: HadoopSettings): void;
  saveAsNewAPIHadoopFile<K, V>(
    this: Pairs<K, V>,
    path: string,
    keyClass: string,
    valueClass: string,
    outputFormat: string,
    conf?: HadoopSettings,
  ): void;
  saveAsNewAPIHadoopFile<K, V>(this: Pairs<K, V>, path: string, ...args: PythonFormat): void;
  saveAsNewAPIHadoopFile(path: string, ...args: unknown[]): void {
    hadoop.saveAsFile(lineageOf(this), path, args, true);
  }

  /** Writes pairs with the output format of Hadoop's old API that the settings name, to wherever they say. */
  saveAsHadoopDataset<K, V>(this: Pairs<K, V>, conf: HadoopSettings): void;
  saveAsHadoopDataset(conf: HadoopSettings, keyConverter?: unknown, valueConverter?: unknown): void {
    refuseConverters(keyConverter, valueConverter);
    hadoop.saveAsDataset(lineageOf(this), conf, false);
  }

  /** The same for Hadoop's new API. */
  saveAsNewAPIHadoopDataset<K, V>(this: Pairs<K, V>, conf: HadoopSettings): void;
  saveAsNewAPIHadoopDataset(conf: HadoopSettings, keyConverter?: unknown, valueConverter?: unknown): void {
    refuseConverters(keyConverter, valueConverter);
    hadoop.saveAsDataset(lineageOf(this), conf, true);
  }

  /** Writes a row of an existing Cassandra table for each object, or for each array of the `columns`. */
  saveToCassandra(keyspace: string, table: string, columns: string[] | { columns?: string[] } = {}): void {
    saveToCassandra(lineageOf(this), keyspace, table, columns);
  }

  /** Writes pairs of a row's key and an object of its cells, by `family:qualifier`, to an existing HBase table. */
  saveToHBase<K, V>(this: Pairs<K, V>, name: string, options: HBaseOptions = {}): void {
    saveToHBase(lineageOf(this), name, options);
  }

  // Actions on pairs

  /**
   * How many pairs each key has. Shuffles.
   * @example sc.parallelize([["a", 1], ["a", 2]]).countByKey().get("a") // 2
   */
  countByKey<K>(this: Pairs<K, unknown>): Map<K, number> {
    return gather.countByKey(lineageOf(this)) as Map<K, number>;
  }

  /**
   * The pairs as a Map, which keeps each key's last value.
   * @example sc.parallelize([[["a", 1], "x"]]).collectAsMap().get(["a", 1]) // "x"
   */
  collectAsMap<K, V>(this: Pairs<K, V>): Map<K, V> {
    return gather.collectAsMap(lineageOf(this)) as Map<K, V>;
  }

  /**
   * `reduceByKey` into a Map in the driver, with no shuffle.
   * @example sc.parallelize([["a", 1], ["a", 2]]).reduceByKeyLocally((a, b) => a + b).get("a") // 3
   */
  reduceByKeyLocally<K, V extends Tupled>(this: Pairs<K, V>, f: (a: V, b: V) => V): Map<K, V> {
    return gather.reduceByKeyLocally(lineageOf(this), f) as Map<K, V>;
  }

  /**
   * One key's values. With a partitioner it reads one partition.
   * @example sc.parallelize([["a", 1], ["b", 2], ["a", 3]]).lookup("a") // [1, 3]
   */
  lookup<K, V>(this: Pairs<K, V>, key: NoInfer<K>): V[] {
    return gather.lookup(lineageOf(this), key) as V[];
  }

  // Actions on numbers

  /**
   * The sum.
   * @example sc.range(1, 4).sum() // 6
   */
  sum(this: RDD<number>): number {
    return statistics.sum(lineageOf(this));
  }

  /**
   * Count, mean, variance and extremes, in one pass.
   * @example sc.range(1, 4).stats().max // 3
   */
  stats(this: RDD<number>): StatCounter {
    return statistics.stats(lineageOf(this));
  }

  /**
   * The mean.
   * @example sc.range(1, 4).mean() // 2
   */
  mean(this: RDD<number>): number {
    return this.stats().mean;
  }

  /**
   * The population variance.
   * @example sc.parallelize([1, 5]).variance() // 4
   */
  variance(this: RDD<number>): number {
    return this.stats().variance;
  }

  /**
   * The population standard deviation.
   * @example sc.parallelize([1, 5]).stdev() // 2
   */
  stdev(this: RDD<number>): number {
    return this.stats().stdev;
  }

  /**
   * Another name for `variance`.
   * @example sc.parallelize([1, 3]).popVariance() // 1
   */
  popVariance(this: RDD<number>): number {
    return this.variance();
  }

  /**
   * Another name for `stdev`.
   * @example sc.parallelize([1, 3]).popStdev() // 1
   */
  popStdev(this: RDD<number>): number {
    return this.stdev();
  }

  /**
   * The variance of a sample, which divides by `n - 1`.
   * @example sc.parallelize([1, 5]).sampleVariance() // 8
   */
  sampleVariance(this: RDD<number>): number {
    return this.stats().sampleVariance;
  }

  /**
   * The standard deviation of a sample, which divides by `n - 1`.
   * @example sc.parallelize([1, 3, 5]).sampleStdev() // 2
   */
  sampleStdev(this: RDD<number>): number {
    return this.stats().sampleStdev;
  }

  /**
   * Counts in even buckets, with their edges, or counts between the given edges. Only the last includes its top edge.
   * A last edge of NaN takes NaN and all larger numbers. With `evenBuckets`, only the outer edges are looked at.
   * @example sc.range(0, 5).histogram(2) // [[0, 2, 4], [2, 3]]
   */
  histogram(this: RDD<number>, bucketCount: number): [edges: number[], counts: number[]];
  histogram(this: RDD<number>, edges: number[], evenBuckets?: boolean): number[];
  histogram(buckets: number | number[], evenBuckets = false): unknown {
    return histogram(lineageOf(this), buckets, evenBuckets === true);
  }

  // Actions with a deadline, in milliseconds

  /**
   * `count`, estimated from the partitions that finish in time.
   * @example sc.range(0, 9).countApprox(1000).getFinalValue().mean // 9
   */
  countApprox(timeout: number, confidence = 0.95): PartialResult<BoundedDouble> {
    return approximate.countApprox(lineageOf(this), { timeout, confidence });
  }

  /**
   * `countByValue`, estimated from the partitions that finish in time.
   * @example sc.parallelize(["a", "a"]).countByValueApprox(1000).getFinalValue().get("a")?.mean // 2
   */
  countByValueApprox(timeout: number, confidence = 0.95): PartialResult<Map<T, BoundedDouble>> {
    return approximate.countByValueApprox(lineageOf(this), { timeout, confidence });
  }

  /**
   * `countByKey`, estimated from the partitions that finish in time.
   * @example sc.parallelize([["a", 1]]).countByKeyApprox(1000).getFinalValue().get("a")?.mean // 1
   */
  countByKeyApprox<K>(
    this: Pairs<K, unknown>,
    timeout: number,
    confidence = 0.95,
  ): PartialResult<Map<K, BoundedDouble>> {
    return approximate.countByKeyApprox(lineageOf(this), { timeout, confidence });
  }

  /**
   * `sum`, estimated from the partitions that finish in time.
   * @example sc.range(1, 4).sumApprox(1000).getFinalValue().mean // 6
   */
  sumApprox(this: RDD<number>, timeout: number, confidence = 0.95): PartialResult<BoundedDouble> {
    return approximate.statisticApprox(lineageOf(this), "sum", { timeout, confidence });
  }

  /**
   * `mean`, estimated from the partitions that finish in time.
   * @example sc.range(1, 4).meanApprox(1000).getFinalValue().mean // 2
   */
  meanApprox(this: RDD<number>, timeout: number, confidence = 0.95): PartialResult<BoundedDouble> {
    return approximate.statisticApprox(lineageOf(this), "mean", { timeout, confidence });
  }

  // Actions in the background

  /**
   * `collect`, as a promise that can be cancelled.
   * @example await sc.range(0, 2).collectAsync() // [0, 1]
   */
  collectAsync(): FutureAction<T[]> {
    return performAsync(lineageOf(this), gather.collect()) as FutureAction<T[]>;
  }

  /**
   * `count`, as a promise that can be cancelled.
   * @example await sc.range(0, 2).countAsync() // 2
   */
  countAsync(): FutureAction<number> {
    return performAsync(lineageOf(this), gather.count());
  }

  /**
   * `take`, as a promise that can be cancelled.
   * @example await sc.range(0, 9).takeAsync(2) // [0, 1]
   */
  takeAsync(num: number): FutureAction<T[]> {
    return performAsync(lineageOf(this), gather.take(num)) as FutureAction<T[]>;
  }

  /**
   * `foreach`, as a promise that can be cancelled.
   * @example const n = sc.longAccumulator(); await sc.range(0, 3).foreachAsync(x => n.add(x)); n.value // 3
   */
  foreachAsync(f: (record: T) => void): FutureAction<void> {
    return performAsync(lineageOf(this), gather.foreach(f));
  }

  /**
   * `foreachPartition`, as a promise that can be cancelled.
   * @example const n = sc.longAccumulator(); await sc.range(0, 9, 1, 3).foreachPartitionAsync(() => n.add(1)); n.value // 3
   */
  foreachPartitionAsync(f: (records: Partwise<T>) => void): FutureAction<void> {
    return performAsync(lineageOf(this), gather.foreachPartition(f));
  }

  // Persistence

  /**
   * Keeps each partition once it has been computed. When memory runs short, the least recently used go to disk or,
   * if the level has no disk, are computed again.
   * @example sc.range(0, 3).persist(StorageLevel.DISK_ONLY).getStorageLevel().useDisk // true
   */
  persist(level: StorageLevel = StorageLevel.MEMORY_ONLY): this {
    persistence.persist(lineageOf(this), level);
    return this;
  }

  /**
   * `persist` in memory only.
   * @example const r = sc.range(0, 3).map(Math.random).cache(); r.sum() === r.sum() // true
   */
  cache(): this {
    return this.persist();
  }

  /**
   * Drops its cached partitions, and stops caching it.
   * @example sc.range(0, 3).cache().unpersist().getStorageLevel().useMemory // false
   */
  unpersist(_blocking?: boolean): this {
    persistence.unpersist(lineageOf(this));
    return this;
  }

  /**
   * @example sc.range(0, 3).cache().getStorageLevel().useMemory // true
   */
  getStorageLevel(): StorageLevel {
    return lineageOf(this).level;
  }

  /**
   * After its next action, saves it under `sc.setCheckpointDir` and forgets its parents. Cache it to compute it once.
   * @example sc.setCheckpointDir("kept"); const r = sc.range(0, 3); r.checkpoint(); r.count(); r.isCheckpointed() // true
   */
  checkpoint(): void {
    persistence.markForCheckpoint(lineageOf(this), false);
  }

  /**
   * After its next action, keeps it in the executors' cache and forgets its parents. It is lost if an executor is.
   * @example const r = sc.range(0, 3).localCheckpoint(); r.count(); r.isCheckpointed() // true
   */
  localCheckpoint(): this {
    persistence.markForCheckpoint(lineageOf(this), true);
    return this;
  }

  isCheckpointed(): boolean {
    return lineageOf(this).checkpoint?.done ?? false;
  }

  /** The directory of its checkpoint, which `sc.checkpointFile` reads. */
  getCheckpointFile(): string | undefined {
    return lineageOf(this).checkpoint?.file;
  }

  /** Deletes the shuffle files behind it, as far back as an RDD that is cached. They are made again if needed. */
  cleanShuffleDependencies(_blocking?: boolean): void {
    persistence.cleanShuffles(lineageOf(this));
  }
}

guardMethods(RDD);

handleClasses.RDD = RDD;
