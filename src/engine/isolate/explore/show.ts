import { inFileOrder, isIndex } from "../../../storage/portable/tables/column-order";
import { perform } from "../driver/actions";
import { checkCount, expect } from "../platform/arguments";
import type { Lineage } from "../driver/lineage";
import { take } from "../operators/gather";
import { host } from "../platform/bridge";
import { asRow, cellText } from "../operators/rows";

const TOO_LONG = /^(.{10000}).+/su;

/** A string is in quotes where it could be taken for something else: among other types, or if it says null. */
function textsOf(column: unknown[]): (string | null)[] {
  const isMixed = column.some((cell) => cell !== null && typeof cell !== "string");
  return column.map((cell) => {
    const isQuoted = typeof cell === "string" && (isMixed || cell === "null");
    return cell === null ? null : (isQuoted ? `"${cell}"` : cellText(cell)).replace(TOO_LONG, "$1…");
  });
}

export function show(rdd: Lineage, count: number, truncate: boolean): void {
  expect(typeof truncate === "boolean", "true or false for truncate", truncate);
  const records = perform(rdd, take(checkCount(count) + 1));
  const rows = records.slice(0, count).map(asRow);
  const found = [...new Set(rows.flatMap(Object.keys))];
  const names = found.some(isIndex) ? inFileOrder(found, rdd.fileColumns()) : found;
  const columns = names.map((name) => rows.map((row) => (Object.hasOwn(row, name) ? (row[name] ?? null) : null)));
  const texts = columns.map(textsOf);
  host.draw({
    kind: "table",
    columns: names.map((name, at) => ({
      name,
      isNumeric: columns[at].some((cell) => /number|bigint/.test(typeof cell)),
    })),
    rows: rows.map((_, index) => texts.map((column) => column[index])),
    hasMore: records.length > count,
    truncate,
  });
}
