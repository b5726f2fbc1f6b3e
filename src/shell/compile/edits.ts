interface Edit {
  start: number;
  end: number;
  text: string;
}

/** A range of text that the edits leave unchanged, with its offsets before and after them. */
interface Kept {
  before: number;
  after: number;
  length: number;
}

/** Changes to a text, and the mapping between offsets in the old text and in the new. */
export class Edits {
  #edits: Edit[] = [];
  readonly #kept: Kept[] = [];

  /** Insertions at one place appear in the order in which they were made. */
  insert(at: number, text: string): void {
    if (text !== "") this.#edits.push({ start: at, end: at, text });
  }

  replace(start: number, end: number, text: string): void {
    this.#edits.push({ start, end, text });
  }

  apply(original: string): string {
    const edits = this.#edits.sort((a, b) => a.start - b.start || Number(a.end > a.start) - Number(b.end > b.start));
    this.#edits = [];
    let result = "";
    let at = 0;
    for (const { start, end, text } of [...edits, { start: original.length, end: original.length, text: "" }]) {
      if (start > at) this.#kept.push({ before: at, after: result.length, length: start - at });
      result += original.slice(at, start) + text;
      at = end;
    }
    return result;
  }

  forward(offset: number): number {
    return this.#translate(offset, "before", "after");
  }

  /** Maps an offset in the new text to the old. One inside an insertion maps to the place of that insertion. */
  backward(offset: number): number {
    return this.#translate(offset, "after", "before");
  }

  #translate(offset: number, from: "before" | "after", to: "before" | "after"): number {
    const kept = this.#kept.findLast((stretch) => stretch[from] <= offset);
    return kept ? kept[to] + Math.min(offset - kept[from], kept.length) : 0;
  }
}
