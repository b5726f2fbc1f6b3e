// What `show`, `describe` and `plot` draw.
import type { ReactNode } from "react";
import type { Drawing, TableDrawing } from "../../engine/protocol/drawings";
import type { Output } from "../output";
import { draw, Lines, Toned } from "./canvas";
import { PlotView } from "./chart";
import { counted } from "./numbers";
import { SummaryView } from "./summary";
import { saveSvg } from "./svg";
import { faint, Table } from "./table";

function Records({ columns, rows, hasMore, truncate }: TableDrawing): ReactNode {
  return (
    <Lines>
      {columns.length > 0 && (
        <Table
          // A number is never cut.
          columns={columns.map(({ name, isNumeric }, index) => ({
            title: name,
            right: isNumeric,
            least: Math.max(10, ...(isNumeric ? rows.map((row) => Math.min(24, row[index]?.length ?? 0)) : [])),
          }))}
          rows={rows.map((row) => row.map((cell) => cell ?? faint("null")))}
          wraps={!truncate}
        />
      )}
      <Toned tone="faint">
        {hasMore ? `only the first ${counted(rows.length, "record")}` : counted(rows.length, "record")}
      </Toned>
    </Lines>
  );
}

export async function drawDrawing(output: Output, drawing: Drawing): Promise<void> {
  if (drawing.kind === "table") return draw(output, <Records {...drawing} />);
  if (drawing.kind === "summary") return draw(output, <SummaryView {...drawing} />);
  draw(output, <PlotView {...drawing} />);
  if (drawing.svg === undefined) return;
  await saveSvg(drawing, drawing.svg);
  output.notice(`Saved ${drawing.svg}.`);
}
