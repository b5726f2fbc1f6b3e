// Picks out the rows of a chunk that are not data. An ordinary row costs a look at its first character.
import type { ChunkProblems } from "../../../portable/problems/chunk-problems";
import { noticeOfRow, type TidiedRow } from "../../../portable/problems/tidying";
import { asideOf, mayStartAside } from "../../../portable/tables/asides";
import { kindOf } from "../../../portable/tables/cell-kinds";
import { CsvCursor } from "./cursor";
import type { CsvChunk, CsvLayout } from "./rows";

/** Whether the cell may be that name once it is trimmed, by its length and its first character. */
function mayBe(name: string, { text, starts, ends }: CsvCursor, index: number): boolean {
  const start = starts[index];
  if (start < 0 || name === "") return true;
  const spare = ends[index] - start - name.length;
  if (spare < 0) return false;
  const first = text.charCodeAt(start);
  return first === name.charCodeAt(0) || (spare > 0 && (first <= 32 || first > 127));
}

function isHeader(cursor: CsvCursor, header: string[]): boolean {
  if (cursor.width !== header.length || header.length < 2) return false;
  for (let index = 0; index < header.length; index++) if (!mayBe(header[index], cursor, index)) return false;
  return header.some(Boolean) && header.every((name, index) => cursor.cell(index).trim() === name);
}

export class AsideFinder {
  readonly #chunk: CsvChunk;
  readonly #header: string[];
  readonly #looksAtAll: boolean;

  constructor(chunk: CsvChunk) {
    this.#chunk = chunk;
    this.#header = chunk.layout.header ?? [];
    this.#looksAtAll = chunk.profile.labelled === "totals";
  }

  /** What the cursor's row is, or nothing for data. */
  at(cursor: CsvCursor): TidiedRow | undefined {
    const { aside, profile } = this.#chunk;
    if (cursor.isBlank) return "empty";
    if (aside) return aside;
    if (isHeader(cursor, this.#header)) return "header";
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
