// What `show`, `describe` and `plot` draw.
import type { ReactNode } from "react";
import widthOf from "string-width";
import type { Drawing, TableDrawing } from "../../engine/protocol/drawings";
import type { Output } from "../output/output";
import { draw, Lines, Toned } from "./canvas";
import { PlotView } from "./chart";
import { counted } from "./numbers";
import { SummaryView } from "./summary";
import { saveSvg } from "./svg";
import { faint, Table } from "./table";

const LEAST_WIDTH = 14;

function Records({ columns, rows, hasMore, truncate }: TableDrawing): ReactNode {
  // Neither a name nor a number is cut, within reason.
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

export async function drawDrawing(output: Output, drawing: Drawing): Promise<void> {
  if (drawing.kind === "table") return draw(output, <Records {...drawing} />);
  if (drawing.kind === "summary") return draw(output, <SummaryView {...drawing} />);
  draw(output, <PlotView {...drawing} />);
  if (drawing.svg === undefined) return;
  await saveSvg(drawing, drawing.svg);
  output.notice(`Saved ${drawing.svg}.`);
}
