// What the parsers of a table's text share.
import { MOST_PLACES, type Place, type Problem } from "../specs";
import { countLineEnds } from "./lines";

export interface Parsed {
  rows: unknown[];
  /** Where each starts in the text. */
  starts: number[];
  problems: Problem[];
  /** What stopped the parser after those rows. */
  fault?: { place: Place; message: string };
}

export const excerptOf = (text: string): string => JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);

/** Notes the problems of one chunk. */
export class Findings {
  readonly #text: string;
  readonly #place: Place;
  readonly #problems = new Map<string, Problem>();

  constructor(text: string, place: Place) {
    this.#text = text;
    this.#place = place;
  }

  placeAt(index: number): Place {
    return { ...this.#place, linesAfter: this.#place.linesAfter + countLineEnds(this.#text.slice(0, index)) };
  }

  /** `describe` is called for the first case only. */
  note(
    kind: Problem["kind"],
    subject: string,
    index: number,
    describe: () => Pick<Problem, "message" | "remedy">,
  ): void {
    const key = kind + subject;
    let problem = this.#problems.get(key);
    if (!problem) {
      const { path, start } = this.#place.range;
      this.#problems.set(key, (problem = { kind, subject, path, start, count: 0, places: [], ...describe() }));
    }
    if (problem.count++ < (kind === "bad-record" ? MOST_PLACES : 1)) problem.places.push(this.placeAt(index));
  }

  get problems(): Problem[] {
    return [...this.#problems.values()];
  }
}
