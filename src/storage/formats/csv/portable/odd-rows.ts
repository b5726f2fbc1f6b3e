// Picks out the rows of a chunk that are not data. An ordinary row costs a look at its first character.
import type { ChunkProblems } from "../../../portable/problems/chunk-problems";
import { noticeOfRow, type TidiedRow } from "../../../portable/problems/tidying";
import { asideOf, mayStartAside } from "../../../portable/tables/asides";
import { kindOf } from "../../../portable/tables/cell-kinds";
import { CsvCursor } from "./cursor";
import type { CsvChunk, CsvLayout } from "./rows";

/** Says of each row in turn whether it is the header again. Only rows that hold its longest name are compared. */
function headerFinder(csv: string, header: string[] = []): (cursor: CsvCursor) => boolean {
  const clue = header.reduce((longest, name) => (name.length > longest.length ? name : longest), "");
  let next = header.length > 1 && clue !== "" ? csv.indexOf(clue) : -1;
  return (cursor) => {
    if (next < 0 || next >= cursor.position) return false;
    next = csv.indexOf(clue, cursor.position);
    return cursor.width === header.length && header.every((name, index) => cursor.cell(index).trim() === name);
  };
}

export class AsideFinder {
  readonly #chunk: CsvChunk;
  readonly #isHeader: (cursor: CsvCursor) => boolean;
  readonly #looksAtAll: boolean;

  constructor(chunk: CsvChunk) {
    this.#chunk = chunk;
    this.#isHeader = headerFinder(chunk.csv, chunk.layout.header);
    this.#looksAtAll = chunk.profile.labelled === "totals";
  }

  /** What the cursor's row is, or nothing for data. */
  at(cursor: CsvCursor): TidiedRow | undefined {
    const { aside, profile } = this.#chunk;
    if (cursor.isBlank) return "empty";
    if (aside) return aside;
    if (this.#isHeader(cursor)) return "header";
    return this.#looksAtAll || mayStartAside(cursor.text, cursor.rowStart)
      ? asideOf(cursor.cells(), profile)
      : undefined;
  }

  /** Tells of such a row, and says whether it becomes a record. */
  settle(kind: TidiedRow, cursor: CsvCursor, problems: ChunkProblems): boolean {
    const { aside, profile, isTold, layout } = this.#chunk;
    if (kind === "empty" && (aside || profile.isSpaced)) return false;
    if (layout.tidy && !isTold) problems.tidiedRow(kind);
    else if (!isTold) problems.note(cursor.rowStart, noticeOfRow(kind));
    if (kind !== "empty") return !layout.tidy;
    cursor.width = 0; // Every cell is missing, and so null.
    return layout.tidy === true;
  }
}

/** For a row with line ends in it. An address in a cell may look like rows by chance, so it takes more than even lines. */
export function noteSwallowedRows(cursor: CsvCursor, layout: CsvLayout, problems: ChunkProblems): void {
  const { columns, separator } = layout;
  const lines = new CsvCursor(cursor.text.slice(cursor.rowStart, cursor.position), {
    separator,
    quote: "",
    escape: "",
  });
  const typed = columns.filter(({ type }) => type !== "string");
  let count = 0;
  for (; lines.next(); count++) {
    if (
      lines.width !== columns.length ||
      typed.some(({ index }) => kindOf(lines.cell(index).replaceAll(layout.quote, "")) === "text")
    ) {
      return;
    }
  }
  if (columns.length > 1 && (typed.length > 0 || separator === "\t" || (count - 1) * (columns.length - 1) > 5)) {
    problems.note(cursor.rowStart, { kind: "swallowed-rows", lines: count });
  }
}
