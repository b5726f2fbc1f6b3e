// What a back end reports as it works. Progress bars, the status tracker and users' listeners see only these.

export interface TaskMetrics {
  shuffleRecordsWritten: number;
  shuffleBytesWritten: number;
  shuffleBytesRead: number;
  bytesSpilled: number;
  cachedBlocksRead: number;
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

export interface SparkEvents {
  JobStart: { jobId: number; name: string; properties: Record<string, string>; tags: string[] };
  JobEnd: { jobId: number; succeeded: boolean };
  StageSubmitted: StageInfo;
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
