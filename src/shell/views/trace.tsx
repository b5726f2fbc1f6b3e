import type { ReactNode } from "react";
import type { TraceStep } from "../../engine/protocol/inspections";
import { Lines, Toned } from "./canvas";
import { counted } from "./numbers";
import { type Cell, faint, Table } from "./table";

const MOST_LINES = 8;

function rowsOf({ operation, partitions, moves }: TraceStep): Cell[][] {
  const routes = [...Map.groupBy(moves, ({ from, to }) => `${from} → ${to}`)].sort(([a], [b]) =>
    a.localeCompare(b, "en", { numeric: true }),
  );
  const shuffled = routes.map(([route, pairs]): Cell[] => [
    { text: route, tone: "warning" },
    pairs.map(({ record }) => record).join(", "),
  ]);
  const held = partitions.map(({ index, count, first }): Cell[] => [
    String(index),
    first.join(", ") + (count > first.length ? ` and ${count - first.length} more` : ""),
  ]);
  const under = (title: Cell, rows: Cell[][]): Cell[][] =>
    (rows.length > MOST_LINES
      ? [...rows.slice(0, MOST_LINES - 1), [faint("…"), faint(counted(rows.length - MOST_LINES + 1, "more line"))]]
      : rows
    ).map((row, index) => [index === 0 ? title : "", ...row]);
  return [
    ...under({ text: "shuffle", tone: "warning" }, shuffled),
    ...under({ text: operation, tone: "accent" }, held.length > 0 ? held : [["", faint("none is left")]]),
  ];
}

export function TraceView({ steps }: { steps: TraceStep[] }): ReactNode {
  // Some operators make several RDDs, and not all of those change the records.
  const repeats = (step: TraceStep, before?: TraceStep): boolean =>
    step.operation === before?.operation &&
    ((/File$|^(range|load)$/.test(step.operation) && step.title.includes("MapPartitionsRDD")) ||
      (step.title.includes("MapPartitionsRDD") &&
        before.title.includes("CoGroupedRDD") &&
        JSON.stringify(step.partitions) === JSON.stringify(before.partitions)));
  const shown = steps.filter((step, index) => !repeats(step, steps[index - 1]));
  return (
    <Lines>
      <Table
        columns={[{ title: "operator" }, { title: "partition" }, { title: "records", least: 10 }]}
        rows={shown.flatMap(rowsOf)}
      />
      {steps.some(({ moves, operation }) => moves.length > 0 || /Partitions|glom|zip|pipe/.test(operation)) && (
        <Toned tone="faint">Only these records were run, so sums and groups hold no others.</Toned>
      )}
    </Lines>
  );
}
