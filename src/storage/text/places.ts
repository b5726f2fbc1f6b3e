// Turns a place into a line number, which takes reading the file up to there.
import { Content } from "../content";
import type { Problem } from "../portable/problems/problem";
import { warningOf, wordingOf } from "../portable/problems/wording";
import type { Place } from "../portable/source";
import { lineNumberAt } from "./line-blocks";
import { TextFile } from "./text-file";

/** Nothing if the file can no longer be read. */
export async function lineOf({ range, encoding, offset, linesAfter }: Place): Promise<number | undefined> {
  try {
    return linesAfter + (await lineNumberAt(new TextFile(await Content.of(range), encoding), range.start, offset));
  } catch {
    return undefined;
  }
}

/** `a.csv line 7`, or only the path. */
export async function describePlace(place: Place): Promise<string> {
  const line = await lineOf(place);
  return line ? `${place.range.path} line ${line}` : place.range.path;
}

/** A job's warning. */
export async function describeProblem(problem: Problem): Promise<string> {
  if (problem.address) return warningOf(problem, problem.count, [`${problem.path} ${problem.address}`]);
  const places = wordingOf(problem.kind).listsPlaces ? problem.places : problem.places.slice(0, 1);
  return warningOf(problem, problem.count, await Promise.all(places.map(describePlace)));
}
