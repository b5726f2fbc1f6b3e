// Shuffles and the cache where the executors are threads of one process.
import type { Batch } from "../../storage/portable/chunks";
import { noMetrics } from "../protocol/events";
import type { CacheLevel } from "../protocol/plan";
import type { BucketGroups } from "../protocol/services";
import type { Cache } from "./cache";
import type { ExecutorSettings, Host, MapOutput, Page, TaskEnding } from "./channel";
import { countWritten, type Exchange, type Open, type Pages, remotePages, shufflePages } from "./exchange";
import { type Segment, TemporaryFile } from "./temporary-file";

/** All of an executor's tasks append to one file for each shuffle. */
export const shuffleFile = ({ directory }: ExecutorSettings, shuffle: number): string =>
  `${directory}/shuffle-${shuffle}`;

export class LocalExchange implements Exchange {
  readonly metrics = noMetrics();
  output: MapOutput | undefined;
  /** Set if input has been lost, even if the user's code catches the error that reports it. */
  verdict: TaskEnding | undefined;
  readonly #host: Host;
  readonly #cache: Cache;
  readonly #settings: ExecutorSettings;
  #shuffleFile: TemporaryFile | undefined;

  constructor(host: Host, cache: Cache, settings: ExecutorSettings) {
    this.#host = host;
    this.#cache = cache;
    this.#settings = settings;
  }

  #inputLost(shuffle?: number): never {
    this.verdict ??= { kind: "input-lost", shuffle };
    throw new Error("the task's input went with an executor");
  }

  async *readShuffle(shuffle: number, partition: number): AsyncGenerator<Batch[]> {
    const input = (await this.#host.call("findShuffle", shuffle, partition)) ?? this.#inputLost(shuffle);
    const segments = Array.from({ length: input.segments.length / 3 }, (_, index): Segment => {
      const [file, offset, length] = input.segments.slice(index * 3, index * 3 + 3);
      return { file: input.files[file], offset, length };
    });
    try {
      yield* shufflePages(segments, this.metrics);
    } catch {
      this.#inputLost(shuffle);
    }
  }

  writeShuffle(shuffle: number, groups: BucketGroups): void {
    const file = (this.#shuffleFile ??= new TemporaryFile(shuffleFile(this.#settings, shuffle)));
    const { segments } = (this.output ??= { file: file.path, segments: [] });
    for (const [partition, batches] of groups) {
      const { offset, length } = file.append(batches);
      segments.push(partition, offset, length);
      countWritten(this.metrics, batches, length);
    }
  }

  async readCached(key: number, partition: number): Promise<Pages | undefined> {
    const block = this.#cache.use(key, partition);
    if (block) return block.pages();
    const fetch = (page: number): Promise<Page | undefined> => this.#host.call("readCached", key, partition, page);
    const first = await fetch(0);
    return first && remotePages(async (page) => (page === 0 ? first : ((await fetch(page)) ?? this.#inputLost())));
  }

  createCached(key: number, partition: number, level: CacheLevel): Open {
    const block = this.#cache.create(key, partition, level);
    return {
      write: (batches) => this.#cache.append(block, batches as Batch[]),
      commit: () => {
        this.metrics.cachedBlocksRead--; // The task now reads it back, which must not count as a cache hit.
        this.metrics.cachedBlocksWritten++;
        if (this.#cache.commit(block)) return;
        const message =
          "not enough memory to cache every partition, so some will be computed again. " +
          "Use persist(StorageLevel.MEMORY_AND_DISK), or raise --executor-memory";
        this.#host.notify("warn", message);
      },
    };
  }

  close(): void {
    this.#shuffleFile?.close();
    this.#cache.endTask();
  }
}
