// The driver's side of the commands that look into a value.
import { RDD, SparkContext } from "../../engine/isolate/api";
import { lineageOf } from "../../engine/isolate/driver/handles";
import { capturesOf, measure } from "../../engine/isolate/driver/captures";
import type { Lineage } from "../../engine/isolate/driver/lineage";
import { postOrder } from "../../engine/isolate/driver/plan";
import { explain } from "../../engine/isolate/explore/explain";
import { reportPartitions } from "../../engine/isolate/explore/partitions";
import { trace } from "../../engine/isolate/explore/trace";
import { sameKey } from "../../engine/isolate/keys/equality";
import { host } from "../../engine/isolate/platform/bridge";
import { SparkException } from "../../engine/isolate/platform/errors";
import { preview } from "../../engine/isolate/platform/inspect";
import { ASIDE } from "../../engine/protocol/events";
import type { Inspections } from "../protocol";

function lineage(value: unknown, wanted = "an RDD"): Lineage {
  if (value instanceof RDD) return lineageOf(value);
  throw new SparkException(`this command needs ${wanted}, but got ${preview(value)}`);
}

/** The functions of an RDD's last stage. */
const functionsOf = (rdd: Lineage): unknown[] => postOrder(rdd.plan, ({ parents }) => parents).map(({ fn }) => fn);

const collected = (value: unknown): unknown => (value instanceof RDD ? value.collect() : value);

/** Keeps the work's jobs out of `:jobs`. */
function unlisted<T>(work: () => T): T {
  const sc = SparkContext.getOrCreate();
  sc.setLocalProperty(ASIDE, "true");
  try {
    return work();
  } finally {
    sc.setLocalProperty(ASIDE, null);
  }
}

export const INSPECTORS: { [Name in keyof Inspections]: (value: unknown, argument: number) => Inspections[Name] } = {
  partitions: (value) => reportPartitions(lineage(value)),
  explain: (value) => explain(lineage(value)),
  trace: (value, records) => trace(lineage(value), records),

  closure(value) {
    const functions = typeof value === "function" ? [value] : functionsOf(lineage(value, "a function or an RDD"));
    const variables = capturesOf(functions).map(({ name, value, size, isChanged }) => ({
      name,
      preview: preview(value),
      size,
      isChanged,
      isDriverOnly: value instanceof RDD || value instanceof SparkContext,
    }));
    return { ...measure(functions), variables };
  },

  drop(value, partition) {
    const rdd = lineage(value);
    if (!rdd.level.isValid) throw new SparkException(`${rdd} is not cached; call cache() on it, and then an action`);
    const before = rdd.cachedSize.partitions;
    if (rdd.knownPlan) host.release({ cache: rdd.knownPlan.key, partition });
    if (rdd.cachedSize.partitions === before) {
      throw new SparkException(`partition ${partition} of ${rdd} is not in the cache; :storage lists those that are`);
    }
    return String(rdd);
  },

  compare(pair) {
    const [answer, solve] = pair as [unknown, () => unknown];
    const given = collected(answer);
    const solution = unlisted(() => collected(solve()));
    return { isSame: sameKey(given, solution), given: preview(given) };
  },
};
