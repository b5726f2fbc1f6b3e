import type { SparkExecutorInfo, SparkJobInfo, SparkStageInfo } from "../../protocol/events";
import { host } from "../platform/bridge";

const jobIds = (matches: (job: SparkJobInfo) => boolean): number[] =>
  host.status().jobs.flatMap((job) => (matches(job) ? [job.jobId] : []));

/** The state of running jobs, and of the last thousand that have ended. */
export class SparkStatusTracker {
  /** Without a group, the jobs that are in none. */
  getJobIdsForGroup(group?: string | null): number[] {
    return jobIds(({ properties }) => properties["spark.jobGroup.id"] === (group ?? undefined));
  }

  getJobIdsForTag(tag: string): number[] {
    return jobIds(({ tags }) => tags.includes(tag));
  }

  getActiveJobIds(): number[] {
    return jobIds(({ status }) => status === "RUNNING");
  }

  getActiveStageIds(): number[] {
    return host.status().stages.flatMap(({ active, stageId }) => (active ? [stageId] : []));
  }

  getJobInfo(jobId: number): SparkJobInfo | undefined {
    return host.status().jobs.find((job) => job.jobId === jobId);
  }

  getStageInfo(stageId: number): SparkStageInfo | undefined {
    return host.status().stages.find((stage) => stage.stageId === stageId);
  }

  getExecutorInfos(): SparkExecutorInfo[] {
    return host.status().executors;
  }
}
