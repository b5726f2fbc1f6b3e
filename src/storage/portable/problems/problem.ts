// What is amiss in the input but does not stop the job, and how its cases are added up.
import type { Place, Split } from "../source";
import type { Details, Notice } from "./kinds";
import { wordingOf } from "./wording";

/** How many places of one problem are kept. */
export const MOST_PLACES = 10;

interface Cases {
  count: number;
  /** The start of the range that they were found in. */
  start: number;
  /** Of the first few. */
  places: Place[];
  /** In a format without lines: the number of the first case's record in its file. */
  record?: number;
  /** In a workbook: where the first case is, such as `sheet "Sales" cell B7`. */
  address?: string;
}

/** All cases of one kind and subject. Its fields are those of the first case. */
export type Problem = Notice & Cases;

/** Takes a problem of the range that is being read. By default that is one case, with no place. */
export type Reporter = (problem: Details & Partial<Cases & { path: string }>) => void;

/** One case in a file as a whole. */
export const problemOf = (notice: Notice): Problem => ({ ...notice, count: 1, start: 0, places: [] });

/** Cases with the same topic are told as one problem. */
export const topicOf = (details: Details): string =>
  `${details.kind} ${wordingOf(details.kind).subject?.(details) ?? ""}`;

const together = (first: Problem, later: Problem): Problem => ({
  ...first,
  ...wordingOf(first.kind).add?.(first, later),
  count: first.count + later.count,
  places: first.places.length >= MOST_PLACES ? first.places : [...first.places, ...later.places].slice(0, MOST_PLACES),
});

/** Problems by topic and by the range that they are in. */
export class Problems {
  readonly #byRange = new Map<string, Problem>();

  #put(problem: Problem, merge: (known: Problem) => Problem): void {
    const key = JSON.stringify([topicOf(problem), problem.path, problem.start]);
    const known = this.#byRange.get(key);
    this.#byRange.set(key, known ? merge(known) : problem);
  }

  /** More cases in a range that is being read. */
  add(problem: Problem): void {
    this.#put(problem, (known) => together(known, problem));
  }

  /** All that a task found in a range. A job may read a range more than once, and that does not count twice. */
  settle(problem: Problem): void {
    this.#put(problem, (known) => (known.count < problem.count ? problem : known));
  }

  /** For ranges that a task is about to read again. */
  forget(split: Split): void {
    for (const [key, { path, start }] of this.#byRange) {
      if (split.some((range) => range.path === path && range.start === start)) this.#byRange.delete(key);
    }
  }

  take(): Problem[] {
    const all = [...this.#byRange.values()];
    this.#byRange.clear();
    return all;
  }
}

const byPlace = (a: Problem, b: Problem): number => (a.path === b.path ? a.start - b.start : a.path < b.path ? -1 : 1);

/** One for each topic, told by its first case. */
export function summarize(problems: Problem[]): Problem[] {
  const summaries = new Map<string, Problem>();
  for (const problem of problems.toSorted(byPlace)) {
    const key = JSON.stringify([topicOf(problem), wordingOf(problem.kind).isPerFile && problem.path]);
    const known = summaries.get(key);
    summaries.set(key, known ? together(known, problem) : problem);
  }
  return [...summaries.values()];
}
