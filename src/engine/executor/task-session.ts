// The thread's side of one running task: everything that it opens, and the services that work on those.
import { connectorOf } from "../../storage/connectors/registry";
import { FRAME_HEADER, sizeOfBatches } from "../../storage/frames";
import { readSplit } from "../../storage/input";
import { openPart } from "../../storage/output";
import { describePlace, Problems, type Reporter } from "../../storage/problems";
import type { Batch, Chunk, StorePart, StoreRequest } from "../../storage/specs";
import { noMetrics } from "../protocol/events";
import type { BucketGroups, ExecutorServices, Handle, Implementation } from "../protocol/services";
import type { Block, Cache, StoredPage } from "./cache";
import type { Channel, ExecutorSettings, HostCalls, MapOutput, Page, TaskEnding, ThreadCalls } from "./channel";
import type { PipedCommand } from "./piped-command";
import { readSegments, type Segment, TemporaryFile } from "./temporary-file";

type Pages = Generator<Chunk[] | StoredPage> | AsyncGenerator<Chunk[] | StoredPage>;

interface Open {
  read?(): Chunk[] | StoredPage | undefined | Promise<Chunk[] | StoredPage | undefined>;
  write?(chunks: Chunk[]): unknown;
  commit?(): unknown;
  exchange?: PipedCommand["exchange"];
  close?(): unknown;
}

/** How much one read of a shuffle brings. */
const SHUFFLE_PAGE = 512 * 1024;

function* pagesOf(segments: Segment[], pageSize: number): Generator<Segment[]> {
  for (let start = 0, end = 0; start < segments.length; start = end) {
    for (let size = 0; end < segments.length && size < pageSize;) size += segments[end++].length;
    yield segments.slice(start, end);
  }
}

export class TaskSession {
  readonly metrics = noMetrics();
  readonly problems = new Problems();
  output: MapOutput | undefined;
  /** How the task has ended, whatever its code makes of the error that told it so. */
  verdict: TaskEnding | undefined;
  readonly #host: Channel<ThreadCalls, HostCalls>;
  readonly #cache: Cache;
  readonly #settings: ExecutorSettings;
  readonly #taskId: number;
  readonly #ended = new AbortController();
  /** Stops whatever the task waits for on a server. */
  readonly signal = this.#ended.signal;
  readonly #open: (Open | undefined)[] = [];
  readonly #spillFile: TemporaryFile;
  /** The segments of each spill, by bucket. */
  readonly #spills: Segment[][][] = [];
  #shuffleFile: TemporaryFile | undefined;

  constructor(host: Channel<ThreadCalls, HostCalls>, cache: Cache, settings: ExecutorSettings, taskId: number) {
    this.#taskId = taskId;
    this.#host = host;
    this.#cache = cache;
    this.#settings = settings;
    this.#spillFile = new TemporaryFile(`${settings.directory}/spill`);
  }

  readonly services: Implementation<ExecutorServices> = {
    print: (stream, text) => this.#host.call("print", stream, text),
    warn: (message, cause) => this.#host.notify("warn", message, cause),
    locate: (frames) => this.#host.call("locate", frames),
    resolveModule: (specifier, from) => this.#host.call("resolveModule", specifier, from),
    compileModule: (path) => this.#host.call("compileModule", path),
    addedFile: (name) => this.#host.call("addedFile", name),
    readAddedFile: (name) => this.#host.call("readAddedFile", name),
    sendResult: (batches) => this.#host.call("sendResult", batches),
    taskMetrics: () => this.metrics,
    barrier: (message) => this.#host.call("barrier", message),

    read: (handle) => this.#open[handle]?.read?.() as Promise<Chunk[] | undefined>,
    write: async (handle, chunks) => void (await this.#open[handle]?.write?.(chunks)),
    exchange: (handle, input) => (this.#open[handle] as Required<Open>).exchange(input),
    commit: async (handle) => {
      const open = this.#open[handle];
      this.#open[handle] = undefined;
      await open?.commit?.();
    },

    report: (problems) => problems.forEach((problem) => this.problems.add(problem)),
    takeProblems: () => this.problems.take(),
    failAt: async (place, message) => {
      throw new Error(`${await describePlace(place)}: ${message}`);
    },

    openSplit: (source, split, hints) => {
      this.problems.forget(split);
      return this.#reader(readSplit(source, split, hints, this.problems, this.metrics));
    },
    openStore: (request, part, partition) => this.#reader(this.#storePages(request, part, partition)),
    openBlob: (blob, slice) =>
      this.#reader(this.#remotePages((page) => this.#host.call("readBlob", blob, slice, page))),
    openShuffle: (shuffle, partition) => this.#reader(this.#shufflePages(shuffle, partition)),
    openSpill: (spill, bucket, bytesAtOnce) => {
      const [segments = []] = this.#spills[spill].splice(bucket, 1, []);
      return this.#reader(pagesOf(segments, bytesAtOnce).map(readSegments) as Pages);
    },
    openCached: (key, partition) => this.#openCached(key, partition),

    createSpill: () => this.#spills.push([]) - 1,
    writeSpill: (spill, groups) => this.#writeSpill(this.#spills[spill], groups),
    writeShuffle: (shuffle, groups) => this.#writeShuffle(shuffle, groups),
    createCached: (key, partition, level) => this.#cacheWriter(this.#cache.create(key, partition, level)),
    createPart: async (output, partition) => {
      const part = await openPart(output, partition);
      return this.#add({
        write: async (chunks) => {
          for (const chunk of chunks) await part.write(chunk);
        },
        commit: () => part.close(true),
        close: () => part.close(false),
      });
    },
    createStoreWriter: async (request, partition) => {
      const writer = await (await connectorOf(request)).openWriter(request, partition, Math.abs(this.#taskId));
      return this.#add({
        write: (chunks) => writer.write(chunks.flatMap((chunk) => (chunk as { records: unknown[] }).records)),
        commit: () => writer.close(true),
        close: () => writer.close(false),
      });
    },
    spawn: async (command, environment) => {
      if (this.#settings.confinement) throw new Error("pipe is not allowed under --restricted");
      const { PipedCommand } = await import("./piped-command");
      const variables = { ...this.#settings.environment, ...environment };
      return this.#add(new PipedCommand(command, variables, (text) => this.#host.notify("print", "err", text)));
    },
  };

  #add(open: Open): Handle {
    if (this.signal.aborted) void Promise.try(() => open.close?.()).catch(() => {});
    return this.#open.push(open) - 1;
  }

  /** An answer that is ready is given as it is, which spares the isolate a second trip. */
  #reader(pages: Pages): Handle {
    const read = (): ReturnType<Required<Open>["read"]> => {
      const next = pages.next();
      return next instanceof Promise ? next.then(({ value }) => value) : next.value;
    };
    return this.#add({ read, close: () => pages.return?.(undefined) });
  }

  #inputLost(shuffle?: number): Error {
    this.verdict ??= { kind: "input-lost", shuffle };
    return new Error("the task's input went with an executor");
  }

  async *#remotePages(fetch: (page: number) => Promise<Page | undefined>, first?: Page): AsyncGenerator<Batch[]> {
    for (let index = 0, last = false; !last; index++) {
      const page = (index === 0 && first) || (await fetch(index));
      if (!page) throw this.#inputLost();
      last = page.last;
      yield page.batches;
    }
  }

  async *#storePages(request: StoreRequest, part: StorePart, partition: number): AsyncGenerator<Chunk[]> {
    const report: Reporter = (problem) => this.problems.add({ path: "", start: 0, count: 1, places: [], ...problem });
    for await (const records of (await connectorOf(request)).read(request, part, partition, report))
      yield [{ records }];
  }

  async *#shufflePages(shuffle: number, partition: number): AsyncGenerator<Batch[]> {
    const input = await this.#host.call("findShuffle", shuffle, partition);
    if (!input) throw this.#inputLost(shuffle);
    const segments = Array.from({ length: input.segments.length / 3 }, (_, index): Segment => {
      const [file, offset, length] = input.segments.slice(index * 3, index * 3 + 3);
      this.metrics.shuffleBytesRead += length;
      return { file: input.files[file], offset, length };
    });
    for (const page of pagesOf(segments, SHUFFLE_PAGE)) {
      try {
        const batches = readSegments(page);
        for (const { count } of batches) this.metrics.shuffleRecordsRead += count;
        yield batches;
      } catch {
        throw this.#inputLost(shuffle);
      }
    }
  }

  async #openCached(key: number, partition: number): Promise<Handle | undefined> {
    const block = this.#cache.use(key, partition);
    const fetch = (page: number): Promise<Page | undefined> => this.#host.call("readCached", key, partition, page);
    const remote = block ? undefined : await fetch(0);
    if (!block && !remote) return undefined;
    this.metrics.cachedBlocksRead++;
    return this.#reader(block ? block.pages() : this.#remotePages(fetch, remote));
  }

  #cacheWriter(block: Block): Handle {
    return this.#add({
      write: (batches) => this.#cache.append(block, batches as Batch[]),
      commit: () => {
        this.metrics.cachedBlocksRead--; // The task now reads it back, which is no hit.
        this.metrics.cachedBlocksWritten++;
        if (this.#cache.commit(block)) return;
        const message =
          "not enough memory to cache every partition, so some will be computed again. " +
          "Use persist(StorageLevel.MEMORY_AND_DISK), or raise --executor-memory";
        this.#host.notify("warn", message);
      },
    });
  }

  #writeSpill(buckets: Segment[][], groups: BucketGroups): void {
    const parts = groups.flatMap(([bucket, batches]) => batches.map((batch) => ({ bucket, batch })));
    const whole = this.#spillFile.append(parts.map(({ batch }) => batch));
    this.metrics.bytesSpilled += whole.length;
    let { offset } = whole;
    for (const { bucket, batch } of parts) {
      const length = FRAME_HEADER + sizeOfBatches([batch]);
      (buckets[bucket] ??= []).push({ file: whole.file, offset, length });
      offset += length;
    }
  }

  #writeShuffle(shuffle: number, groups: BucketGroups): void {
    const file = (this.#shuffleFile ??= new TemporaryFile(shuffleFile(this.#settings, shuffle)));
    const { segments } = (this.output ??= { file: file.path, segments: [] });
    for (const [partition, batches] of groups) {
      const { offset, length } = file.append(batches);
      segments.push(partition, offset, length);
      this.metrics.shuffleBytesWritten += length;
      for (const { count } of batches) this.metrics.shuffleRecordsWritten += count;
    }
  }

  async close(): Promise<void> {
    this.#ended.abort(new Error("the task has ended"));
    await Promise.allSettled(this.#open.map(async (open) => open?.close?.()));
    this.#shuffleFile?.close();
    this.#spillFile.delete();
    this.#cache.endTask();
  }
}

/** All of an executor's tasks append to one file for each shuffle. */
export const shuffleFile = ({ directory }: ExecutorSettings, shuffle: number): string =>
  `${directory}/shuffle-${shuffle}`;
