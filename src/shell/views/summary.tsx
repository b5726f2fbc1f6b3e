import { Text } from "ink";
import type { ReactNode } from "react";
import type { ColumnSummary, Shown, Summary } from "../../engine/protocol/drawings";
import { Lines, Toned } from "./canvas";
import { brief, counted, whole } from "./numbers";
import { type Cell, faint, Table } from "./table";

function sparkline(counts: number[]): Cell {
  const most = Math.max(...counts);
  return {
    text: counts.map((count) => (count === 0 ? "·" : "▁▂▃▄▅▆▇█"[Math.ceil((count / most) * 8) - 1])).join(""),
    tone: "accent",
  };
}

/** A mean or a quartile of dates omits the time of day if the minimum and maximum have none. */
function textOf(value: Shown | undefined, { types, min, max }: ColumnSummary): string {
  if (typeof value === "number") {
    // As many digits as it takes to tell the column's values apart.
    const scale = Math.abs(value) / (Number(max) - Number(min) || Math.abs(value) / 1e10);
    const text = brief(
      value,
      value === min || value === max ? 15 : Math.min(15, 5 + Math.max(0, Math.floor(Math.log10(scale) || 0))),
    );
    return Math.abs(value) >= 2 ** 53 && typeof max === "string" ? `≈${value}` : text;
  }
  if (types[0] === "date") {
    return String(value ?? "")
      .slice(0, String(min).length + String(max).length === 20 ? 10 : 19)
      .replace("T", " ");
  }
  return value === "" ? '""' : String(value ?? "");
}

function cellsOf(column: ColumnSummary): { head: Cell[]; range: Cell[]; commonest: string } {
  const { name, types, missing, distinct, min, max, mean, quartiles, commonest, histogram, approximate } = column;
  const about = approximate ? "≈" : "";
  const text = (value: Shown | undefined): string => textOf(value, column);
  return {
    head: [
      { text: name, tone: "strong" },
      types.join(" | ") || "null",
      missing > 0 ? { text: whole(missing), tone: "warning" } : faint("0"),
      about + whole(distinct),
      sparkline(histogram),
    ],
    range: [
      text(min),
      ...[0, 1, 2].map((index) => (quartiles ? about + text(quartiles[index]) : "")),
      text(max),
      text(mean),
    ],
    commonest: commonest.map(({ value, count }) => `${text(value)} (${about}${whole(count)})`).join(", "),
  };
}

const NAME = { title: "column", least: 8 };
const HEAD = [
  { ...NAME, least: 16 },
  { title: "type" },
  { title: "missing", right: true },
  { title: "distinct", right: true },
  { title: "shape" },
  { title: "commonest", least: 9 },
];
const RANGE = ["min", "25%", "median", "75%", "max", "mean"].map((title) => ({ title, right: true, least: 19 }));
const TEXT_RANGE = ["min", "max"].map((title) => ({ title, least: 6 }));

export function ColumnsView({ columns }: Pick<Summary, "columns">): ReactNode {
  const cells = columns.map(cellsOf);
  const ranged = ["number", "date"].map((type) => cells.filter((_, index) => columns[index].types[0] === type));
  const textual = cells.filter((_, index) => columns[index].mean === undefined && columns[index].min !== undefined);
  return (
    <Lines gap={1}>
      <Table columns={HEAD} rows={cells.map(({ head, commonest }) => [...head, commonest])} />
      {ranged.map(
        (group, index) =>
          group.length > 0 && (
            <Table key={index} columns={[NAME, ...RANGE]} rows={group.map(({ head, range }) => [head[0], ...range])} />
          ),
      )}
      {textual.length > 0 && (
        <Table columns={[NAME, ...TEXT_RANGE]} rows={textual.map(({ head, range }) => [head[0], range[0], range[4]])} />
      )}
      {columns.some(({ approximate }) => approximate) && (
        <Toned tone="faint">≈ marks an estimate; the shapes of those columns are estimates too.</Toned>
      )}
    </Lines>
  );
}

export function SummaryView({ records, columns }: Summary): ReactNode {
  return (
    <Lines gap={1}>
      <Text>
        {counted(records, "record")}, {counted(columns.length, "column")}
      </Text>
      {columns.length > 0 && <ColumnsView columns={columns} />}
    </Lines>
  );
}
