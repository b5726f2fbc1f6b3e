import type { FormatName, Output } from "../../../storage/specs";
import { expect } from "../driver/arguments";
import { runPlan } from "../driver/job";
import type { Lineage } from "../driver/lineage";
import type { Plan } from "../driver/plan";
import type { Context } from "../driver/context";
import { host, thread } from "../platform/bridge";
import { GROUP_BYTES } from "../task/batcher";
import { Records, type Transform } from "../task/records";
import { kernel } from "../values/kernels";
import { makeCheckpoints } from "./persistence";

const { rawJSON } = JSON as unknown as { rawJSON(text: string): unknown };

/** JSON that keeps what `JSON.stringify` would refuse or drop. */
export function toJson(value: unknown): string {
  const text = JSON.stringify(value, (_, part: unknown) => {
    if (typeof part === "bigint") return rawJSON(String(part));
    const isCollection = part instanceof Map || part instanceof Set || ArrayBuffer.isView(part);
    return isCollection ? [...(part as Iterable<unknown>)] : part;
  });
  return text ?? "null";
}

/** A record as a line of text: arrays as Scala prints tuples, and objects with no `toString` of their own as JSON. */
export function toLine(record: unknown): string {
  if (typeof record !== "object" || record === null) return String(record);
  if (Array.isArray(record)) return `(${record.map(toLine).join(",")})`;
  if (record instanceof Set) return `Set(${[...record].map(toLine).join(", ")})`;
  if (record instanceof Map) return `Map(${[...record].map((entry) => entry.map(toLine).join(" -> ")).join(", ")})`;
  const printsItself = typeof record.toString === "function" && record.toString !== Object.prototype.toString;
  return printsItself ? record.toString() : toJson(record);
}

const writing = kernel("writing", (output: Output): Transform => ([input], partition) => {
  const part = thread.createPart(output, partition);
  if (output.format === "objects") {
    const rest = input.encode((batches) => thread.write(part, batches));
    thread.write(part, rest);
  } else {
    let lines = "";
    input.forEach((record) => {
      lines += `${toLine(record)}\n`;
      if (lines.length < GROUP_BYTES / 4) return;
      thread.write(part, [{ lines }]);
      lines = "";
    });
    thread.write(part, [{ lines }]);
  }
  thread.commit(part);
  return Records.of([]);
});

/** Writes one part file for each partition, and returns the directory's qualified path. */
export function save(context: Context, plan: Plan, format: FormatName, path: string): string {
  expect(typeof path === "string" && path !== "", "a path", path);
  const output = host.beginOutput(format, path);
  try {
    runPlan({ context, plan, transform: writing(output) });
  } catch (error) {
    host.endOutput(output, false);
    throw error;
  }
  return host.endOutput(output, true);
}

export function saveAsTextFile(rdd: Lineage, path: string, unsupported: unknown[]): void {
  expect(unsupported.length === 0, "only a path", unsupported[0]);
  rdd.context.newRddId();
  save(rdd.context, rdd.freshPlan(), "text", path);
  makeCheckpoints(rdd);
}
