import { posix } from "node:path";
import type { ReactNode } from "react";
import type { PartitionsReport } from "../../engine/protocol/inspections";
import type { Split } from "../../storage/portable/source";
import { Lines, oneLine, Toned } from "./canvas";
import { counted, whole } from "./numbers";
import { bar, type Cell, faint, Table } from "./table";

const MOST_ROWS = 40;

const nameText = ([first, ...rest]: Split): string =>
  posix.basename(first.path) + (rest.length > 0 ? ` and ${counted(rest.length, "more file")}` : "");

const rangeText = ([{ start, end }, other]: Split): string =>
  other ? "all" : `${whole(start)}–${whole(Math.max(start, end - 1))}`;

/** Explains why a partition of a file is empty. */
function emptiness({ source, isSource, partitions }: PartitionsReport): string[] {
  const empty = partitions.findIndex(({ count, split }) => count === 0 && split && split[0].start > 0);
  if (!isSource || empty < 0) return [];
  const isText = ["text", "keyed-text"].includes(source?.format ?? "");
  const reader = partitions.findLastIndex(({ count }, index) => index < empty && count > 0);
  if (!isText || reader < 0) {
    return [
      "A block or a row belongs to just one range, and is read whole there. So a range in which none starts is empty.",
    ];
  }
  return [
    `Partition ${empty} is empty: no line starts in its bytes. They end a line that partition ${reader} reads whole.`,
    "Files are cut by bytes. A partition skips the line that it starts in, unless that is the file's first, and finishes the one that it ends in.",
  ];
}

export function PartitionsView({ report, holds }: { report: PartitionsReport; holds?: string[] }): ReactNode {
  const { rdd, partitions, source } = report;
  const counts = partitions.map(({ count }) => count).sort((a, b) => a - b);
  const total = counts.reduce((sum, count) => sum + count, 0);
  const most = counts[counts.length - 1];
  const hasFiles = new Set(partitions.flatMap(({ split = [] }) => split.map(({ path }) => path))).size > 1;
  const rows = partitions
    .slice(0, MOST_ROWS)
    .map(({ count, first, split }, index): Cell[] => [
      String(index),
      whole(count),
      bar(count / most, 10),
      ...(split ? [...(hasFiles ? [nameText(split)] : []), rangeText(split)] : []),
      ...(holds ? [faint(holds[index])] : []),
      count === 0 ? faint("empty") : first.join(", ") + (count > first.length ? ", …" : ""),
    ]);
  const columns = [
    { title: "#", right: true },
    { title: "records", right: true },
    { title: "size", least: 4 },
    ...(hasFiles ? [{ title: "file", least: 8 }] : []),
    ...(source ? [{ title: "bytes" }] : []),
    ...(holds ? [{ title: "which hold", least: 10 }] : []),
    { title: "first records", least: 8 },
  ];
  const spread = `the smallest has ${whole(counts[0])}, the median ${whole(counts[counts.length >> 1])} and the largest ${whole(most)}`;
  return (
    <Lines>
      <Toned tone="strong">
        {oneLine(rdd)}: {counted(total, "record")} in {counted(partitions.length, "partition")}
      </Toned>
      {rows.length > 0 && <Table columns={columns} rows={rows} />}
      {partitions.length > MOST_ROWS && (
        <Toned tone="faint">
          … and {whole(partitions.length - MOST_ROWS)} more; of all, {spread}
        </Toned>
      )}
      {emptiness(report).map((line) => (
        <Toned key={line} tone="faint">
          {line}
        </Toned>
      ))}
    </Lines>
  );
}
