// The texts that cells refer to by number. They are read only as far as the cells so far need, and kept as bytes
// outside the heap: the first in memory, and the rest in a temporary file.
import * as fs from "node:fs";
import { attempt } from "../../errors";
import { openScratchFile } from "../../listing/spool";
import { inMiB, LARGEST_SHARED_STRINGS, LARGEST_SHEET_ROW, MOST_SHARED_STRINGS } from "../../portable/limits";
import type { Parts } from "./parts";
import { officeText, type XmlHandler } from "./xml";

const PAGE = 2 ** 18;
const IN_MEMORY = 32 * 2 ** 20;

/** Bytes that are added at the end, and read anywhere. */
class ByteLog {
  length = 0;
  readonly #action: string;
  /** The first pages and the last one. Those between are in the file, at their own offsets. */
  readonly #pages: (Buffer | undefined)[] = [];
  #file: number | undefined;

  constructor(action: string) {
    this.#action = action;
  }

  #turnPage(): void {
    const last = this.#pages.length - 1;
    let page: Buffer | undefined;
    if (this.length > IN_MEMORY) {
      const full = (page = this.#pages[last] as Buffer);
      const file = (this.#file ??= openScratchFile());
      for (let at = 0; at < PAGE;) {
        at += attempt(this.#action, () => fs.writeSync(file, full, at, PAGE - at, last * PAGE + at));
      }
      this.#pages[last] = undefined;
    }
    this.#pages.push(page ?? Buffer.allocUnsafeSlow(PAGE));
  }

  append(bytes: Buffer): void {
    for (let at = 0; at < bytes.length;) {
      if (this.length === this.#pages.length * PAGE) this.#turnPage();
      const count = bytes.copy(this.#pages.at(-1) as Buffer, this.length % PAGE, at);
      at += count;
      this.length += count;
    }
  }

  text(start: number, end: number): string {
    const page = this.#pages[Math.floor(start / PAGE)];
    const offset = start % PAGE;
    if (page && offset + end - start <= PAGE) return page.toString("utf8", offset, offset + end - start);
    const bytes = Buffer.allocUnsafe(end - start);
    for (let at = start; at < end;) {
      const count = Math.min(end - at, PAGE - (at % PAGE));
      const held = this.#pages[Math.floor(at / PAGE)];
      if (held) held.copy(bytes, at - start, at % PAGE, (at % PAGE) + count);
      else attempt(this.#action, () => fs.readSync(this.#file as number, bytes, at - start, count, at));
      at += count;
    }
    return bytes.toString();
  }

  close(): void {
    if (this.#file !== undefined) fs.closeSync(this.#file);
  }
}

export class SharedStrings {
  readonly #log: ByteLog;
  readonly #parsing: AsyncGenerator<unknown> | undefined;
  /** Where each text starts, and then where the last ends. */
  #starts = new Uint32Array(1024);
  #count = 0;
  #isFinishing = false;

  /** A workbook with no `part` for them has none. */
  constructor(parts: Parts, part: string | undefined) {
    this.#log = new ByteLog(`keep the texts of ${parts.path} in spark.local.dir`);
    this.#parsing = part === undefined ? undefined : parts.stream(part, this.#handler());
  }

  /** A text with several fonts has a `t` for each. */
  #handler(): XmlHandler {
    let runs = "";
    return {
      open() {},
      close: (name, text) => {
        if (this.#isFinishing) return;
        if (name === "t") runs += officeText(text);
        if (runs.length > LARGEST_SHEET_ROW) throw new RangeError(`a text is longer than ${inMiB(LARGEST_SHEET_ROW)}`);
        if (name !== "si") return;
        this.#add(runs);
        runs = "";
      },
    };
  }

  #add(text: string): void {
    this.#log.append(Buffer.from(text));
    if (++this.#count > MOST_SHARED_STRINGS || this.#log.length > LARGEST_SHARED_STRINGS) {
      const limits = `${MOST_SHARED_STRINGS.toLocaleString("en-US")} texts or ${inMiB(LARGEST_SHARED_STRINGS)}`;
      throw new RangeError(`there are more than ${limits}`);
    }
    if (this.#count === this.#starts.length) {
      const larger = new Uint32Array(Math.min(this.#count * 2, MOST_SHARED_STRINGS + 1));
      larger.set(this.#starts);
      this.#starts = larger;
    }
    this.#starts[this.#count] = this.#log.length;
  }

  /** Reads on until that text is known, or there are no more. */
  async readThrough(index: number): Promise<void> {
    while (this.#count <= index && this.#parsing && !(await this.#parsing.next()).done);
  }

  /** Nothing for a text that has not been read. */
  at(index: number): string | undefined {
    return index < this.#count ? this.#log.text(this.#starts[index], this.#starts[index + 1]) : undefined;
  }

  /** Reads the rest, since only the checksum at the end shows that the texts so far were sound. */
  finish(): Promise<void> {
    this.#isFinishing = true;
    return this.readThrough(Infinity);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#log.close();
    await this.#parsing?.return(undefined);
  }
}
