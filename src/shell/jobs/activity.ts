// What the latest jobs did, put together from the engine's events. `:jobs`, the hints and the web UI read it.
import {
  addMetrics,
  ASIDE,
  type Call,
  noMetrics,
  type SparkEvent,
  type SparkEvents,
  type StageOutline,
  type TaskMetrics,
} from "../../engine/protocol/events";
import { BoundedMap } from "../../storage/portable/bounded-map";

const MOST_JOBS = 200;
const MOST_STAGES = 200;
const MOST_TASKS = 2000;
const MOST_LISTED = 12;

export interface StageActivity {
  id: number;
  name: string;
  call?: Call;
  shuffleId?: number;
  isRerun: boolean;
  started: number;
  ended?: number;
  tasks: { wanted: number; done: number; failed: number };
  metrics: TaskMetrics;
  /** The first few partitions that it computed, and the first few that it cached. */
  partitions: number[];
  cachedPartitions: number[];
  /** The task that read the most records. */
  largest: { partition: number; records: number };
}

export interface JobActivity {
  id: number;
  name: string;
  description?: string;
  started: number;
  ended?: number;
  status: "running" | "succeeded" | "failed" | "cancelled";
  reason?: string;
  outlines: StageOutline[];
  stages: StageActivity[];
}

export interface TaskActivity extends Omit<SparkEvents["TaskStart"], "attemptNumber"> {
  started: number;
  ended?: number;
  succeeded?: boolean;
}

export const durationOf = ({ started, ended = Date.now() }: { started: number; ended?: number }): number =>
  ended - started;

/** A job's stages in order, each with what it did. One that has done nothing was skipped, or is still to come. */
export function stagesOf({ outlines, stages }: JobActivity): { outline?: StageOutline; stage?: StageActivity }[] {
  const ran = stages.map((stage) => ({
    stage,
    outline: outlines.find(({ shuffleId }) => shuffleId === stage.shuffleId),
  }));
  const idle = outlines
    .filter((outline) => !ran.some((each) => each.outline === outline))
    .map((outline) => ({ outline, stage: undefined }));
  const order = ({ outline, stage }: { outline?: StageOutline; stage?: StageActivity }): number =>
    (outline ?? stage)?.shuffleId ?? Number.MAX_VALUE;
  return [...idle, ...ran].sort((a, b) => order(a) - order(b));
}

function startStage({ stages }: JobActivity, event: SparkEvents["StageSubmitted"]): void {
  const { stageId: id, name, call, shuffleId, isRerun, numTasks } = event;
  stages.push({
    id,
    name,
    call,
    shuffleId,
    isRerun,
    started: Date.now(),
    tasks: { wanted: numTasks, done: 0, failed: 0 },
    metrics: noMetrics(),
    partitions: [],
    cachedPartitions: [],
    largest: { partition: 0, records: 0 },
  });
  if (stages.length > MOST_STAGES) stages.shift();
}

function countTask(stage: StageActivity, { succeeded, metrics, partitionId: partition }: SparkEvents["TaskEnd"]): void {
  stage.tasks[succeeded ? "done" : "failed"]++;
  if (!succeeded || !metrics) return;
  addMetrics(stage.metrics, metrics);
  if (stage.partitions.length < MOST_LISTED) stage.partitions.push(partition);
  if (metrics.cachedBlocksWritten > 0 && stage.cachedPartitions.length < MOST_LISTED) {
    stage.cachedPartitions.push(partition);
  }
  const records = metrics.shuffleRecordsRead + metrics.recordsRead;
  if (records > stage.largest.records) stage.largest = { partition, records };
}

export class Activity {
  appId = "";
  readonly jobs = new BoundedMap<number, JobActivity>(MOST_JOBS);
  readonly tasks = new BoundedMap<number, TaskActivity>(MOST_TASKS);
  onJobEnd: ((job: JobActivity) => void) | undefined;

  record(event: SparkEvent): void {
    const now = Date.now();
    if (event.type === "ApplicationStart") {
      this.appId = event.appId;
      for (const history of [this.jobs, this.tasks]) history.clear();
    } else if (event.type === "JobStart" && !event.properties[ASIDE]) {
      const { jobId: id, name, stages: outlines } = event;
      const description = event.properties["spark.job.description"];
      this.jobs.set(id, { id, name, description, started: now, status: "running", outlines, stages: [] });
    }
    const job = "jobId" in event ? this.jobs.get(event.jobId) : undefined;
    if (!job) return;
    const stage = "stageId" in event ? job.stages.findLast(({ id }) => id === event.stageId) : undefined;
    if (event.type === "JobEnd") {
      const mishap = event.cancelled ? "cancelled" : "failed";
      Object.assign(job, { ended: now, status: event.succeeded ? "succeeded" : mishap, reason: event.reason });
      this.onJobEnd?.(job);
    } else if (event.type === "StageSubmitted" && !stage) {
      startStage(job, event);
    } else if (event.type === "StageCompleted" && stage) {
      stage.ended = now;
    } else if (event.type === "TaskStart") {
      const { jobId, stageId, taskId, partitionId, executorId } = event;
      this.tasks.set(taskId, { jobId, stageId, taskId, partitionId, executorId, started: now });
    } else if (event.type === "TaskEnd" && stage) {
      Object.assign(this.tasks.get(event.taskId) ?? {}, { ended: now, succeeded: event.succeeded });
      countTask(stage, event);
    }
  }
}
