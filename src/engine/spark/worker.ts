// A worker on a cluster: a process that runs segments for one of Spark's executors, on its standard input and output.
import { tmpdir } from "node:os";
import { resolve } from "node:path";
import { pathRemedy } from "../../storage/errors";
import { fromFrames, toFrames } from "../../storage/formats/frames";
import { Peer } from "../../storage/jvm/peer";
import { MessageReader } from "../../storage/jvm/wire";
import { spoolIn } from "../../storage/listing/spool";
import type { Batch } from "../../storage/portable/chunks";
import type { Host, HostCalls, TaskReport } from "../executor/channel";
import { TaskRunner } from "../executor/task-runner";
import { AddedFiles } from "../host/added-files";
import { makeScratch, removeScratch } from "../host/scratch";
import { dispatch } from "../protocol/dispatch";
import { type Failure, headlineOf, plainFailure } from "../protocol/failure";
import type { Implementation, Task } from "../protocol/services";
import { sizeYoungGenerations } from "../sandbox/sandbox";
import { type JobContext, type Payload, type Report, pack, unpack } from "./messages";
import { SparkExchange } from "./spark-exchange";

const { LOCAL_DIRS, SPARK_EXECUTOR_DIRS, SPARK_LOCAL_DIRS } = process.env;
const scratch = makeScratch(
  (LOCAL_DIRS ?? SPARK_EXECUTOR_DIRS ?? SPARK_LOCAL_DIRS ?? tmpdir()).split(/[,:](?![\\])/)[0],
);
const directory = `${scratch}/worker`;
spoolIn(scratch);

let runner: TaskRunner | undefined;
let payload: Payload;
let context: JobContext = { job: 0, properties: {}, broadcasts: [], files: [] };
let files: AddedFiles;

const executor = new Peer(
  new MessageReader(process.stdin),
  process.stdout,
  (_, args) => void runTask(...(args as Parameters<typeof runTask>)),
  async () => new Error("the executor has gone"),
);

async function callHost(name: string, ...args: unknown[]): Promise<never> {
  const { value, error } = unpack<{ value: unknown; error?: string }>(
    await executor.call<Buffer>("call", pack([context.job, name, args])),
  );
  if (error !== undefined) throw new Error(error);
  return value as never;
}

const emit = (batches: Batch[]): Promise<void> => executor.call("emit", [[0, toFrames(batches)]]);

/** Anything else is asked of the host. */
const nearby: Partial<Implementation<HostCalls>> = {
  sendResult: emit,
  barrier: (message) => executor.call("barrier", message),
  jvm: () => executor.call("jvm"),
  addedFile: (name) => files.pathOf(name),
  readAddedFile: (name) => files.read(name),
  async readBlob(blob, slice, page) {
    if (!context.broadcasts.includes(blob)) return callHost("readBlob", blob, slice, page);
    const [frames, last] = await executor.call<[Buffer, boolean]>("broadcast", blob, page);
    return { batches: fromFrames(frames), last };
  },
};

const call = async (name: string, ...args: unknown[]): Promise<never> =>
  name in nearby ? (dispatch(nearby, name, args) as never) : callHost(name, ...args);
const host: Host = { call, notify: (name, ...args) => void call(name, ...args).catch(() => {}) };

pathRemedy.whenMissing =
  ". On a cluster, a local path has to exist on every node; else use a store that all share, such as hdfs:// or s3a://";

const failureOf = (report: TaskReport): Failure =>
  report.kind === "failure" ? report.failure : plainFailure("the task was stopped");

type Place = Pick<Task, "stageId" | "stageAttempt" | "taskId" | "attempt" | "partition">;

async function runTask(packed: Buffer | null, described: string, filesRoot: string, place: Place): Promise<void> {
  if (packed) payload = unpack(packed);
  const before = context;
  const { role, id, stage, stores, settings } = payload;
  context = JSON.parse(described);
  files = new AddedFiles(resolve(filesRoot), context.files);
  if (!runner) sizeYoungGenerations(settings.memory);
  runner ??= new TaskRunner({ ...settings, directory }, host);

  const releasedBlobs = before.broadcasts.filter((blob) => !context.broadcasts.includes(blob));
  const task = { ...place, ...(packed && { stage, stores }), properties: context.properties, releasedBlobs };
  const exchange = new SparkExchange(executor, directory, place.partition);
  const outcome = await runner.run(task, exchange);
  if (outcome.kind !== "success") {
    const failure = { ...failureOf(outcome), partition: place.partition, attempts: place.attempt + 1 };
    await callHost("failed", failure);
    return executor.tell("done", null, headlineOf(failure));
  }
  if (outcome.results.length > 0) await emit(outcome.results);
  const { accumulators, problems = [] } = outcome;
  const report: Report = { role, id, job: context.job, ...place, metrics: exchange.metrics, problems, accumulators };
  executor.tell("done", pack(report), null);
}

/** The isolate may be stuck, so nothing is waited for long. */
function leave(): void {
  const die = (): void => {
    removeScratch(scratch);
    process.kill(process.pid, "SIGKILL");
  };
  setTimeout(die, 1000);
  void Promise.resolve(runner?.shutDown()).finally(die);
}

process.on("SIGTERM", leave).on("unhandledRejection", (error) => {
  console.error(error);
  leave();
});
void executor.gone.then(leave);
executor.tell("ready");
