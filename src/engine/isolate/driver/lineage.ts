// The state behind an RDD: how Spark would name it, what it depends on, and how to plan it.
import type { CachedSize } from "../../protocol/services";
import type { Partitioner } from "../core/partitioner";
import { StorageLevel } from "../core/storage-level";
import { host } from "../platform/bridge";
import { CallSite } from "../platform/stack";
import type { Context } from "./context";
import { type Plan, postOrder } from "./plan";
import { lease } from "../platform/resources";

export interface Parent {
  rdd: Lineage;
  /** The class of Spark's dependency. */
  kind: "one-to-one" | "range" | "narrow" | "shuffle";
  /** A shuffle's partitioner, if it is not the child's own. */
  partitioner?: Partitioner;
}

export interface Checkpoint {
  local: boolean;
  done: boolean;
  file?: string;
  /** Stores the RDD's partitions, and cuts it off from its parents. */
  make(): void;
}

export interface LineageParts {
  className: string;
  parents?: Parent[];
  partitioner?: Partitioner;
  /** Called when the plan is first needed, and again whenever a parent's plan has changed. */
  build(parents: Plan[], site: CallSite): Plan;
  /** For an RDD that reads files: whether they are no longer as they were when it was planned. */
  hasChanged?(): boolean;
  /** For an RDD that reads a table: its columns in the files' order, as they were when it was last planned. */
  columnNames?(): string[];
}

/** How many of the tables that an RDD comes from have a say in the order of its columns. */
const MOST_TABLES = 8;

export class Lineage {
  readonly context: Context;
  readonly id: number;
  readonly className: string;
  readonly site = new CallSite();
  parents: Parent[];
  partitioner: Partitioner | undefined;
  level = StorageLevel.NONE;
  checkpoint: Checkpoint | undefined;
  /** How many actions have computed all of it. See `performance-hints.ts`. */
  timesComputed = 0;
  #name: string | undefined;
  #parts: Pick<LineageParts, "build" | "hasChanged"> | undefined;
  #readsFiles: boolean;
  readonly #tables: (() => string[])[];
  #plan: Plan | undefined;
  #builtFrom: Plan[] = [];

  constructor(context: Context, parts: LineageParts) {
    const { className, parents = [], partitioner, build, hasChanged, columnNames } = parts;
    for (const owner of [context, ...parents.map(({ rdd }) => rdd.context)]) owner.assertRunning();
    this.context = context;
    this.id = context.newRddId();
    this.className = className;
    this.parents = parents;
    this.partitioner = partitioner;
    this.#parts = { build, hasChanged };
    this.#readsFiles = hasChanged !== undefined || parents.some(({ rdd }) => rdd.#readsFiles);
    this.#tables = columnNames
      ? [columnNames]
      : [...new Set(parents.flatMap(({ rdd }) => rdd.#tables))].slice(0, MOST_TABLES);
  }

  /** The columns of the tables that it comes from, in their files' order. It has to have been planned. */
  fileColumns(): string[] {
    return [...new Set(this.#tables.flatMap((columnNames) => columnNames()))];
  }

  get name(): string | undefined {
    return this.#name;
  }

  set name(name: string | undefined) {
    this.#name = name;
    if (this.#plan) this.#plan.rdd = this.title;
  }

  get title(): string {
    return `${this.name === undefined ? "" : `${this.name} `}${this.className}[${this.id}]`;
  }

  /** The plan, if one has been made. */
  get knownPlan(): Plan | undefined {
    return this.#plan;
  }

  /** The plan as it was last made. */
  get plan(): Plan {
    return this.#plan ?? this.#resolve((rdd) => !rdd.#plan);
  }

  /** The plan for an action: files are listed again, except below an RDD that is wholly cached. */
  freshPlan(): Plan {
    this.context.assertRunning();
    return this.#resolve((rdd) => !rdd.#plan || (rdd.#readsFiles && !rdd.#isWhollyCached(rdd.#plan)));
  }

  /** The partition count, unless finding it would run a job or fail. */
  partitionsIfCheap(): number | undefined {
    if (this.#plan) return this.#plan.partitions;
    const unplanned = postOrder<Lineage>(this, (rdd) => rdd.parents.flatMap(({ rdd }) => (rdd.#plan ? [] : [rdd])));
    if (unplanned.some(({ partitioner }) => partitioner?.isPending)) return undefined;
    try {
      return this.plan.partitions;
    } catch {
      return undefined; // The action will meet the same error.
    }
  }

  get cachedSize(): CachedSize {
    return this.#plan?.cache ? host.cachedSize(this.#plan.key) : { partitions: 0, memory: 0, disk: 0 };
  }

  #isWhollyCached({ partitions }: Plan): boolean {
    return partitions > 0 && this.cachedSize.partitions === partitions;
  }

  #resolve(isInDoubt: (rdd: Lineage) => boolean): Plan {
    if (isInDoubt(this)) {
      const doubtfulParents = (rdd: Lineage): Lineage[] => rdd.parents.map((parent) => parent.rdd).filter(isInDoubt);
      for (const rdd of postOrder<Lineage>(this, doubtfulParents)) rdd.#update();
    }
    return this.#plan as Plan;
  }

  #update(): void {
    if (!this.#parts) return;
    const parents = this.parents.map(({ rdd }) => rdd.plan);
    const isCurrent = this.#plan && parents.every((plan, index) => plan === this.#builtFrom[index]);
    if (isCurrent && !this.#parts.hasChanged?.()) return;
    this.#plan = this.#parts.build(parents, this.site);
    this.#plan.rdd = this.title;
    this.#builtFrom = parents;
    this.setLevel(this.level);
  }

  setLevel(level: StorageLevel): void {
    this.level = level;
    const plan = this.#plan;
    if (!plan) return;
    if (level.isValid) {
      plan.cache = { memory: level.useMemory, disk: level.useDisk, replicas: level.replication };
      plan.cacheLease ??= lease({ cache: plan.key });
    } else if (plan.cache) {
      plan.cache = undefined;
      if (!this.context.stopped) host.release({ cache: plan.key });
    }
  }

  /** Forgets the parents. The node keeps its key, so that what was cached or shuffled from it stays good. */
  cutOff(checkpoint: Lineage): void {
    const plan = this.plan;
    const groups = Array.from({ length: plan.partitions }, (_, index) => [index]);
    const reading = { operation: { kind: "regroup", groups }, parents: [checkpoint.plan] } satisfies Partial<Plan>;
    Object.assign(plan, reading, { fn: undefined, shuffle: undefined, prepare: undefined });
    this.parents = [{ rdd: checkpoint, kind: "one-to-one" }];
    this.#parts = undefined;
    this.#builtFrom = [];
    this.#readsFiles = false;
  }

  toString(): string {
    return `${this.title} at ${this.site}`;
  }
}
