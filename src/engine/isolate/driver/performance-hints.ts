// Advice that the driver can give from the lineage and the closures.
import { formatBytes } from "../../protocol/units";
import { host } from "../platform/bridge";
import type { Capture } from "./captures";
import type { Lineage } from "./lineage";
import { postOrder } from "./plan";

const TOO_OFTEN = 3;

/** Counts an action for the RDDs of its last stage, and returns the last that has now been computed too often. */
export function countComputation(root: Lineage): Lineage | undefined {
  const isKept = (rdd: Lineage): boolean => rdd.level.isValid || rdd.checkpoint !== undefined;
  const computed = postOrder(root, (rdd) =>
    isKept(rdd) ? [] : rdd.parents.flatMap(({ rdd, kind }) => (kind === "shuffle" ? [] : [rdd])),
  );
  for (const rdd of computed) if (!isKept(rdd)) rdd.timesComputed++;
  // A bare collection or a shuffle's output is as good as cached, and so is what has nothing but a cached RDD behind it.
  const isWork = ({ knownPlan, parents }: Lineage): boolean =>
    /source|store/.test(knownPlan?.operation.kind ?? "") ||
    parents.some(({ rdd, kind }) => kind !== "shuffle" && !isKept(rdd));
  return computed.findLast(
    (rdd) => rdd.timesComputed === TOO_OFTEN && !isKept(rdd) && isWork(rdd) && rdd.site.operation !== "range",
  );
}

export function hintAtCache(rdd: Lineage): void {
  host.hint("cache", `${rdd} has been computed ${TOO_OFTEN} times; cache() would keep it`);
}

export function hintAtBroadcast(captures: Capture[]): void {
  const values = captures.filter(({ value }) => typeof value !== "function");
  const [{ name, size = 0 } = { name: "" }] = values.sort((a, b) => (b.size ?? 0) - (a.size ?? 0));
  if (size > 2 ** 18) {
    host.hint(
      "broadcast",
      `each task gets a copy of ${name} (${formatBytes(size)}); sc.broadcast(${name}) would send it once`,
    );
  }
}
