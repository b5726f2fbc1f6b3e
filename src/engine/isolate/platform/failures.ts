// Between thrown values and the plain data that describes them outside the isolate.
import { type Failure, headlineOf } from "../../protocol/failure";
import { SparkException } from "./errors";
import { preview } from "./inspect";
import { locationsOf } from "./stack";

const ofJobs = new WeakMap<object, Failure>();

export function describeFailure(thrown: unknown): Failure {
  if (!(thrown instanceof Error)) return { name: "Uncaught", message: preview(thrown), locations: [] };
  const own = { name: String(thrown.name), message: String(thrown.message), locations: locationsOf(thrown) };
  const job = ofJobs.get(thrown);
  if (!job) return own;
  const cause = { name: job.name, message: job.message };
  return { ...own, cause, locations: job.locations.length > 0 ? job.locations : own.locations };
}

/** What an action throws when its job has failed. It is reported at the line in the task, not at the action's. */
export function jobError(failure: Failure, cause: unknown): SparkException {
  const { site, partition, record, attempts = 1 } = failure;
  const where = [
    site && `in ${site}`,
    partition !== undefined && `partition ${partition}`,
    attempts > 1 && `after ${attempts} attempts`,
    record !== undefined && `on the record ${record}`,
  ].filter(Boolean);
  const what = headlineOf(failure);
  const text = where.length > 0 ? `${what}\n  ${where.join(", ")}` : what;
  const error = new SparkException(text, cause === undefined ? undefined : { cause });
  ofJobs.set(error, failure);
  return error;
}
