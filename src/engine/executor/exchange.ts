// How a task reads and writes shuffles and cached blocks: in this machine's files, or through Spark.
import type { Batch, Chunk } from "../../storage/portable/chunks";
import { sweeper } from "../../storage/sweeper";
import type { TaskMetrics } from "../protocol/events";
import type { CacheLevel } from "../protocol/plan";
import type { BucketGroups } from "../protocol/services";
import type { StoredPage } from "./cache";
import type { Page } from "./channel";
import type { PipedCommand } from "./piped-command";
import { readSegments, type Segment } from "./temporary-file";

export type Pages = Generator<Chunk[] | StoredPage> | AsyncGenerator<Chunk[] | StoredPage>;

export interface Open {
  read?(): Chunk[] | StoredPage | undefined | Promise<Chunk[] | StoredPage | undefined>;
  write?(chunks: Chunk[]): unknown;
  commit?(): unknown;
  exchange?: PipedCommand["exchange"];
  close?(): unknown;
}

/** One task's access to shuffles and the cache. */
export interface Exchange {
  readonly metrics: TaskMetrics;
  /** Reads a shuffle's partition in the order of the tasks that wrote it. */
  readShuffle(shuffle: number, partition: number): Pages;
  writeShuffle(shuffle: number, groups: BucketGroups): void | Promise<void>;
  /** Undefined if the block is not cached, so that the task has to compute it. */
  readCached(key: number, partition: number): Promise<Pages | undefined>;
  createCached(key: number, partition: number, level: CacheLevel): Open;
  close(): void;
}

/** The bytes that one read of a shuffle aims to return. */
const SHUFFLE_PAGE = 512 * 1024;

export function* pagesOf(segments: Segment[], pageSize: number): Generator<Segment[]> {
  for (let start = 0, end = 0; start < segments.length; start = end) {
    for (let size = 0; end < segments.length && size < pageSize;) size += segments[end++].length;
    yield segments.slice(start, end);
  }
}

const freeOldPages = sweeper(8);

export function* shufflePages(segments: Segment[], metrics: TaskMetrics): Generator<Batch[]> {
  for (const { length } of segments) metrics.shuffleBytesRead += length;
  for (const page of pagesOf(segments, SHUFFLE_PAGE)) {
    const batches = readSegments(page);
    for (const { count } of batches) metrics.shuffleRecordsRead += count;
    yield batches;
    if (batches.reduce((sum, { bytes }) => sum + bytes.length, 0) > SHUFFLE_PAGE / 4) freeOldPages();
  }
}

export function countWritten(metrics: TaskMetrics, batches: Batch[], bytes: number): void {
  metrics.shuffleBytesWritten += bytes;
  for (const { count } of batches) metrics.shuffleRecordsWritten += count;
}

export async function* remotePages(fetch: (page: number) => Promise<Page>): AsyncGenerator<Batch[]> {
  for (let index = 0, last = false; !last; index++) {
    const page = await fetch(index);
    last = page.last;
    yield page.batches;
  }
}
