// The start of a CSV file as text and as rows. It depends on the content alone, so that every task has the same.
import { countLineEnds, findLines } from "../../portable/tables/lines";
import { commentMarkOf } from "../../portable/tables/preamble";
import { rangeOf } from "../../splits";
import { withoutLastLines } from "../../text/last-lines";
import { portions, readLinesAfter } from "../../text/line-blocks";
import type { TextFile } from "../../text/text-file";
import type { CsvOptions } from "./descriptor";
import { CsvCursor, type Dialect } from "./portable/cursor";

export interface Head {
  text: string;
  /** How many lines stand before it. */
  line: number;
  /** Whether it reaches the end of the file, or the footer that the user has named. */
  isWhole: boolean;
}

export interface SampleRow {
  /** None for a blank row. */
  cells: string[];
  /** Its text, with the line end. */
  written: string;
  /** The lines before it and those up to its end, from the file's start. */
  before: number;
  through: number;
  fault: CsvCursor["fault"];
  /** The indexes of the cells that have quotes. */
  quoted: number[];
}

/** A file's shape is guessed from this many characters, or more if that is not enough lines. */
const HEAD = 32 * 1024;
const LEAST_LINES = 24;
const LONGEST_HEAD = 4 * 2 ** 20;

/** The last lines of a block of comments stay in the head, since one of them may be the header. */
const COMMENTS_KEPT = 3;

function afterLine(text: string, from: number): number {
  const lineEnd = Object.assign(/\r\n?|\n/g, { lastIndex: from });
  return lineEnd.test(text) ? lineEnd.lastIndex : text.length;
}

export async function readHead(file: TextFile, line: number, skipFooter = 0, length = HEAD): Promise<Head> {
  const range = rangeOf(file.content.file);
  const blocks = readLinesAfter(file, range, line);
  let text = "";
  for await (const block of skipFooter > 0 ? withoutLastLines(blocks, file, range, skipFooter) : blocks) {
    for (const { bytes } of portions(block)) {
      text += bytes.toString("utf8", 0, LONGEST_HEAD);
      if (text.length <= length) continue;
      let end = 0;
      for (let lines = 0; lines < LEAST_LINES && end < LONGEST_HEAD; lines++) end = afterLine(text, end);
      end = Math.max(end, afterLine(text, length));
      if (end < text.length || end >= LONGEST_HEAD) return { text: text.slice(0, end), line, isWhole: false };
    }
  }
  return { text, line, isWhole: true };
}

export function fromLine(head: Head, line: number): Head {
  let start = 0;
  for (let passed = head.line; passed < line; passed++) start = afterLine(head.text, start);
  return { ...head, text: head.text.slice(start), line };
}

function* linesOf(text: string): Generator<string> {
  const bounds = findLines(text);
  for (let at = 0; at < bounds.length; at += 2) yield text.slice(bounds[at], bounds[at + 1]);
}

/** The numbers, from 0, of the last few lines of the comments that start at `line`. */
async function lastComments(file: TextFile, line: number, isComment: (line: string) => boolean): Promise<number[]> {
  const last: number[] = [];
  for await (const { bytes } of readLinesAfter(file, rangeOf(file.content.file), line)) {
    for (const text of linesOf(bytes.toString())) {
      if (isComment(text)) last.push(line);
      else if (text.trim() !== "") return last;
      if (last.length > COMMENTS_KEPT) last.shift();
      line++;
    }
  }
  return last;
}

/** The head from the end of the comments that it starts with, if those are many. */
export async function afterComments(file: TextFile, head: Head, options: CsvOptions): Promise<Head | undefined> {
  const { comment, skipLines, skipFooter } = options;
  const isComment = (line: string): boolean =>
    comment ? line.startsWith(comment) : skipLines === undefined && commentMarkOf(line) !== undefined;
  if (!isComment(head.text.trimStart())) return undefined;
  const lines = [...linesOf(head.text)].filter((line) => line.trim() !== "");
  if (!lines.slice(0, COMMENTS_KEPT + 1).every(isComment)) return undefined;
  // All of a file's rows may start with #, and it is not read through to find that out.
  const isWords = (line: string): boolean => /^\W+(\s|$)|^##|^[^,;|\t]*[ =][^,;|\t]*$/.test(line);
  if (!comment && lines.every(isComment) && !lines.some(isWords)) return undefined;
  return readHead(file, (await lastComments(file, head.line, isComment))[0], skipFooter);
}

function sampleRow(cursor: CsvCursor, before: number, through: number): SampleRow {
  const cells = cursor.isBlank ? [] : cursor.cells();
  const written = cursor.text.slice(cursor.rowStart, cursor.position);
  const quoted = [];
  for (let index = 0; index < cells.length; index++) if (cursor.starts[index] < 0) quoted.push(index);
  return { cells, written, before, through, fault: cursor.fault, quoted };
}

/** At most `most` rows that are not blank. */
export function rowsOf({ text, line, isWhole }: Head, dialect: Dialect, most = Infinity): SampleRow[] {
  const cursor = new CsvCursor(text, dialect);
  const rows: SampleRow[] = [];
  for (let end = 0; most > 0 && cursor.next(); end = cursor.position) {
    const before = line + (cursor.rowStart > end ? countLineEnds(text.slice(end, cursor.rowStart)) : 0);
    const ends = cursor.hasLineEnds
      ? countLineEnds(text.slice(cursor.rowStart, cursor.position).replace(/\r?\n$|\r$/, ""))
      : 0;
    // The sample may end inside a cell.
    if (cursor.fault === "unclosed" && !isWhole && rows.length > 0) break;
    rows.push(sampleRow(cursor, before, (line = before + ends + 1)));
    most -= Number(!cursor.isBlank);
  }
  return rows;
}

/** As `rowsOf`, but a quote in a comment at the top does not reach into the next line. */
export function rowsAfterComments(head: Head, dialect: Dialect, most: number): SampleRow[] {
  const rows = rowsOf(head, dialect, most);
  const top = rows.findIndex(({ cells, written }) => cells.length > 0 && !commentMarkOf(written));
  const reachesOn = rows
    .slice(0, top < 0 ? undefined : top)
    .some(({ fault, before, through }) => fault && through > before + 1);
  if (!reachesOn) return rows;
  const [first] = rowsOf(head, { ...dialect, quote: "" }, 1).slice(-1);
  return [first, ...rowsAfterComments(fromLine(head, first.through), dialect, most)];
}
