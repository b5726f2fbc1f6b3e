// What the parser of a table's text finds amiss.
import type { Place } from "../source";
import { countLineEnds } from "../tables/lines";
import type { Details } from "./kinds";
import { MOST_PLACES, type Problem, topicOf } from "./problem";
import type { TidiedRow, Tidying } from "./tidying";
import { wordingOf } from "./wording";

export interface ParseReport {
  problems: Problem[];
  /** What stopped the parser. */
  fault?: { place: Place; detail: string };
}

export interface Parsed extends ParseReport {
  /** Those before any fault. */
  rows: unknown[];
  /** Where each starts in the text. */
  starts: number[];
}

/** Notes the problems of one chunk. */
export class ChunkProblems {
  readonly #text: string;
  readonly #place: Place;
  readonly #problems = new Map<string, Problem>();
  readonly #deeds: Record<string, Set<string>> = {};
  readonly #rows: Tidying["rows"] & object = {};

  constructor(text: string, place: Place) {
    this.#text = text;
    this.#place = place;
  }

  placeAt(index: number): Place {
    return { ...this.#place, linesAfter: this.#place.linesAfter + countLineEnds(this.#text.slice(0, index)) };
  }

  /** One case, at that index of the text. */
  note(index: number, details: Details): void {
    const { path, start } = this.#place.range;
    const topic = topicOf(details);
    let problem = this.#problems.get(topic);
    if (!problem) this.#problems.set(topic, (problem = { ...details, path, start, count: 0, places: [] }));
    const mostPlaces = wordingOf(details.kind).listsPlaces ? MOST_PLACES : 1;
    if (problem.count++ < mostPlaces) problem.places.push(this.placeAt(index));
  }

  /** What tidy did to a cell of that column. */
  tidied(column: string, deed: string): void {
    (this.#deeds[deed] ??= new Set()).add(column);
  }

  /** A row of that kind that tidy left out, or made one of nulls. */
  tidiedRow(kind: TidiedRow): void {
    this.#rows[kind] = (this.#rows[kind] ?? 0) + 1;
  }

  get all(): Problem[] {
    const { path, start } = this.#place.range;
    const cells = Object.fromEntries(Object.entries(this.#deeds).map(([deed, columns]) => [deed, [...columns]]));
    const hasTidied = Object.keys({ ...cells, ...this.#rows }).length > 0;
    const tidied: Problem[] = hasTidied
      ? [{ kind: "tidied", cells, rows: this.#rows, path, start, count: 1, places: [] }]
      : [];
    return [...this.#problems.values(), ...tidied];
  }
}
