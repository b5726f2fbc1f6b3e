// Finds the records of JSON that is not one to a line: the items of one array, which may stand inside an object, or
// values that follow one another. Only strings and brackets are followed here.
// Whether a record is JSON shows when it is parsed.
import { drain } from "../../bytes";
import { DamagedFile, malformed } from "../../errors";
import { inMiB, LARGEST_RECORD } from "../../portable/limits";
import type { Reporter } from "../../portable/problems/problem";
import type { FileRange } from "../../portable/source";
import { countLineEnds } from "../../portable/tables/lines";
import type { TextFile } from "../../text/text-file";
import { wholeCharacters } from "../../text/utf8";
import type { Arrangement } from "./layout";
import { Outline } from "./outline";
import type { JsonChunk } from "./portable/rows";

const [LF, QUOTE, COMMA, BACKSLASH, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('\n",\\[]{}');

/** All up to the next bracket, or up to a string that is not closed on its line and within the text. */
const BETWEEN_BRACKETS = /[^"[\]{}]*(?:"[^"\\\n]*(?:\\[^\n][^"\\\n]*)*"[^"[\]{}]*)*/y;

function nextBracket(text: string, from: number): number {
  BETWEEN_BRACKETS.lastIndex = from;
  BETWEEN_BRACKETS.test(text);
  return BETWEEN_BRACKETS.lastIndex;
}

export class Scanner {
  /** The text that has not been handed on, and the lines before it. */
  held = "";
  lines = 0;
  /** Follows the objects around the records, if there are such. */
  readonly wrapper: Outline | undefined;
  readonly #path: string;
  /** Where we are with respect to the array that holds the records. */
  #outer: "none" | "before" | "first" | "later" | "after" | "wrapper";
  #depth = 0;
  #inString = false;
  #escaped = false;
  /** Of the record that is being passed, in `held`; -1 between records. */
  #start = -1;

  constructor(path: string, { layout, items }: Arrangement) {
    this.#path = path;
    this.wrapper = items === undefined ? undefined : new Outline(items);
    this.#outer = this.wrapper ? "wrapper" : layout === "array" ? "before" : "none";
  }

  fault(index: number, message: string): DamagedFile {
    return malformed(this.#path, this.lines + countLineEnds(this.held.slice(0, index)) + 1, message);
  }

  /** Returns the bounds, in `held`, of the records that end in this text. */
  pass(text: string): number[] {
    const base = this.held.length;
    const bounds: number[] = [];
    this.held += text;
    for (let at = this.#passWrapper(text, 0, base); at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (this.#inString) {
        // No string holds a line end. Ending it there keeps one lost quote from swallowing the records after it.
        this.#inString = code !== LF && (this.#escaped || code !== QUOTE);
        this.#escaped = !this.#escaped && code === BACKSLASH;
      } else if (code > 32 && (this.#depth > 0 || !this.#atTop(code, base + at, bounds))) {
        if (code === QUOTE) this.#inString = true;
        else if (code === OPEN_ARRAY || code === OPEN_OBJECT) this.#depth++;
        else if (code === CLOSE_ARRAY || code === CLOSE_OBJECT) {
          this.#depth = Math.max(0, this.#depth - 1);
          if (this.#depth === 0 && this.#outer === "none") this.#end(base + at + 1, bounds);
        }
        if (this.#depth > 0 && !this.#inString) at = nextBracket(text, at + 1) - 1;
      } else if (code === CLOSE_ARRAY) at = this.#passWrapper(text, at + 1, base) - 1;
    }
    return bounds;
  }

  /** Returns where in the text the records go on. */
  #passWrapper(text: string, from: number, base: number): number {
    const { wrapper } = this;
    if (!wrapper || this.#outer !== "wrapper") return from;
    const { at, stop } = wrapper.pass(text, from);
    if (stop === "found") this.#outer = "first";
    else if (stop === "stray") {
      throw this.fault(base + at, "an object should start here, since the records are inside one");
    } else if (stop === "missing") {
      const arrays = wrapper.arrays.keys().take(10).toArray();
      const known = arrays.length > 0 ? `; its arrays are ${arrays.join(", ")}` : "";
      throw this.fault(base + at, `the object that ends here has no array "${wrapper.wanted}"${known}`);
    }
    return at;
  }

  #end(index: number, bounds: number[]): void {
    bounds.push(this.#start, index);
    this.#start = -1;
  }

  /** Says whether the character belongs to the outer array, and so to no record. */
  #atTop(code: number, index: number, bounds: number[]): boolean {
    if (this.#outer === "after") {
      throw this.fault(index, 'there is more after the array; if each array is a record, pass { layout: "values" }');
    }
    if (this.#outer === "before") {
      if (code !== OPEN_ARRAY) throw this.fault(index, "the file does not start with an array");
      this.#outer = "first";
      return true;
    }
    if (this.#outer === "none" || (code !== COMMA && code !== CLOSE_ARRAY)) {
      if (this.#start < 0) this.#start = index;
      return false;
    }
    if (this.#start >= 0) this.#end(index, bounds);
    else if (code === COMMA || this.#outer === "later") throw this.fault(index, "the array has a comma too many");
    this.#outer = code === COMMA ? "later" : this.wrapper ? "wrapper" : "after";
    return true;
  }

  /** Lets go of the text before the record that is being passed. */
  advance(): void {
    const done = this.#start >= 0 ? this.#start : this.held.length - Number(this.held.endsWith("\r"));
    if (done > 0) {
      this.lines += countLineEnds(this.held.slice(0, done));
      this.held = this.held.slice(done);
    }
    if (this.#start >= 0) this.#start = 0;
    if (this.held.length > LARGEST_RECORD) throw this.fault(0, `a record has more than ${inMiB(LARGEST_RECORD)}`);
  }

  /** The bounds of what is left at the end of the file. */
  finish(): number[] {
    if (this.#outer === "first" || this.#outer === "later") {
      throw this.fault(this.held.trimEnd().length, "the file is cut short: its array is never closed");
    }
    if (this.wrapper?.isOpen) throw this.fault(0, "the file is cut short: its object is never closed");
    if (this.#depth > 0) throw this.fault(this.#start, "the record that starts here is never closed");
    return this.#start >= 0 ? [this.#start, this.held.length] : [];
  }
}

export async function* readValues(
  text: TextFile,
  range: FileRange,
  scanner: Scanner,
  report: Reporter,
): AsyncGenerator<Omit<JsonChunk, "skipsBad">> {
  const chunkOf = (bounds: number[]): Omit<JsonChunk, "skipsBad"> => ({
    json: scanner.held.slice(0, bounds.at(-1) ?? 0),
    bounds: Int32Array.from(bounds),
    place: { ...text.placeOf(range, 0), linesAfter: scanner.lines },
  });
  let rest: Buffer = Buffer.alloc(0);
  let offset = 0;
  for await (const block of drain(await text.open())) {
    const bytes = Buffer.concat([rest, block]);
    const whole = wholeCharacters(bytes);
    const decoded = text.decode(whole, range, offset, report);
    const bounds = scanner.pass(offset === 0 ? decoded.replace(/^\ufeff/, "") : decoded);
    if (bounds.length > 0) yield chunkOf(bounds);
    scanner.advance();
    rest = bytes.subarray(whole.length);
    offset += whole.length;
  }
  scanner.pass(rest.toString());
  yield chunkOf(scanner.finish());
}
