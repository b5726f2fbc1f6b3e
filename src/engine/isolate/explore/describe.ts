import { sortedAsInFile } from "../../../storage/portable/tables/column-order";
import type { Summary } from "../../protocol/drawings";
import type { Lineage } from "../driver/lineage";
import { transformPlan } from "../driver/plan";
import { host } from "../platform/bridge";
import { CallSite } from "../platform/stack";
import { Records, type Transform } from "../task/records";
import { kernel } from "../values/kernels";
import { gatherInTasks } from "./gathering";
import { packed, type PackedTally, unpacked } from "./packed-tally";
import { PageTally } from "./page-tally";
import { summarize, TableTally } from "./table-tally";

const tallying = kernel("describe.tallying", (): Transform => ([input], partition) => {
  const tally = new TableTally(partition);
  const pages = new PageTally(tally);
  input.divertingColumns((page) => pages.add(page)).forEach((record) => tally.add(record));
  return Records.of([[0, packed(tally)]]);
});

const summarizing = kernel("describe.summarizing", (): Transform => ([input]) => {
  const whole = new TableTally(0);
  input.forEach(([, tally]: [number, PackedTally]) => whole.merge(unpacked(tally)));
  return Records.of([summarize(whole)]);
});

export function describe(rdd: Lineage): void {
  const [summary] = gatherInTasks<Summary>(
    rdd.context,
    transformPlan(new CallSite(), [rdd.freshPlan()], tallying()),
    summarizing(),
  );
  host.draw({ kind: "summary", ...summary, columns: sortedAsInFile(summary.columns, () => rdd.fileColumns()) });
}
