// Streams a sheet's rows, with each cell as the value that the workbook gives it.
import { inMiB, LARGEST_SHEET_ROW, MOST_COLUMNS, MOST_SHEET_ROWS } from "../../portable/limits";
import { parserFor } from "../../portable/tables/cells";
import type { GridCell } from "../../portable/tables/grid";
import { addressOf, type Area, areaOf, columnOf, rowOf } from "./addresses";
import { formatted } from "./number-formats";
import { SharedStrings } from "./shared-strings";
import { isTrue, type Workbook } from "./workbook";
import { type Attributes, officeText, type XmlHandler } from "./xml";

/** An error such as `#N/A`, a formula with no saved value, or one whose 0 may never have been computed. */
export type Flaw = "error" | "unsaved" | "uncomputed";

export interface SheetRow {
  /** From 1, as in the sheet. */
  number: number;
  /** From column A on, with holes. An error is there as its text. */
  cells: GridCell[];
  /** By column. */
  flaws?: Map<number, Flaw>;
  /** The columns whose number format makes a code of a number. */
  codes?: number[];
  /** Whether it has been reported as a row that is not data, so that its cells need not be. */
  isAside?: boolean;
}

/** About how much memory a row takes: 1 for a cell, and 1 more for each 16 characters. */
export const weightOf = ({ cells }: SheetRow): number =>
  cells.reduce<number>((sum, cell) => sum + (typeof cell === "string" ? cell.length / 16 : 0), cells.length);

/** Its `shared` cells still hold the number of their text. */
interface ParsedRow extends SheetRow {
  shared: number[];
  textLength: number;
}

/** Rows are handed on once they hold this much text. */
const BATCH_TEXT = 2 ** 20;

const parseDate = parserFor("date", {}, true);

/** Strict workbooks write a date in ISO's form, and a time of day without one. */
function isoCell(text: string): GridCell {
  const cut = text.replace(/(\.\d{3})\d+/, "$1");
  return (parseDate(cut, 0, cut.length) as Date | undefined) ?? cut.replace(/^T|(\.0+)?Z?$/g, "");
}

const newRow = (number: number): ParsedRow => ({ number, cells: [], shared: [], textLength: 0 });

function addText(row: ParsedRow, text: string): string {
  if ((row.textLength += text.length) <= LARGEST_SHEET_ROW) return text;
  throw new RangeError(`row ${row.number} holds more than ${inMiB(LARGEST_SHEET_ROW)} of text`);
}

class RowParser implements XmlHandler {
  /** Its owner takes these. */
  readonly rows: ParsedRow[] = [];
  /** The highest number of a shared string so far. */
  lastShared = -1;
  readonly #book: Workbook;
  readonly #onMerge: ((area: Area) => void) | undefined;
  #row = newRow(0);
  #isNumbered = true;
  #column = -1;
  #cell: Attributes = {};
  #value: string | undefined;
  #inline: string | undefined;
  #hasFormula = false;

  constructor(book: Workbook, onMerge?: (area: Area) => void) {
    this.#book = book;
    this.#onMerge = onMerge;
  }

  open(name: string, attributes: () => Attributes): void {
    if (name === "c") this.#openCell(attributes());
    else if (name === "row") {
      const { r } = attributes();
      this.#row = newRow(r ? Number(r) : this.#row.number + 1);
      this.#isNumbered = Boolean(r);
      this.#column = -1;
    } else if (name === "mergeCell") this.#onMerge?.(areaOf(attributes().ref ?? ""));
  }

  close(name: string, text: string): void {
    if (name === "v") this.#value = text;
    else if (name === "c") this.#closeCell();
    else if (name === "t") this.#inline = (this.#inline ?? "") + addText(this.#row, officeText(text));
    else if (name === "f") this.#hasFormula = true;
    else if (name === "row") this.#closeRow();
  }

  /** A row or a cell with no address follows the one before it. */
  #openCell(cell: Attributes): void {
    this.#column = cell.r ? columnOf(cell.r) : this.#column + 1;
    if (this.#column < 0) throw new Error(`a cell has the address "${cell.r}"`);
    if (this.#column >= MOST_COLUMNS) {
      throw new RangeError(`row ${this.#row.number} has more than ${MOST_COLUMNS} cells`);
    }
    if (cell.r && !this.#isNumbered) this.#row.number = rowOf(cell.r);
    this.#cell = cell;
    this.#value = this.#inline = undefined;
    this.#hasFormula = false;
  }

  #closeCell(): void {
    const { t: type } = this.#cell;
    const written = this.#value;
    const isText = type === "str" || type === "inlineStr";
    let value: GridCell;
    if (this.#inline !== undefined && (isText || !written)) value = this.#inline;
    else if (isText && written !== undefined) value = addText(this.#row, officeText(written));
    else if (written?.trim()) value = this.#valueOf(type, written.trim());
    else if (this.#hasFormula) this.#note("unsaved");
    if (value !== undefined && value !== "") this.#row.cells[this.#column] = value;
  }

  #valueOf(type: string | undefined, written: string): GridCell {
    if (type === "b") return isTrue(written);
    if (type === "d") return isoCell(addText(this.#row, written));
    if (type === "e") this.#note("error");
    const number = Number(written);
    if (type === "s") {
      this.#row.shared.push(this.#column);
      if (number > this.lastShared) this.lastShared = number;
      return number;
    }
    // Some writers put a text where a number belongs.
    if (type === "e" || Number.isNaN(number)) return addText(this.#row, written);
    if (number === 0 && this.#hasFormula && this.#book.isUncomputed) this.#note("uncomputed");
    if (written.length > 15 && !Number.isSafeInteger(number) && /^-?\d{1,40}$/.test(written)) return BigInt(written);
    const format = this.#book.formats[Number(this.#cell.s ?? 0)] ?? "plain";
    if (typeof format === "object") (this.#row.codes ??= []).push(this.#column);
    return formatted(number, format, this.#book.from1904);
  }

  #note(flaw: Flaw): void {
    (this.#row.flaws ??= new Map()).set(this.#column, flaw);
  }

  #closeRow(): void {
    const row = this.#row;
    if (row.cells.length === 0 && !row.flaws) return;
    if (!Number.isInteger(row.number) || row.number < 0) throw new Error("a row's number is not one");
    if (row.number > MOST_SHEET_ROWS) throw new RangeError(`there are more than ${MOST_SHEET_ROWS} rows`);
    this.rows.push(row);
  }
}

function fillInTexts(row: ParsedRow, strings: SharedStrings): void {
  for (const column of row.shared) {
    const index = row.cells[column] as number;
    const text = Number.isInteger(index) && index >= 0 ? strings.at(index) : undefined;
    if (text === undefined) {
      throw new Error(`${addressOf(row.number, column)} refers to a text that the workbook lacks`);
    }
    row.cells[column] = addText(row, text) || undefined;
  }
}

/** Rows with no cells are left out. `onMerge` gets the merged ranges, which a sheet lists after its rows. */
export async function* readRows(
  book: Workbook,
  part: string,
  onMerge?: (area: Area) => void,
): AsyncGenerator<SheetRow[]> {
  await using strings = new SharedStrings(book.parts, book.sharedStrings);
  const parser = new RowParser(book, onMerge);
  try {
    for await (const { rows, lastShared } of book.parts.stream(part, parser)) {
      await strings.readThrough(lastShared);
      while (rows.length > 0) {
        let count = 0;
        for (let text = 0; count < rows.length && text < BATCH_TEXT; text += rows[count++].textLength) {
          fillInTexts(rows[count], strings);
        }
        yield rows.splice(0, count);
      }
    }
    if (parser.lastShared >= 0) await strings.finish();
  } catch (error) {
    throw book.parts.fault(part, error);
  }
}
