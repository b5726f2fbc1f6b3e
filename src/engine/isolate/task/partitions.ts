// Computes a partition of one of a stage's nodes: the meaning of each kind of operation.
import { FORMATS } from "../../../storage/formats/descriptors";
import type { Pushdown } from "../../../storage/portable/chunks";
import { type CacheLevel, parentPartitions, type StageNode } from "../../protocol/plan";
import type { Handle } from "../../protocol/services";
import { expect } from "../platform/arguments";
import { thread } from "../platform/bridge";
import { rewriteFunction } from "../rewrites";
import { blame } from "./blame";
import type { RunningTask } from "./current";
import { read, readCached, readTable } from "./inputs";
import { toInputPage } from "./pages";
import { Records, type Transform } from "./records";

/** The function of a `custom` node. */
export interface CustomCompute {
  id: number;
  parentIds: number[];
  transform: Transform;
}

export class PartitionReader {
  readonly #running: RunningTask;
  readonly #functions: unknown[];

  constructor(running: RunningTask, functions: unknown[]) {
    this.#running = running;
    this.#functions = functions;
  }

  records(index: number, partition: number): Records {
    const { nodes } = this.#running.stage;
    // A loop, because a union in a loop makes a chain of thousands.
    while (nodes[index].operation.kind === "union" && !nodes[index].cache) {
      [index, partition] = parentPartitions(nodes[index], partition)[0];
    }
    const { key, cache, site } = nodes[index];
    if (!cache) return this.#compute(index, partition);
    return readCached(() => thread.openCached(key, partition) ?? this.#cache(index, partition, cache)).blaming(site);
  }

  #cache(index: number, partition: number, level: CacheLevel): Handle {
    const { key } = this.#running.stage.nodes[index];
    const block = thread.createCached(key, partition, level);
    const rest = this.#compute(index, partition).encode((batches) => thread.write(block, batches));
    thread.write(block, rest);
    thread.commit(block);
    return thread.openCached(key, partition) as Handle;
  }

  #compute(index: number, partition: number): Records {
    const node = this.#running.stage.nodes[index];
    const { operation, site } = node;
    const fn = this.#functions[index];
    const inputs = parentPartitions(node, partition).map((parent) => () => this.records(...parent));
    switch (operation.kind) {
      case "collection":
        if (operation.slices) {
          return new Records(operation.slices[partition].values().map((batch) => toInputPage(batch)));
        }
        return read(() => thread.openBlob(operation.blob, partition), toInputPage);
      case "source": {
        const { source, splits } = operation;
        const open = (pushdown: Pushdown): Handle => thread.openSplit(source, splits[partition], pushdown);
        return (FORMATS[source.format].isTable ? readTable(open) : read(open, toInputPage)).blaming(site);
      }
      case "store":
        return read(
          () => thread.openStore(operation.request, operation.parts[partition], partition),
          toInputPage,
        ).blaming(site);
      case "shuffle":
        return read(() => thread.openShuffle(operation.shuffle, partition));
      case "step":
        return inputs[0]().withStep({ kind: operation.step, fn: rewriteFunction(fn), site });
      case "union":
      case "regroup":
        return inputs.length === 1 ? inputs[0]() : concatenation(inputs);
      case "cartesian":
        return Records.of(product(inputs[0], inputs[1]));
      case "transform":
        return transform(node, fn as Transform, inputs, partition);
      case "custom": {
        const custom = fn as CustomCompute;
        this.#running.parentIds.set(custom.id, custom.parentIds);
        for (const [position, id] of custom.parentIds.entries()) {
          this.#running.parents.set(id, (wanted) => {
            const { partitions } = this.#running.stage.nodes[node.parents[position]];
            expect(wanted >= 0 && wanted < partitions, `a partition from 0 to ${partitions - 1}`, wanted);
            return this.records(node.parents[position], wanted);
          });
        }
        return transform(node, custom.transform, [], partition);
      }
    }
  }
}

function transform({ site }: StageNode, fn: Transform, inputs: (() => Records)[], partition: number): Records {
  try {
    const opened = inputs.map((open) => open());
    return fn(opened, partition).blaming(site);
  } catch (error) {
    throw blame(error, site);
  }
}

function concatenation(inputs: (() => Records)[]): Records {
  return Records.of(concatenate(inputs)).storedAs((visit) => inputs.forEach((open) => open().forEachEncoded(visit)));
}

function* concatenate(inputs: (() => Records)[]): Generator<unknown> {
  for (const open of inputs) yield* open().iterator();
}

/** As in Spark, the right side is computed again for each record of the left. */
function* product(left: () => Records, right: () => Records): Generator<unknown> {
  for (const first of left().iterator()) for (const second of right().iterator()) yield [first, second];
}
