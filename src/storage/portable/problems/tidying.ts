// What `{ tidy: true }` did. Readers report it in parts, which add up to one notice.
import type { Aside } from "../tables/asides";
import type { Details } from "./kinds";

export type TidiedRow = Aside | "header";

/** What is said of such a row without tidy. */
export const noticeOfRow = (kind: TidiedRow): Details =>
  kind === "header"
    ? { kind: "repeated-header" }
    : kind === "total" || kind === "empty"
      ? { kind: `${kind}-row` }
      : { kind: "aside-row", aside: kind };

export interface Tidying {
  /** For each thing that was done to cells, such as "read percentages as numbers", the columns that it was done in. */
  cells?: Record<string, string[]>;
  /** How many rows of each kind were left out; or, if empty, made rows of nulls. */
  rows?: Partial<Record<TidiedRow, number>>;
}

export function addTidying(first: Tidying, later: Tidying): Tidying {
  const cells = { ...first.cells };
  const rows = { ...first.rows };
  for (const [deed, columns] of Object.entries(later.cells ?? {})) {
    cells[deed] = [...new Set([...(cells[deed] ?? []), ...columns])];
  }
  for (const [aside, count] of Object.entries(later.rows ?? {}) as [TidiedRow, number][]) {
    rows[aside] = (rows[aside] ?? 0) + count;
  }
  return { cells, rows };
}

const ROW_DEEDS: Record<TidiedRow, (rows: string) => string> = {
  units: (rows) => `left out ${rows} of units`,
  total: (rows) => `left out ${rows} of totals`,
  note: (rows) => `left out ${rows} of notes`,
  rule: (rows) => `left out ${rows} of dashes`,
  header: (rows) => `left out ${rows} repeating the header`,
  empty: (rows) => `read ${rows.replace(" ", " empty ")} as nulls`,
};

export function describeTidying({ cells = {}, rows = {} }: Tidying): string {
  const inCells = Object.entries(cells).map(([deed, columns]) =>
    columns.length > 0 ? `${deed} in ${columns.join(", ")}` : deed,
  );
  const inRows = (Object.keys(ROW_DEEDS) as TidiedRow[]).flatMap((aside) => {
    const count = rows[aside];
    return count ? ROW_DEEDS[aside](`${count.toLocaleString("en-US")} ${count === 1 ? "row" : "rows"}`) : [];
  });
  return [...inCells, ...inRows].join("; ");
}
