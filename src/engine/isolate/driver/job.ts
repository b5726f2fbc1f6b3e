// One job, from its submission to its results.
import { ASIDE, type SparkEvent } from "../../protocol/events";
import type { JobProgress } from "../../protocol/services";
import { mergeAccumulators } from "../core/accumulators";
import { host, request, services } from "../platform/bridge";
import { SparkException } from "../platform/errors";
import { jobError } from "../platform/failures";
import { preview } from "../platform/inspect";
import { CallSite } from "../platform/stack";
import type { Transform } from "../task/records";
import { decodeRecords, decodeValue } from "../values/codec";
import { warnOfDriverOnlySettings } from "../values/package-settings";
import type { Context } from "./context";
import { type Plan, type Shuffle, transformPlan } from "./plan";
import { cutStages } from "./stages";

export interface JobRequest {
  context: Context;
  plan: Plan;
  /** Turns a partition into the records that go back to the driver. */
  transform: Transform;
  partitions?: number[];
  site?: CallSite;
  /** For the shell's own looks at data: the job adds to no accumulator, and no list of jobs shows it. */
  aside?: boolean;
}

export class RunningJob<T = unknown> {
  readonly id: number;
  /** The records of each partition that has finished, in the order asked for. */
  readonly results: (T[] | undefined)[];
  readonly #context: Context;
  /** Keeps the plan, and so its leases, alive. */
  readonly #shuffles: [Plan, Shuffle[]];
  readonly #aside: boolean;
  #ended = false;
  #error: SparkException | undefined;

  constructor({ context, plan, transform, site = new CallSite(), partitions, aside = false }: JobRequest) {
    context.assertRunning();
    const group = context.properties.get("spark.jobGroup.id");
    if (group !== undefined && context.cancelledGroups.has(group)) {
      throw new SparkException(`Job cancelled: its group ${group} was cancelled, with all its future jobs`);
    }
    partitions ??= Array.from({ length: plan.partitions }, (_, index) => index);
    const { result, shuffles } = cutStages(transformPlan(site, [plan], transform), context.setUps);
    warnOfDriverOnlySettings();
    const job = {
      site: String(site),
      properties: { ...Object.fromEntries(context.properties), ...(aside && { [ASIDE]: "true" }) },
      tags: [...context.tags],
      shuffles: [...shuffles].map(([{ id }, stage]): [number, typeof stage] => [id, stage]),
      result,
      partitions,
    };
    this.#context = context;
    this.#aside = aside;
    this.#shuffles = [plan, [...shuffles.keys()]];
    this.results = partitions.map(() => undefined);
    this.id = host.submitJob(job, context.listeners.size > 0 && !aside);
  }

  /** Blocks until the job has ended or `timeout` milliseconds have passed, and says which. Throws if it failed. */
  wait(timeout?: number): boolean {
    const deadline = Date.now() + (timeout ?? Infinity);
    while (!this.#ended) {
      this.#absorb(host.awaitJob(this.id, timeout === undefined ? undefined : deadline - Date.now()));
      if (Date.now() >= deadline) break;
    }
    if (this.#error) throw this.#error;
    return this.#ended;
  }

  async finished(): Promise<void> {
    while (!this.#ended) this.#absorb((await request("awaitJob", this.id)) as JobProgress);
    if (this.#error) throw this.#error;
  }

  #absorb({ events, results, end }: JobProgress): void {
    for (const [position, batches] of results) this.results[position] = decodeRecords(batches) as T[];
    if (end) {
      this.#ended = true;
      const finished = new Set(end.finishedShuffles);
      for (const shuffle of this.#shuffles[1]) shuffle.finished ||= finished.has(shuffle.id);
      for (const updates of this.#aside ? [] : end.accumulators) mergeAccumulators(decodeValue(updates));
      const { failure } = end;
      if (failure) this.#error = jobError(failure, failure.thrown && decodeValue(failure.thrown));
    }
    for (const event of events) this.#announce(event);
  }

  #announce(event: SparkEvent): void {
    for (const listener of this.#context.listeners) {
      try {
        listener[`on${event.type}`]?.(event as never);
      } catch (error) {
        services.warn(`a listener's on${event.type} threw ${error instanceof Error ? error : preview(error)}`);
      }
    }
  }
}

/** Runs a job to its end, and returns each partition's records. */
export function runPlan<T>(job: JobRequest): T[][] {
  const running = new RunningJob<T>(job);
  running.wait();
  return running.results as T[][];
}
