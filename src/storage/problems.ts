// Gathers what readers find amiss, and words it.
import { Content } from "./content";
import { MOST_PLACES, type Place, type Problem, PROBLEM_UNITS, type Split } from "./specs";
import { lineNumberAt } from "./text/line-blocks";
import { TextFile } from "./text/text-file";

/** For the range that is being read. One case, with no place, unless it says otherwise. */
export type Reporter = (problem: Pick<Problem, "kind" | "subject" | "message" | "remedy"> & Partial<Problem>) => void;

const together = (first: Problem, later: Problem): Problem => ({
  ...first,
  count: first.count + later.count,
  places: first.places.length >= MOST_PLACES ? first.places : [...first.places, ...later.places].slice(0, MOST_PLACES),
});

/** Problems by kind and by the range that they are in. */
export class Problems {
  readonly #byRange = new Map<string, Problem>();

  #put(problem: Problem, merge: (known: Problem) => Problem): void {
    const key = JSON.stringify([problem.kind, problem.subject, problem.path, problem.start]);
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

/** One for each kind and subject, told by its first case. */
export function summarize(problems: Problem[]): Problem[] {
  const summaries = new Map<string, Problem>();
  for (const problem of problems.toSorted(byPlace)) {
    const key = JSON.stringify([problem.kind, problem.subject]);
    const known = summaries.get(key);
    summaries.set(key, known ? together(known, problem) : problem);
  }
  return [...summaries.values()];
}

export async function lineOf({ range, encoding, offset, linesAfter }: Place): Promise<number> {
  return linesAfter + (await lineNumberAt(new TextFile(await Content.of(range), encoding), range.start, offset));
}

/** `a.csv line 7`, or only the path if the file can no longer be read. */
export async function describePlace(place: Place): Promise<string> {
  const line = await lineOf(place).catch(() => undefined);
  return line ? `${place.range.path} line ${line}` : place.range.path;
}

export async function describeProblem({ kind, message, remedy, count, places }: Problem): Promise<string> {
  const [first, ...others] = await Promise.all(
    places.slice(0, kind === "bad-record" ? MOST_PLACES : 1).map(describePlace),
  );
  const total = count > 1 ? ` (${count.toLocaleString("en-US")} such ${PROBLEM_UNITS[kind]})` : "";
  const listed = others.map((place) => `\n  also ${place}`).join("");
  return `${first ? `${first}: ` : ""}${message}${total}. ${remedy}${listed}`;
}
