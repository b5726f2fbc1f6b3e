// What `show` draws.
import type { ReactNode } from "react";
import widthOf from "string-width";
import type { TableDrawing } from "../../engine/protocol/drawings";
import { Lines, Toned } from "./canvas";
import { counted } from "./numbers";
import { faint, Table } from "./table";

const LEAST_WIDTH = 14;

export function RecordsView({ columns, rows, hasMore, truncate }: TableDrawing): ReactNode {
  // Column names and numbers are cut only if they are very long.
  const shown = columns.map(({ name, isNumeric }, index) => {
    const whole = [name, ...(isNumeric ? rows.map((row) => row[index] ?? "") : [])];
    const widest = whole.reduce((width, text) => Math.max(width, widthOf(text)), LEAST_WIDTH);
    return { title: name, right: isNumeric, least: Math.min(widest, 2 * LEAST_WIDTH) };
  });
  const cells = rows.map((row) => row.map((cell) => cell ?? faint("null")));
  return (
    <Lines>
      {columns.length > 0 && <Table columns={shown} rows={cells} wraps={!truncate} keyed={false} />}
      <Toned tone="faint">
        {hasMore ? `only the first ${counted(rows.length, "record")}` : counted(rows.length, "record")}
      </Toned>
    </Lines>
  );
}
