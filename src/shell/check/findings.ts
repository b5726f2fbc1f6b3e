// Problems as a check reports them.
import type { ProblemKind } from "../../storage/portable/problems/kinds";
import type { Problem } from "../../storage/portable/problems/problem";
import { findingOf, wordingOf } from "../../storage/portable/problems/wording";
import type { Unchecked } from "../../storage/sniffing/inventory";
import { lineOf } from "../../storage/text/places";

export interface Finding {
  kind: ProblemKind;
  count: number;
  /** Of the first case. */
  file: string;
  line?: number;
  column?: string;
  message: string;
  /** Whether the message starts with the file's path, so that a view need not put that before it. */
  namesFile: boolean;
}

/** Other problems are worth knowing, and become notes. */
export const isFault = ({ kind }: Problem): boolean => wordingOf(kind).label !== undefined;

export function noteOf(problem: Problem): string {
  const { kind, count, path, address } = problem;
  const finding = address ? `${path} ${address}: ${findingOf(problem)}` : findingOf(problem);
  return count > 1 ? `${finding} (${count} such ${wordingOf(kind).unit})` : finding;
}

export async function toFinding(problem: Problem): Promise<Finding> {
  const { kind, count, path: file, places, record, address } = problem;
  const line = places.length > 0 ? await lineOf(places[0]) : undefined;
  const column = "column" in problem ? problem.column : undefined;
  const finding = { kind, count, file, line, column, message: findingOf(problem), namesFile: places.length === 0 };
  if (address) return { ...finding, message: `${file} ${address}: ${finding.message}` };
  if (record !== undefined) return { ...finding, message: `${file} record ${record}: ${finding.message}` };
  // A file system's error may name the file anywhere, or not at all.
  if (problem.kind === "unreadable") return { ...finding, kind: "damaged", namesFile: problem.reason.startsWith(file) };
  if (problem.kind !== "damaged") return finding;
  const { damage } = problem;
  if (places.length > 0 || damage.line) {
    return { ...finding, line: line ?? damage.line, message: damage.detail, namesFile: false };
  }
  // The damage may be in the archive that holds the file.
  return { ...finding, namesFile: damage.path.startsWith(file) };
}

/** The fields that `--json` prints. */
export const findingAsJson = ({ namesFile: _, ...fields }: Finding): object => fields;

export function describeUnchecked(unchecked: Unchecked): string {
  if (unchecked.kind === "refused") return unchecked.reason;
  return `${unchecked.path} is ${unchecked.kind === "empty" ? "empty" : "binary data"}`;
}
