// Shuffles and the cache on a cluster, where both are Spark's.
import { fromFrames, toFrames } from "../../storage/formats/frames";
import type { Peer } from "../../storage/jvm/peer";
import type { Batch } from "../../storage/portable/chunks";
import { countWritten, type Exchange, type Pages, shufflePages } from "../executor/exchange";
import { type Segment, TemporaryFile } from "../executor/temporary-file";
import { noMetrics } from "../protocol/events";
import type { BucketGroups } from "../protocol/services";

/** Before the frames of a shuffled item: the task that wrote it, and how many that had written before. */
const LABEL = 8;

export class SparkExchange implements Exchange {
  readonly metrics = noMetrics();
  readonly #executor: Peer;
  readonly #partition: number;
  readonly #fetched: TemporaryFile;
  readonly #shuffles = new Map<string, Segment[]>();
  #written = 0;

  constructor(executor: Peer, directory: string, partition: number) {
    this.#executor = executor;
    this.#partition = partition;
    this.#fetched = new TemporaryFile(`${directory}/fetched`);
  }

  async *#items(input: number, partition: number): AsyncGenerator<Buffer[]> {
    const handle = await this.#executor.call<number>("open", input, partition);
    for (let page; (page = await this.#executor.call<Buffer[]>("read", handle)).length > 0;) yield page;
  }

  /** Spark brings items in whatever order they arrive. They are put back in order, so that a job gives the same each time. */
  async #fetch(shuffle: number, partition: number): Promise<Segment[]> {
    const labelled = [];
    for await (const items of this.#items(shuffle, partition)) {
      for (const item of items) {
        labelled.push({
          task: item.readUInt32BE(0),
          number: item.readUInt32BE(4),
          ...this.#fetched.appendFrames(item.subarray(LABEL)),
        });
      }
    }
    return labelled.sort((a, b) => a.task - b.task || a.number - b.number);
  }

  async *readShuffle(shuffle: number, partition: number): AsyncGenerator<Batch[]> {
    const key = `${shuffle}/${partition}`;
    if (!this.#shuffles.has(key)) this.#shuffles.set(key, await this.#fetch(shuffle, partition));
    yield* shufflePages(this.#shuffles.get(key) as Segment[], this.metrics);
  }

  writeShuffle(_: number, groups: BucketGroups): Promise<void> {
    const items = groups.map(([partition, batches]) => {
      let item = Buffer.alloc(0);
      const frames = toFrames(batches, (length) => (item = Buffer.allocUnsafe(LABEL + length)).subarray(LABEL));
      item.writeUInt32BE(this.#written++, item.writeUInt32BE(this.#partition));
      countWritten(this.metrics, batches, frames.length);
      return [partition, item];
    });
    return this.#executor.call("emit", items);
  }

  /** If Spark lacks the block, it has another worker compute it. */
  async readCached(key: number, partition: number): Promise<Pages> {
    const items = this.#items(key, partition);
    return (async function* (): AsyncGenerator<Batch[]> {
      for await (const page of items) yield page.flatMap(fromFrames);
    })();
  }

  createCached(): never {
    throw new Error("on a cluster the cache is filled by Spark");
  }

  close(): void {
    this.#fetched.delete();
  }
}
