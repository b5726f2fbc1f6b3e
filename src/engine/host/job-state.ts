import type { Batch } from "../../storage/portable/chunks";
import { Problems } from "../../storage/portable/problems/problem";
import type { SparkEvent } from "../protocol/events";
import { type Failure, plainFailure } from "../protocol/failure";
import type { Job } from "../protocol/plan";
import type { JobProgress } from "../protocol/services";
import { formatBytes } from "../protocol/units";
import type { LocalSettings } from "./settings";

/** Bytes added to each record's encoded size, since even an empty one takes room in the driver. */
const RECORD_OVERHEAD = 16;

export const resultSize = (batches: Batch[]): number =>
  batches.reduce((sum, { count, bytes, text }) => sum + count * RECORD_OVERHEAD + bytes.length + text.length, 0);

/** A job on the host: what it has produced that the driver has not yet fetched, and how it ended. */
export class JobState {
  readonly id: number;
  readonly job: Job;
  readonly stageIds = new Set<number>();
  readonly problems = new Problems();
  cancelled = false;
  readonly #settings: LocalSettings;
  readonly #withEvents: boolean;
  readonly #abort = new AbortController();
  readonly #progress: JobProgress = { events: [], results: [] };
  readonly #updates: { order: [stage: number, partition: number]; batch: Batch }[] = [];
  #news = Promise.withResolvers<void>();
  #resultSize = 0;

  constructor(id: number, job: Job, withEvents: boolean, settings: LocalSettings) {
    this.id = id;
    this.job = job;
    this.#withEvents = withEvents;
    this.#settings = settings;
  }

  /** Aborted, with a `Failure` as its reason, when the job fails or is cancelled. */
  get signal(): AbortSignal {
    return this.#abort.signal;
  }

  fail(failure: Failure): void {
    this.#abort.abort(failure);
  }

  cancel(reason: string): void {
    this.cancelled ||= !this.signal.aborted;
    this.fail(plainFailure(`Job ${this.id} cancelled ${reason}`));
  }

  /** Counts results as they come, so that a `collect` of too much stops early. A negative size lowers the count. */
  countResult(size: number): void {
    const { maxResultSize, driverMemory } = this.#settings;
    this.#resultSize += size;
    // Decoded records take at least twice the room.
    if (this.#resultSize <= Math.min(maxResultSize, driverMemory / 2)) return;
    const limit =
      maxResultSize <= driverMemory / 2
        ? `is bigger than spark.driver.maxResultSize (${formatBytes(maxResultSize)})`
        : `would not fit in --driver-memory (${formatBytes(driverMemory)}), whatever spark.driver.maxResultSize allows`;
    const remedy = "Use take(n) to look at some records, or saveAsTextFile to keep them all";
    this.fail(plainFailure(`The total size of the results of ${this.job.site} ${limit}. ${remedy}`));
  }

  addResult(position: number, batches: Batch[]): void {
    this.#progress.results.push([position, batches]);
  }

  addUpdates(stage: number, partition: number, batch: Batch | undefined): void {
    if (batch) this.#updates.push({ order: [stage, partition], batch });
  }

  addEvent(event: SparkEvent): void {
    if (!this.#withEvents) return;
    this.#progress.events.push(event);
    this.#news.resolve();
  }

  end(finishedShuffles: number[]): void {
    const failure = this.signal.reason as Failure | undefined;
    this.#updates.sort(({ order: a }, { order: b }) => (a[0] === b[0] ? a[1] - b[1] : a[0] - b[0]));
    this.#progress.end = { failure, finishedShuffles, accumulators: this.#updates.map(({ batch }) => batch) };
    if (failure) this.#progress.results = [];
    this.#news.resolve();
  }

  async fetch(timeout?: number): Promise<JobProgress> {
    const news = this.#news;
    const timer = timeout === undefined || timeout >= 2 ** 31 ? undefined : setTimeout(news.resolve, timeout);
    await news.promise;
    clearTimeout(timer);
    const { events, results, end } = this.#progress;
    if (!end && this.#news === news) this.#news = Promise.withResolvers();
    return {
      events: events.splice(0),
      results: results.splice(0),
      end: end && { ...end, accumulators: end.accumulators.splice(0) },
    };
  }
}
