// RDDs that come from neither a parent nor a file.
import type { Batch } from "../../../storage/portable/chunks";
import type { Operation } from "../../protocol/plan";
import { expect, refuse } from "../platform/arguments";
import type { Context } from "../driver/context";
import { Lineage } from "../driver/lineage";
import { newPlan } from "../driver/plan";
import { lease, newKey } from "../platform/resources";
import { host } from "../platform/bridge";
import { SparkException } from "../platform/errors";
import { Batcher } from "../task/batcher";
import { countInput, type RecordPage, PAGE_LENGTH } from "../task/pages";
import { Records, type Transform } from "../task/records";
import { CannotTravel } from "../values/cannot-travel";
import { sizeOf } from "../values/codec";
import { kernel } from "../values/kernels";
import { sliceStart } from "./layout";
import { transform, unchanged } from "./narrow";

/** Up to this many bytes go along with the stage, which is quicker than storing them and fetching them back. */
const LARGEST_INLINE = 8192;

/** Returns the encoded slices, and the classes and other travelling code among the records. */
function encodeSlices(records: unknown[], slices: number): [Batch[][], object[]] {
  const code = new Set<object>();
  const encoded = Array.from({ length: slices }, (_, slice) => {
    const groups: Batch[][] = [];
    const batcher = new Batcher((group) => groups.push(group), {
      onCode: (value) => code.add(value),
      onVariable: () => undefined,
    });
    const end = sliceStart(slice + 1, records.length, slices);
    for (let index = sliceStart(slice, records.length, slices); index < end; index++) batcher.add(records[index]);
    groups.push(batcher.finish());
    return groups.flat();
  });
  return [encoded, [...code].filter((value) => typeof value !== "function" || Object.hasOwn(value, "prototype"))];
}

export function parallelize(context: Context, data: Iterable<unknown>, partitions: number): Lineage {
  expect(typeof data?.[Symbol.iterator] === "function", "an array or another iterable", data);
  let records = Array.from(data);
  const blob = newKey();
  const operation: Operation = { kind: "collection", blob };
  const holds: object[] = [];
  return new Lineage(context, {
    className: "ParallelCollectionRDD",
    build(_, site) {
      // The records' classes go along as the node's function, so that they bring each action's values with them.
      const prepare = (): object[] => {
        try {
          const [slices, classes] = encodeSlices(records, partitions);
          if (slices.flat().reduce((sum, batch) => sum + sizeOf(batch), partitions) <= LARGEST_INLINE) {
            operation.slices = slices;
          } else {
            holds.push(lease({ blob }));
            host.putBlob(blob, slices);
          }
          records = [];
          return classes;
        } catch (error) {
          if (!(error instanceof CannotTravel)) throw error;
          throw new SparkException(`Task not serializable: in a record, ${error.message}\n  in ${site}`);
        }
      };
      return newPlan({ operation, partitions, site, prepare, holds });
    },
  });
}

/** An RDD whose partitions a function makes from nothing. */
export function generated(context: Context, className: string, partitions: number, fn?: Transform): Lineage {
  return new Lineage(context, {
    className,
    build: (_, site) => newPlan({ operation: { kind: "transform" }, partitions, site, fn }),
  });
}

const ranging = kernel(
  "ranging",
  (start: number, step: number, length: number, slices: number): Transform =>
    (_, slice) => {
      function* pages(): Generator<RecordPage> {
        const end = sliceStart(slice + 1, length, slices);
        for (let index = sliceStart(slice, length, slices); index < end;) {
          const rows = [];
          for (const last = Math.min(end, index + PAGE_LENGTH); index < last; index++) rows.push(start + index * step);
          countInput(rows.length);
          yield { shape: "rows", rows };
        }
      }
      return new Records(pages());
    },
);

export function range(context: Context, [start, end, step]: number[], slices: number): Lineage {
  for (const value of [start, end, step]) {
    expect(Number.isSafeInteger(value), "whole numbers: (start, end, step)", value);
  }
  if (step === 0) throw refuse("step cannot be 0");
  const length = Math.max(0, Math.ceil((end - start) / step));
  return transform(
    generated(context, "ParallelCollectionRDD", slices, ranging(start, step, length, slices)),
    unchanged(),
  );
}
