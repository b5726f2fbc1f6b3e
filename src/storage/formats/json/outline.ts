// Follows JSON objects a piece of text at a time, for the names of their members and the arrays in them. No value is kept.
import { MOST_COLUMNS } from "../../portable/limits";

const [QUOTE, COMMA, BACKSLASH, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('",\\[]{}');

/** How deep among objects an array of records may be, unless it is asked for. */
const DEEPEST = 3;
const MOST_ARRAYS = 100;
const LONGEST_NAME = 1000;

/** Under such a name an array holds the records, even if it is empty or its items are not objects. */
const USUAL_NAME = /(^|\.)(data|items|results?|records|rows|features|values?)$/i;

interface Member {
  depth: number;
  holdsObjects: boolean;
}

interface Passed {
  at: number;
  /** The wanted array has opened, an object has ended without it, or a value is no object. */
  stop?: "found" | "missing" | "stray";
}

function nameOf(written: string): string {
  try {
    return written.includes("\\") ? JSON.parse(`"${written}"`) : written;
  } catch {
    return written; // It is then known by its spelling.
  }
}

export class Outline {
  /** The path of an array to stop at, with dots between its names. */
  readonly wanted: string | undefined;
  /** How many values have started at the top. */
  values = 0;
  /** The names of the members at the top, in the order of the text. */
  readonly names = new Set<string>();
  /** By their paths. Arrays inside arrays are not among them. */
  readonly arrays = new Map<string, Member>();
  readonly #deepest: number;
  /** The latest name in each object that is open. */
  readonly #path: string[] = [];
  /** How many brackets are open from the outermost array on. */
  #skipped = 0;
  #opened: Member | undefined;
  #inString = false;
  #escaped = false;
  /** What has been passed of a name. It is empty where a name comes next. */
  #name: string | undefined;
  #hasFound = false;

  constructor(wanted?: string) {
    this.wanted = wanted;
    this.#deepest = Math.max(DEEPEST, wanted?.split(".").length ?? 0);
  }

  get isOpen(): boolean {
    return this.#path.length + this.#skipped > 0;
  }

  /** After `found`, the caller passes the array itself, up to its closing bracket. With nothing wanted, it stops at a second value. */
  pass(text: string, from: number): Passed {
    for (let at = from; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (this.#inString) this.#inside(code);
      else if (code <= 32) continue;
      else if (this.#skipped > 0) this.#skip(code);
      else if (!this.isOpen && ((++this.values > 1 && this.wanted === undefined) || code !== OPEN_OBJECT)) {
        return { at, stop: "stray" };
      } else {
        const stop = this.#step(code);
        if (stop) return { at: at + 1, stop };
      }
    }
    return { at: text.length };
  }

  #inside(code: number): void {
    this.#inString = this.#escaped || code !== QUOTE;
    this.#escaped = !this.#escaped && code === BACKSLASH;
    if (this.#name === undefined) return;
    if (this.#inString) {
      if (this.#name.length < LONGEST_NAME) this.#name += String.fromCharCode(code);
      return;
    }
    const name = nameOf(this.#name);
    this.#path[this.#path.length - 1] = name;
    this.#name = undefined;
    if (this.#path.length === 1 && this.names.size < MOST_COLUMNS) this.names.add(name);
  }

  #skip(code: number): void {
    if (this.#opened) this.#opened.holdsObjects = code === OPEN_OBJECT;
    this.#opened = undefined;
    if (code === QUOTE) this.#inString = true;
    else if (code === OPEN_ARRAY || code === OPEN_OBJECT) this.#skipped++;
    else if (code === CLOSE_ARRAY || code === CLOSE_OBJECT) this.#skipped--;
  }

  #step(code: number): Passed["stop"] {
    if (code === QUOTE) this.#inString = true;
    else if (code === COMMA) this.#name = "";
    else if (code === OPEN_ARRAY) return this.#openArray();
    else if (code === OPEN_OBJECT && this.#path.length >= this.#deepest) this.#skipped = 1;
    else if (code === OPEN_OBJECT) {
      if (this.#path.push("") === 1) this.#hasFound = false;
      this.#name = "";
    } else if (code === CLOSE_OBJECT) {
      this.#path.pop();
      this.#name = undefined;
      if (!this.isOpen && this.wanted !== undefined && !this.#hasFound) return "missing";
    }
    return undefined;
  }

  #openArray(): Passed["stop"] {
    const path = this.#path.join(".");
    const member = { depth: this.#path.length, holdsObjects: path === this.wanted };
    if (this.arrays.size < MOST_ARRAYS) this.arrays.set(path, member);
    if (path === this.wanted) {
      this.#hasFound = true;
      return "found";
    }
    this.#opened = member;
    this.#skipped = 1;
    return undefined;
  }

  /** The outermost arrays that look as if they held records. */
  recordArrays(): string[] {
    const likely = [...this.arrays].filter(
      ([path, { depth, holdsObjects }]) =>
        holdsObjects || USUAL_NAME.test(path) || (depth === 1 && this.names.size === 1),
    );
    const least = Math.min(...likely.map(([, { depth }]) => depth));
    return likely.filter(([, { depth }]) => depth === least).map(([path]) => path);
  }
}
