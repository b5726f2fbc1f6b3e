// RDDs of a connector's records, and saves to one.
import type { StoreRequest } from "../../../storage/portable/stores";
import type { Context } from "../driver/context";
import { runPlan } from "../driver/job";
import { Lineage } from "../driver/lineage";
import { newPlan, type Plan } from "../driver/plan";
import { host, thread } from "../platform/bridge";
import { Records, type Transform } from "../task/records";
import { kernel } from "../values/kernels";
import { makeCheckpoints } from "../driver/actions";
import { completing, writeRows } from "./saving";

/** As in Spark, its partitions are found once, and each action reads what the store then holds. */
export function storeRdd(context: Context, className: string, request: StoreRequest, minPartitions: number): Lineage {
  return new Lineage(context, {
    className,
    build(_, site) {
      const parts = host.planStore(request, minPartitions);
      return newPlan({ operation: { kind: "store", request, parts }, partitions: parts.length, site });
    },
  });
}

type Convert = (record: never) => unknown;

const writing = kernel(
  "writingToStore",
  (request: StoreRequest, convert?: Convert): Transform =>
    ([input], partition) => {
      const writer = thread.createStoreWriter(request, partition);
      writeRows(convert ? input.withStep({ kind: "map", fn: convert }) : input, writer);
      thread.commit(writer);
      return Records.of([]);
    },
);

/** Looks at the records once the save has begun, and has them written with a request that says what it found. */
export type Inferring = (records: Plan, write: (records: Plan, request: StoreRequest) => void) => void;

/** `convert` makes of each record what the connector takes. */
export function saveToStore(rdd: Lineage, request: StoreRequest, convert?: Convert, inferring?: Inferring): void {
  const { context } = rdd;
  context.assertRunning();
  const write = (plan: Plan, given: StoreRequest): void =>
    void runPlan({ context, plan, transform: writing(given, convert) });
  completing(host.beginStoreSave(request), () =>
    inferring ? inferring(rdd.freshPlan(), write) : write(rdd.freshPlan(), request),
  );
  makeCheckpoints(rdd);
}
