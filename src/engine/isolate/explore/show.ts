import { perform } from "../driver/actions";
import { checkCount, expect } from "../driver/arguments";
import type { Lineage } from "../driver/lineage";
import { take } from "../operators/gather";
import { host } from "../platform/bridge";
import { asRow, cellText } from "./rows";

const LONGEST_CELL = 10_000;

export function show(rdd: Lineage, count: number, truncate: boolean): void {
  expect(typeof truncate === "boolean", "true or false for truncate", truncate);
  const records = perform(rdd, take(checkCount(count) + 1));
  const rows = records.slice(0, count).map(asRow);
  const names = [...new Set(rows.flatMap(Object.keys))];
  const cellOf = (row: Record<string, unknown>, name: string): unknown =>
    Object.hasOwn(row, name) ? (row[name] ?? null) : null;
  const textOf = (cell: unknown): string => cellText(cell).replace(new RegExp(`^(.{${LONGEST_CELL}}).+`, "su"), "$1…");
  host.draw({
    kind: "table",
    columns: names.map((name) => ({
      name,
      isNumeric: rows.some((row) => /number|bigint/.test(typeof cellOf(row, name))),
    })),
    rows: rows.map((row) => names.map((name) => (cellOf(row, name) === null ? null : textOf(row[name])))),
    hasMore: records.length > count,
    truncate,
  });
}
