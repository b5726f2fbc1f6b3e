// An RDD's lineage, laid out as Spark's `toDebugString` lays it out.
import { formatBytes } from "../../protocol/units";
import type { Lineage } from "../driver/lineage";

/** Spark shows the storage level of the RDD that was asked on every line. */
function describe(rdd: Lineage, level: string): string[] {
  const { partitions, memory, disk } = rdd.cachedSize;
  const cached = `    CachedPartitions: ${partitions}; MemorySize: ${formatBytes(memory)}; DiskSize: ${formatBytes(disk)}`;
  return [`${rdd} [${level}]`, ...(partitions > 0 ? [cached] : [])];
}

export function toDebugString(root: Lineage): string {
  const level = root.level.isValid ? root.level.description : "";
  const lines: string[] = [];
  const pending = [{ rdd: root, prefix: "", kind: "root", isLast: true }];
  for (let next; (next = pending.pop());) {
    const { rdd, kind, isLast } = next;
    const [first, ...rest] = describe(rdd, level);
    const count = `(${rdd.plan.partitions})`;
    const bar = ` |${" ".repeat(count.length - 2)}`;
    let { prefix } = next;
    if (kind === "root") {
      prefix = `${bar} `;
      lines.push(`${count} ${first}`, ...rest.map((line) => `${prefix} ${line}`));
    } else if (kind === "shuffle") {
      const stem = prefix.replace(/\|\s+$/, "");
      prefix = `${stem}${isLast ? " " : "|"} ${bar} `;
      lines.push(`${stem}+-${count} ${first}`, ...rest.map((line) => `${prefix}${line}`));
    } else {
      lines.push(...[first, ...rest].map((line) => `${prefix}${line}`));
    }
    for (let index = rdd.parents.length - 1; index >= 0; index--) {
      pending.push({ ...rdd.parents[index], prefix, isLast: index === rdd.parents.length - 1 });
    }
  }
  return lines.join("\n");
}
