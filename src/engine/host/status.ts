import type { SparkEvent, SparkJobInfo, SparkStageInfo } from "../protocol/events";

const HISTORY = 1000;

function remember<T>(history: Map<number, T>, id: number, item: T, isOver: (item: T) => boolean): void {
  history.set(id, item);
  if (history.size <= HISTORY) return;
  const oldest = history.entries().find(([, old]) => isOver(old));
  if (oldest) history.delete(oldest[0]);
}

/** The state of recent jobs and stages, built from events alone. */
export class StatusStore {
  readonly jobs = new Map<number, SparkJobInfo>();
  readonly stages = new Map<number, SparkStageInfo>();

  record(event: SparkEvent): void {
    const job = "jobId" in event ? this.jobs.get(event.jobId) : undefined;
    const stage = "stageId" in event ? this.stages.get(event.stageId) : undefined;
    if (event.type === "JobStart") {
      const { jobId, properties, tags } = event;
      remember(
        this.jobs,
        jobId,
        { jobId, status: "RUNNING", stageIds: [], properties, tags },
        (old) => old.status !== "RUNNING",
      );
    } else if (event.type === "JobEnd" && job) {
      job.status = event.succeeded ? "SUCCEEDED" : "FAILED";
    } else if (event.type === "StageSubmitted") {
      const { jobId, stageId, name, numTasks } = event;
      const counts = { numActiveTasks: 0, numCompletedTasks: 0, numFailedTasks: 0 };
      const info = { jobId, stageId, name, numTasks, active: true, submissionTime: Date.now(), ...counts };
      remember(this.stages, stageId, info, (old) => !old.active);
      if (!stage) job?.stageIds.push(stageId);
    } else if (event.type === "StageCompleted" && stage) {
      stage.active = false;
    } else if (event.type === "TaskStart" && stage) {
      stage.numActiveTasks++;
    } else if (event.type === "TaskEnd" && stage) {
      stage.numActiveTasks--;
      stage[event.succeeded ? "numCompletedTasks" : "numFailedTasks"]++;
    }
  }
}
