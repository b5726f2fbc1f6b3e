// CSV's grammar. A quote opens a cell only at its start, after any spaces, and elsewhere is a character like any other.
import { MOST_COLUMNS } from "../../../portable/limits";
import { type CellMarks, endOfMarked, ENDS_ROW, HAS_ESCAPES, HAS_LINE_ENDS, IS_QUOTED } from "./cell-marks";

export interface Dialect {
  separator: string;
  /** Empty for none. */
  quote: string;
  /** The quote itself, or a character that makes the next quote, or a second of itself, plain. */
  escape: string;
  /** Whether spaces after a separator are part of it. */
  skipSpaces?: boolean;
  /** A line that starts with this, outside quotes, is no row. */
  comment?: string;
}

const SPACE = 32;
const LF = 10;
const CR = 13;

const NO_MARKS = new Int32Array(0);

/** The index of the quote that closes a cell whose inside goes on at `from`, or -1. */
function closingQuote(text: string, from: number, { quote, escape }: Dialect): number {
  for (let at = from; (at = text.indexOf(quote, at)) >= 0; at++) {
    let escapes = 0;
    if (escape !== quote) while (at - escapes > from && text[at - escapes - 1] === escape) escapes++;
    if (escapes % 2 === 1) continue;
    if (text[at + 1] !== quote) return at;
    at++;
  }
  return -1;
}

function opensCell(text: string, at: number, separator: string): boolean {
  for (; at > 0; at--) {
    const before = text.charCodeAt(at - 1);
    if (
      before === LF ||
      before === CR ||
      (separator.length === 1 ? text[at - 1] === separator : text.endsWith(separator, at))
    ) {
      return true;
    }
    if (before !== SPACE) return false;
  }
  return true;
}

/** Whether the line that holds `at` starts with the mark, and does so at or after `from`. */
function isInComment(text: string, at: number, from: number, mark: string): boolean {
  for (; at >= from; at--) {
    const before = at === 0 ? LF : text.charCodeAt(at - 1);
    if (before === LF || before === CR) return text.startsWith(mark, at);
  }
  return false;
}

/** Follows whole lines, only to know whether they end inside quotes. */
export class QuoteTracker {
  inside: boolean;
  /** Whether it has ever been outside quotes. */
  hasLeft: boolean;
  readonly #dialect: Dialect;

  constructor(dialect: Dialect, inside: boolean) {
    this.#dialect = dialect;
    this.inside = inside;
    this.hasLeft = !inside;
  }

  pass(lines: string): void {
    const { quote, separator, comment } = this.#dialect;
    /** Where the text outside quotes starts. */
    let outside = 0;
    for (let at = 0; quote !== ""; at++) {
      at = this.inside ? closingQuote(lines, at, this.#dialect) : lines.indexOf(quote, at);
      if (at < 0) return;
      this.hasLeft = true;
      if (this.inside) outside = at + 1;
      this.inside =
        !this.inside && opensCell(lines, at, separator) && !(comment && isInComment(lines, at, outside, comment));
    }
  }
}

/** Steps through the rows of a text, and gives the places of each row's cells without making strings of them. */
export class CsvCursor {
  readonly text: string;
  /** The present row: where it starts, and how many cells it has. */
  rowStart = 0;
  width = 0;
  /** Where the next row starts. */
  position = 0;
  /**
   * A start below zero says that the cell is in quotes, and is the complement of where its inside starts. Its end is
   * then that of the whole cell. With marks, quotes that make no difference are left outside a cell's start and end.
   */
  starts = new Int32Array(64);
  ends = new Int32Array(64);
  /** What is wrong with this row: text after a closing quote, a quote that never closes, or too many cells. */
  fault: "stray-quote" | "unclosed" | "too-wide" | undefined;
  /** Whether a quote makes this row go on over the end of a line. */
  hasLineEnds = false;
  readonly #dialect: Dialect;
  /** Whether spaces are the separator, and several of them are one. */
  readonly #joinsSpaces: boolean;
  /** Where each of these characters was last found, so that no stretch of text is searched twice. */
  #separator = -1;
  #lf = -1;
  #cr = -1;
  #lineEnd = -1;

  readonly #marks: CellMarks;
  #nextMark = 0;

  constructor(text: string, dialect: Dialect, marks: CellMarks = NO_MARKS) {
    this.text = text;
    this.#marks = marks;
    this.#dialect = dialect;
    this.#joinsSpaces = dialect.separator === " " && dialect.skipSpaces === true;
  }

  #find(needle: string, from: number): number {
    const index = this.text.indexOf(needle, from);
    return index < 0 ? this.text.length : index;
  }

  /** The first separator or line end from there on. */
  #endOfCell(from: number): number {
    if (this.#lineEnd < from) {
      if (this.#lf < from) this.#lf = this.#find("\n", from);
      if (this.#cr < from) this.#cr = this.#find("\r", from);
      this.#lineEnd = Math.min(this.#lf, this.#cr);
    }
    if (this.#separator < from) this.#separator = this.#find(this.#dialect.separator, from);
    return Math.min(this.#separator, this.#lineEnd);
  }

  #skipComments(mark: string): void {
    const { text } = this;
    while (text.startsWith(mark, this.position)) {
      this.#endOfCell(this.position);
      this.position = this.#lineEnd + (text.startsWith("\r\n", this.#lineEnd) ? 2 : 1);
    }
  }

  next(): boolean {
    if (this.position >= this.text.length) return false;
    return (this.#nextMark < this.#marks.length && this.#followMarks()) || this.#findRow();
  }

  #endRow(width: number, end: number): true {
    const { text } = this;
    this.width = width;
    this.position =
      end + (end + 1 < text.length && text.charCodeAt(end) === CR && text.charCodeAt(end + 1) === LF ? 2 : 1);
    return true;
  }

  /** False for a row that is too wide. */
  #followMarks(): boolean {
    const { text } = this;
    const marks = this.#marks;
    const first = this.#nextMark;
    const skipsSpaces = this.#dialect.skipSpaces === true;
    let { starts, ends } = this;
    let start = (this.rowStart = this.position);
    let flags = 0;
    this.fault = undefined;
    for (let cell = 0; cell + 1 < MOST_COLUMNS; cell++) {
      if (cell === starts.length) ({ starts, ends } = this.#grow());
      const mark = marks[first + cell];
      const end = endOfMarked(mark);
      if ((mark & IS_QUOTED) === 0) {
        if (skipsSpaces) while (start < end && text.charCodeAt(start) === SPACE) start++;
        starts[cell] = start;
        ends[cell] = end;
      } else {
        const isPlain = (mark & HAS_ESCAPES) === 0 && end - start > 2 && text.charCodeAt(start + 1) > SPACE;
        starts[cell] = isPlain ? start + 1 : ~(start + 1);
        ends[cell] = isPlain ? end - 1 : end;
        flags |= mark;
      }
      if ((mark & ENDS_ROW) !== 0) {
        this.#nextMark = first + cell + 1;
        this.hasLineEnds = (flags & HAS_LINE_ENDS) !== 0;
        return this.#endRow(cell + 1, end);
      }
      start = end + 1;
    }
    this.#nextMark = marks.length;
    return false;
  }

  #findRow(): boolean {
    const { text } = this;
    const { separator, quote, skipSpaces, comment } = this.#dialect;
    const joinsSpaces = this.#joinsSpaces;
    if (comment) this.#skipComments(comment);
    const quoteCode = quote === "" ? -1 : quote.charCodeAt(0);
    if (this.position >= text.length) return false;
    this.rowStart = this.position;
    this.fault = undefined;
    this.hasLineEnds = false;
    for (let start = this.position, cell = 0; ; cell++) {
      if (cell === this.starts.length) this.#grow();
      if (joinsSpaces) while (text.charCodeAt(start) === SPACE) start++;
      let end = this.#endOfCell(start);
      let first = start;
      while (first < end && text.charCodeAt(first) === SPACE) first++;
      this.starts[cell] = skipSpaces ? first : start;
      if (first < end && text.charCodeAt(first) === quoteCode) end = this.#readQuoted(cell, first);
      this.ends[cell] = end;
      if (cell + 1 === MOST_COLUMNS) {
        this.fault = "too-wide";
        end = text.length;
      }
      if (end >= this.#lineEnd) return this.#endRow(cell + 1, end);
      start = end + separator.length;
    }
  }

  #grow(): this {
    for (const name of ["starts", "ends"] as const) {
      const larger = new Int32Array(this[name].length * 2);
      larger.set(this[name]);
      this[name] = larger;
    }
    return this;
  }

  /** Returns the cell's end. A cell with more after its closing quote stays as it is written. */
  #readQuoted(cell: number, open: number): number {
    const { text } = this;
    const close = closingQuote(text, open + 1, this.#dialect);
    if (close < 0 || close > this.#lineEnd) this.hasLineEnds = true;
    const end = this.#endOfCell(close < 0 ? text.length : close + 1);
    if (close < 0 || (end > close + 1 && !/^ +$/.test(text.slice(close + 1, end)))) {
      this.fault = close < 0 ? "unclosed" : "stray-quote";
      return end;
    }
    this.starts[cell] = ~(open + 1);
    return end;
  }

  #unquote(start: number, cellEnd: number): string {
    const { text } = this;
    let end = cellEnd - 1;
    while (text.charCodeAt(end) === SPACE) end--;
    const quote = this.#dialect.quote.charCodeAt(0);
    const escape = this.#dialect.escape.charCodeAt(0);
    let plain = "";
    for (let at = start; at < end - 1; at++) {
      const code = text.charCodeAt(at);
      if (code !== quote && code !== escape) continue;
      const next = text.charCodeAt(at + 1);
      if (code === escape && next !== quote && next !== escape) continue;
      plain += text.slice(start, at);
      start = ++at;
    }
    return plain + text.slice(start, end);
  }

  cell(index: number): string {
    const start = this.starts[index];
    const end = this.ends[index];
    return start < 0 ? this.#unquote(~start, end) : this.text.slice(start, end);
  }

  cells(): string[] {
    const cells = [];
    for (let index = 0; index < this.width; index++) cells.push(this.cell(index));
    return cells;
  }

  /** A row of nothing but separators and spaces. */
  get isBlank(): boolean {
    for (let index = 0; index < this.width; index++) {
      const start = this.starts[index];
      if (
        start < 0 ||
        (start < this.ends[index] && (this.text.charCodeAt(start) > SPACE || this.cell(index).trim() !== ""))
      ) {
        return false;
      }
    }
    return !this.fault;
  }
}
