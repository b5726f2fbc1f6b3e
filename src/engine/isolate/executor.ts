// The entry point of an executor's isolate.
import type { Batch } from "../../storage/portable/chunks";
import type { Failure } from "../protocol/failure";
import type { Stage } from "../protocol/plan";
import type { Bridge, Task, TaskOutcome, TaskSettings } from "../protocol/services";
import * as api from "./api";
import "./explore/check";
import "./explore/trace"; // These hold kernels that no part of the API leads to.
import { connect, thread } from "./platform/bridge";
import { describeFailure } from "./platform/failures";
import { installGlobals } from "./globals";
import { forgetPromises, throwIfPromised } from "./platform/promises";
import { CannotTravel } from "./values/cannot-travel";
import { decodeValue, encodeValue } from "./values/codec";
import { nextGeneration } from "./values/identities";
import { blame, takeBlame } from "./task/blame";
import { broadcastValues, type RunningTask, setRunning, setSteadyVariables, settings } from "./task/current";
import { PartitionReader } from "./task/partitions";

let stage: Stage;
let reusable: unknown[] | undefined;

/** How many of the context's set-up functions this executor has run. */
let setUps = 0;

function setUp(): void {
  for (; setUps < stage.setUps.length; setUps++) {
    const { functions, site } = stage.setUps[setUps];
    try {
      nextGeneration();
      for (const run of decodeValue(functions) as (() => void)[]) run();
      throwIfPromised();
    } catch (error) {
      throw blame(error, site);
    }
  }
}

function compute(running: RunningTask): Batch[] {
  forgetPromises();
  setUp();
  nextGeneration();
  const functions = reusable ?? (decodeValue(stage.functions) as unknown[]);
  if (stage.reusable) reusable = functions;
  try {
    const records = new PartitionReader(running, functions).records(stage.nodes.length - 1, running.task.partition);
    const results = records.encode((batches) => thread.sendResult(batches));
    throwIfPromised();
    running.state = "completed";
    return results;
  } catch (error) {
    running.state = "failed";
    for (const listener of running.onFailure.reverse()) listener(error);
    throw error;
  } finally {
    for (const listener of running.onCompletion.reverse()) listener();
  }
}

function explain(thrown: unknown): Failure {
  const { site = stage.nodes.at(-1)?.site, record } = takeBlame(thrown);
  // Records are encoded a batch at a time, so the one in hand is not the one at fault.
  const failure = { ...describeFailure(thrown), site, record: thrown instanceof CannotTravel ? undefined : record };
  try {
    return { ...failure, thrown: encodeValue(thrown) };
  } catch {
    return failure;
  }
}

function runTask(task: Task): TaskOutcome {
  if (task.stage) {
    stage = task.stage;
    reusable = undefined;
    setSteadyVariables(stage.steady);
  }
  for (const blob of task.releasedBlobs) broadcastValues.delete(blob);
  const accumulators: RunningTask["accumulators"] = new Map();
  const current: RunningTask = {
    task,
    stage,
    accumulators,
    parentIds: new Map(),
    parents: new Map(),
    onCompletion: [],
    onFailure: [],
    recordsRead: 0,
    state: "running",
  };
  setRunning(current);
  try {
    const results = compute(current);
    throwIfPromised(); // The listeners have run since.
    const updates = [...accumulators].map(([id, accumulator]) => [id, accumulator.copy()]);
    return {
      kind: "success",
      results,
      recordsRead: current.recordsRead,
      accumulators: updates.length > 0 ? encodeValue(updates) : undefined,
    };
  } catch (thrown) {
    return { kind: "failure", failure: explain(thrown) };
  } finally {
    setRunning(undefined);
  }
}

export function start(bridge: Bridge, given: TaskSettings): { runTask: typeof runTask } {
  connect(bridge, "executor");
  Object.assign(settings, given);
  installGlobals(api);
  return { runTask };
}
