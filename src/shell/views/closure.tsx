import { Text } from "ink";
import type { ReactNode } from "react";
import type { ClosureReport } from "../../engine/protocol/inspections";
import { Lines, oneLine, Toned } from "./canvas";
import { bytes, counted } from "./numbers";
import { type Cell, Table } from "./table";

export function ClosureView({ size, fault, variables }: ClosureReport): ReactNode {
  const rows = variables.map(({ name, preview, size }): Cell[] => [
    name,
    size === undefined ? { text: "cannot travel", tone: "bad" } : bytes(size),
    preview,
  ]);
  const changed = variables.filter(({ isChanged }) => isChanged).map(({ name }) => name);
  return (
    <Lines>
      {size === undefined ? (
        <Toned tone="bad">It cannot go to a task: {oneLine(fault ?? "")}.</Toned>
      ) : (
        <Text>
          Each task would get {bytes(size)}: the code, and{" "}
          {variables.length > 0 ? counted(variables.length, "variable") : "no variables"}.
        </Text>
      )}
      {rows.length > 0 && (
        <Table
          columns={[
            { title: "variable", least: 12 },
            { title: "size", right: true },
            { title: "value", least: 10 },
          ]}
          rows={rows}
        />
      )}
      {variables.some(({ isDriverOnly }) => isDriverOnly) && (
        <Toned tone="warning">Only the driver can use a SparkContext or an RDD: in a task they are just names.</Toned>
      )}
      {changed.length > 0 && (
        <Toned tone="warning">
          It changes {changed.join(", ")}, but only its own copy: the driver's stays as it is.
        </Toned>
      )}
    </Lines>
  );
}
