// `tshell check` and `:check`.
import type { ColumnSummary } from "../../engine/protocol/drawings";
import type { LineEnds } from "../../engine/protocol/inspections";
import { StorageError } from "../../storage/errors";
import type { AnyReaderOptions, FormatName } from "../../storage/formats/descriptors";
import type { ForCheck } from "../../storage/portable/options";
import { type Problem, problemOf, summarize } from "../../storage/portable/problems/problem";
import { findingOf } from "../../storage/portable/problems/wording";
import type { Source } from "../../storage/portable/source";
import { type DataSet, takeInventory } from "../../storage/sniffing/inventory";
import { totalSize } from "../../storage/splits";
import type { Outcome, Session } from "../session";
import { describeUnchecked, type Finding, findingAsJson, isFault, noteOf, toFinding } from "./findings";

export interface DataSetReport {
  /** The file, or what its files' paths start with. */
  path: string;
  /** Of workbooks that have several. */
  sheet?: string;
  files: number;
  /** The paths of the first few. */
  firstFiles: string[];
  bytes: number;
  format: FormatName;
  compression: string[];
  encoding: string[];
  separator: string[];
  lineEnds: Partial<LineEnds>;
  records: number;
  columns: ColumnSummary[];
}

export interface CheckReport {
  sound: boolean;
  dataSets: DataSetReport[];
  problems: Finding[];
  /** What was guessed, and what could not be checked. */
  notes: string[];
}

function commonStart({ files }: DataSet): string {
  if (files[0].table) return files[0].table.root;
  let start = files[0].path;
  for (const { path } of files) while (!path.startsWith(start)) start = start.slice(0, -1);
  return files.length > 1 ? `${start}*` : start;
}

/** Names the sheet in a problem that has no cell's address. A note has only its path to say where it is. */
function inSheet(problem: Problem, sheet: string | undefined): Problem {
  if (sheet === undefined || problem.address) return problem;
  const where = `sheet ${JSON.stringify(sheet)}`;
  if (problem.record !== undefined) return { ...problem, address: `${where} record ${problem.record}` };
  return isFault(problem) ? problem : { ...problem, path: `${problem.path} ${where}` };
}

/** Adds what was guessed, and any other warning, to `remarks`. */
async function checkSet(session: Session, set: DataSet, remarks: string[]): Promise<[DataSetReport, Problem[]]> {
  const path = commonStart(set);
  const { format, files, sheet } = set;
  const minPartitions = totalSize(files) > 2 ** 22 ? (await session.engine.backend.info()).defaultParallelism : 1;
  const source: Source<ForCheck & AnyReaderOptions> = {
    format,
    paths: [path],
    files,
    minPartitions,
    ignoreCorruptFiles: true,
    options: { isCheck: true, sheet },
  };
  const warnings: string[] = [];
  const { records, columns, problems, notices, lineEnds } = await session.output.divertingWarnings(warnings, () =>
    session.check(source),
  );
  // A damaged file is among the problems already.
  const guesses = notices.filter(({ kind }) => kind !== "damaged").map((notice) => inSheet(problemOf(notice), sheet));
  remarks.push(...new Set(guesses.map(findingOf)), ...warnings);
  const report = {
    path,
    sheet,
    files: files.length,
    firstFiles: files.slice(0, 3).map((file) => file.path),
    bytes: totalSize(files),
    format,
    compression: set.compressions,
    encoding: set.encodings,
    separator: set.separators,
    records,
    columns,
  };
  return [
    { ...report, lineEnds: Object.fromEntries(Object.entries(lineEnds).filter(([, count]) => count > 0)) },
    summarize(problems).map((problem) => inSheet(problem, sheet)),
  ];
}

/** Throws a `StorageError` if a path names nothing. */
export async function check(session: Session, paths: string[], asJson: boolean): Promise<Outcome> {
  const { sets, problems: all, unchecked } = await takeInventory(paths);
  const dataSets: DataSetReport[] = [];
  const remarks: string[] = [];
  for (const set of sets) {
    const [report, problems] = await checkSet(session, set, remarks);
    dataSets.push(report);
    all.push(...problems);
  }
  if (dataSets.length + all.length === 0 && unchecked.some(({ kind }) => kind !== "empty")) {
    throw new StorageError(`there is nothing to check: ${describeUnchecked(unchecked[0])}`);
  }
  const problems = await Array.fromAsync(all.filter(isFault), toFinding);
  const notes = [
    ...all.filter((problem) => !isFault(problem)).map(noteOf),
    ...remarks,
    ...unchecked.map((each) => `not checked: ${describeUnchecked(each)}`),
  ];
  const report: CheckReport = { sound: problems.length === 0, dataSets, problems, notes };
  if (asJson) {
    await session.output.print("out", `${JSON.stringify({ ...report, problems: problems.map(findingAsJson) })}\n`);
  } else await session.output.draw({ kind: "check", ...report });
  return report.sound ? "done" : "failed";
}
