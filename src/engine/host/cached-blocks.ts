import type { BlockSize } from "../executor/channel";
import type { StoredRdd } from "../protocol/events";
import { parentPartitions, type Stage } from "../protocol/plan";
import type { CachedSize } from "../protocol/services";

/** Which executors hold which cached partitions. On a cluster two may hold the same one, if both computed it at once. */
export class CachedBlocks<Executor extends { id: string } = { id: string }> {
  readonly #byKey = new Map<number, Map<number, Map<Executor, BlockSize>>>();
  /** The nodes that jobs have asked to have cached. */
  readonly #nodes = new Map<number, Omit<StoredRdd, "blocks">>();

  learn({ nodes }: Stage): void {
    for (const { key, cache, rdd, site, partitions: numPartitions } of nodes) {
      const level = cache?.memory ? (cache.disk ? "memory and disk" : "memory") : "disk";
      if (cache) this.#nodes.set(key, { name: rdd ? `${rdd} at ${site}` : "", level, numPartitions });
    }
  }

  knows(key: number): boolean {
    return this.#nodes.has(key);
  }

  describe(): StoredRdd[] {
    return [...this.#nodes]
      .filter(([, { name }]) => name)
      .map(([key, node]) => {
        const partitions = [...(this.#byKey.get(key) ?? [])].sort(([a], [b]) => a - b);
        const blocks = partitions.flatMap(([partition, holders]) =>
          [...holders].map(([{ id }, size]) => ({ partition, executorId: id, ...size })),
        );
        return { ...node, blocks };
      });
  }

  /** No size means that the executor has dropped the block. */
  update(key: number, partition: number, executor: Executor, size?: BlockSize): void {
    const partitions = this.#byKey.get(key) ?? new Map<number, Map<Executor, BlockSize>>();
    const holders = partitions.get(partition) ?? new Map<Executor, BlockSize>();
    if (size) holders.set(executor, size);
    else holders.delete(executor);
    if (holders.size > 0) partitions.set(partition, holders);
    else partitions.delete(partition);
    if (partitions.size > 0) this.#byKey.set(key, partitions);
    else this.#byKey.delete(key);
  }

  /** Forgets one cached partition of a node, or by default all of them. */
  forgetKey(key: number, partition?: number): void {
    if (partition !== undefined) return void this.#byKey.get(key)?.delete(partition);
    this.#byKey.delete(key);
    this.#nodes.delete(key);
  }

  forgetExecutor(executor: Executor): void {
    for (const [key, partitions] of this.#byKey) {
      for (const partition of partitions.keys()) this.update(key, partition, executor);
    }
  }

  holder(key: number, partition: number): Executor | undefined {
    return this.#byKey.get(key)?.get(partition)?.keys().next().value;
  }

  sizeOf(key: number): CachedSize {
    const total = { partitions: this.#byKey.get(key)?.size ?? 0, memory: 0, disk: 0 };
    for (const holders of this.#byKey.get(key)?.values() ?? []) {
      for (const { memory, disk } of holders.values()) {
        total.memory += memory;
        total.disk += disk;
      }
    }
    return total;
  }

  memoryOf(executor: Executor): number {
    const blocks = this.#byKey.values().flatMap((partitions) => partitions.values());
    return blocks.reduce((sum, holders) => sum + (holders.get(executor)?.memory ?? 0), 0);
  }

  /** The shuffles that a stage reads, except those that only fully cached nodes need. */
  shufflesNeeded({ nodes }: Stage): number[] {
    const needed = new Set([nodes.length - 1]);
    const shuffles: number[] = [];
    for (let index = nodes.length - 1; index >= 0; index--) {
      const { key, cache, partitions, parents, operation } = nodes[index];
      if (!needed.has(index) || (cache && this.#byKey.get(key)?.size === partitions)) continue;
      if (operation.kind === "shuffle") shuffles.push(operation.shuffle);
      for (const parent of parents) needed.add(parent);
    }
    return shuffles.reverse();
  }

  /** Returns a function that gives, for a task, the executor with the nearest cached block that it would read. */
  locality({ nodes }: Stage): (partition: number) => Executor | undefined {
    const leadsToCache: boolean[] = [];
    for (const { key, cache, parents } of nodes) {
      leadsToCache.push((cache && this.#byKey.has(key)) || parents.some((parent) => leadsToCache[parent]));
    }
    return (task) => {
      const seen = new Set<string>();
      const pending = [[nodes.length - 1, task]];
      for (const [index, partition] of pending) {
        if (!leadsToCache[index] || seen.has(`${index}/${partition}`)) continue;
        seen.add(`${index}/${partition}`);
        const holder = nodes[index].cache && this.holder(nodes[index].key, partition);
        if (holder) return holder;
        if (nodes[index].operation.kind === "custom") continue;
        for (const parent of parentPartitions(nodes[index], partition)) pending.push(parent);
      }
      return undefined;
    };
  }
}
