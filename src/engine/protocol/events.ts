// What a back end reports as it works. Progress bars, the status tracker and users' listeners see only these.

export const noMetrics = (): TaskMetrics => ({
  recordsRead: 0,
  bytesRead: 0,
  shuffleRecordsRead: 0,
  shuffleBytesRead: 0,
  shuffleRecordsWritten: 0,
  shuffleBytesWritten: 0,
  bytesSpilled: 0,
  cachedBlocksRead: 0,
  cachedBlocksWritten: 0,
});

export function addMetrics(total: TaskMetrics, more: TaskMetrics): void {
  for (const name of Object.keys(total) as (keyof TaskMetrics)[]) total[name] += more[name];
}

export interface TaskMetrics {
  /** Counts only records that came from files and collections. */
  recordsRead: number;
  bytesRead: number;
  shuffleRecordsRead: number;
  shuffleRecordsWritten: number;
  shuffleBytesWritten: number;
  shuffleBytesRead: number;
  bytesSpilled: number;
  cachedBlocksRead: number;
  cachedBlocksWritten: number;
}

export interface TaskInfo {
  jobId: number;
  stageId: number;
  taskId: number;
  partitionId: number;
  attemptNumber: number;
  executorId: string;
}

export interface StageInfo {
  jobId: number;
  stageId: number;
  name: string;
  numTasks: number;
}

/** A call of the API in the user's code: the parts of a site such as `map at <console>:1`. */
export interface Call {
  operation: string;
  /** Without its directory. */
  file: string;
  line: number;
}

/** A stage that a job's result rests on, whether or not it has to run. */
export interface StageOutline {
  /** The shuffle that it writes. The job's last stage has none. */
  shuffleId?: number;
  reads: number[];
  numPartitions: number;
  operators: { site: string; call?: Call; rdd?: string; cached: boolean }[];
}

/** A job with this property is the shell's own look at something, and no part of the user's work. */
export const ASIDE = "spark.tshell.aside";

export interface SparkEvents {
  ApplicationStart: { appId: string };
  JobStart: { jobId: number; name: string; properties: Record<string, string>; tags: string[]; stages: StageOutline[] };
  JobEnd: { jobId: number; succeeded: boolean; cancelled: boolean; reason?: string };
  /** `isRerun` says that the stage had finished before, and has lost some of its output. */
  StageSubmitted: StageInfo & { call?: Call; shuffleId?: number; isRerun: boolean };
  StageCompleted: StageInfo & { succeeded: boolean };
  TaskStart: TaskInfo;
  TaskEnd: TaskInfo & { succeeded: boolean; duration: number; metrics?: TaskMetrics };
  ExecutorAdded: { executorId: string };
  ExecutorRemoved: { executorId: string; reason: string };
}

export type SparkEvent = { [Type in keyof SparkEvents]: { type: Type } & SparkEvents[Type] }[keyof SparkEvents];

export interface SparkJobInfo {
  jobId: number;
  status: "RUNNING" | "SUCCEEDED" | "FAILED";
  stageIds: number[];
  properties: Record<string, string>;
  tags: string[];
}

export interface SparkStageInfo extends StageInfo {
  active: boolean;
  submissionTime: number;
  numActiveTasks: number;
  numCompletedTasks: number;
  numFailedTasks: number;
}

export interface SparkExecutorInfo {
  executorId: string;
  numRunningTasks: number;
  /** Bytes of cache in memory, and the most that there may be. */
  cacheSize: number;
  maxCacheSize: number;
}

export interface Status {
  jobs: SparkJobInfo[];
  stages: SparkStageInfo[];
  executors: SparkExecutorInfo[];
}

export interface StoredRdd {
  name: string;
  level: string;
  numPartitions: number;
  blocks: { partition: number; executorId: string; memory: number; disk: number }[];
}

export interface StoredShuffle {
  id: number;
  site: string;
  numPartitions: number;
  /** One for each task whose output is still there. */
  outputs: { partition: number; executorId: string; bytes: number }[];
}

/** What the executors keep between jobs. */
export interface Storage {
  rdds: StoredRdd[];
  shuffles: StoredShuffle[];
}
