// The thread's side of one running task: everything that it opens, and the services that work on those.
import { connectorOf } from "../../storage/connectors/registry";
import { FRAME_HEADER, sizeOfBatches } from "../../storage/formats/frames";
import { readSplit } from "../../storage/input";
import { openPart } from "../../storage/output";
import type { Chunk } from "../../storage/portable/chunks";
import { Problems, type Reporter } from "../../storage/portable/problems/problem";
import type { StorePart, StoreRequest } from "../../storage/portable/stores";
import { describePlace } from "../../storage/text/places";
import type { TaskMetrics } from "../protocol/events";
import type { BucketGroups, ExecutorServices, Handle, Implementation } from "../protocol/services";
import type { ExecutorSettings, Host } from "./channel";
import { type Exchange, type Open, type Pages, pagesOf, remotePages } from "./exchange";
import { readSegments, type Segment, TemporaryFile } from "./temporary-file";

export class TaskSession {
  readonly metrics: TaskMetrics;
  readonly problems = new Problems();
  readonly #host: Host;
  readonly #exchange: Exchange;
  readonly #settings: ExecutorSettings;
  readonly #taskId: number;
  readonly #ended = new AbortController();
  /** Stops whatever the task waits for on a server. */
  readonly signal = this.#ended.signal;
  readonly #open: (Open | undefined)[] = [];
  readonly #spillFile: TemporaryFile;
  /** The segments of each spill, by bucket. */
  readonly #spills: Segment[][][] = [];

  constructor(host: Host, exchange: Exchange, settings: ExecutorSettings, taskId: number) {
    this.metrics = exchange.metrics;
    this.#taskId = taskId;
    this.#host = host;
    this.#exchange = exchange;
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

    openSplit: (source, split, pushdown) => {
      this.problems.forget(split);
      return this.#reader(readSplit(source, split, pushdown, this.problems, this.metrics));
    },
    openStore: (request, part, partition) => this.#reader(this.#storePages(request, part, partition)),
    openBlob: (blob, slice) => this.#reader(remotePages((page) => this.#host.call("readBlob", blob, slice, page))),
    openShuffle: (shuffle, partition) => this.#reader(this.#exchange.readShuffle(shuffle, partition)),
    openSpill: (spill, bucket, bytesAtOnce) => {
      const [segments = []] = this.#spills[spill].splice(bucket, 1, []);
      return this.#reader(pagesOf(segments, bytesAtOnce).map(readSegments) as Pages);
    },
    openCached: async (key, partition) => {
      const pages = await this.#exchange.readCached(key, partition);
      if (pages) this.metrics.cachedBlocksRead++;
      return pages && this.#reader(pages);
    },

    createSpill: () => this.#spills.push([]) - 1,
    writeSpill: (spill, groups) => this.#writeSpill(this.#spills[spill], groups),
    writeShuffle: (shuffle, groups) => this.#exchange.writeShuffle(shuffle, groups),
    createCached: (key, partition, level) => this.#add(this.#exchange.createCached(key, partition, level)),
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
    spawn: async (command, options) => {
      if (this.#settings.confinement) throw new Error("pipe is not allowed under --restricted");
      const { PipedCommand } = await import("./piped-command");
      const environment = { ...this.#settings.environment, ...options.environment };
      const printError = (text: string): void => this.#host.notify("print", "err", text);
      return this.#add(new PipedCommand(command, { ...options, environment }, this.#settings.directory, printError));
    },
  };

  #add(open: Open): Handle {
    if (this.signal.aborted) void Promise.try(() => open.close?.()).catch(() => {});
    return this.#open.push(open) - 1;
  }

  /** A ready answer is returned without a promise, which spares the isolate a second call. */
  #reader(pages: Pages): Handle {
    const read = (): ReturnType<Required<Open>["read"]> => {
      const next = pages.next();
      return next instanceof Promise ? next.then(({ value }) => value) : next.value;
    };
    return this.#add({ read, close: () => pages.return?.(undefined) });
  }

  async *#storePages(request: StoreRequest, part: StorePart, partition: number): AsyncGenerator<Chunk[]> {
    const report: Reporter = (problem) => this.problems.add({ path: "", start: 0, count: 1, places: [], ...problem });
    for await (const records of (await connectorOf(request)).read(request, part, partition, report)) {
      yield [{ records }];
    }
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

  async close(): Promise<void> {
    this.#ended.abort(new Error("the task has ended"));
    await Promise.allSettled(this.#open.map(async (open) => open?.close?.()));
    this.#spillFile.delete();
    this.#exchange.close();
  }
}
