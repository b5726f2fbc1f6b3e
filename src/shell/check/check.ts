// `tshell check` and `:check`.
import type { ColumnSummary } from "../../engine/protocol/drawings";
import type { LineEnds } from "../../engine/protocol/inspections";
import { StorageError } from "../../storage/errors";
import { type DataSet, takeInventory } from "../../storage/inventory";
import { lineOf, summarize } from "../../storage/problems";
import type { Problem, ProblemKind, Source } from "../../storage/specs";
import { totalSize } from "../../storage/splits";
import { drawView } from "../commands/command";
import type { Outcome, Session } from "../session";

export interface Finding {
  kind: ProblemKind;
  count: number;
  /** Of the first case. */
  file: string;
  line?: number;
  column?: string;
  message: string;
}

export interface DataSetReport {
  /** The file, or what its files' paths start with. */
  path: string;
  files: number;
  /** The paths of the first few. */
  firstFiles: string[];
  bytes: number;
  format: string;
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

/** Worth knowing, but no fault. */
const NOTES: ProblemKind[] = ["encoding", "renamed-column", "title", "unknown-writable"];

async function findingOf({ kind, count, path, places: [place], subject, message }: Problem): Promise<Finding> {
  const line = place
    ? await lineOf(place).catch(() => undefined)
    : Number(/^ line (\d+)/.exec(message.slice(path.length))?.[1]) || undefined;
  // What a job would do about it is beside the point here.
  const plain = message.replace(/, and is kept as (text|it is written)$/, "").replace(`${path} line ${line}: `, "");
  return { kind, count, file: path, line, ...(kind === "stray-type" && { column: subject }), message: plain };
}

function commonStart({ files }: DataSet): string {
  let start = files[0].path;
  for (const { path } of files) while (!path.startsWith(start)) start = start.slice(0, -1);
  return files.length > 1 ? `${start}*` : start;
}

async function checkSet(session: Session, set: DataSet, warnings: string[]): Promise<[DataSetReport, Problem[]]> {
  const path = commonStart(set);
  const { format, files } = set;
  const minPartitions = totalSize(files) > 2 ** 22 ? (await session.engine.backend.info()).defaultParallelism : 1;
  const source: Source = {
    format,
    paths: [path],
    files,
    minPartitions,
    ignoreCorruptFiles: true,
    options: { badRecords: "skip", fussy: true },
  };
  const { records, columns, problems, lineEnds } = await session.output.divertingWarnings(warnings, () =>
    session.check(source),
  );
  const report = {
    path,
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
    summarize(problems),
  ];
}

/** Throws a `StorageError` if a path names nothing. */
export async function check(session: Session, paths: string[], asJson: boolean): Promise<Outcome> {
  const { sets, problems: all, unchecked } = await takeInventory(paths);
  const dataSets: DataSetReport[] = [];
  const warnings: string[] = [];
  for (const set of sets) {
    const [report, problems] = await checkSet(session, set, warnings);
    dataSets.push(report);
    all.push(...problems);
  }
  if (dataSets.length + all.length === 0 && unchecked.some((note) => !note.endsWith(" is empty"))) {
    throw new StorageError(`there is nothing to check: ${unchecked[0]}`);
  }
  const problems = await Array.fromAsync(
    all.filter(({ kind }) => !NOTES.includes(kind)),
    findingOf,
  );
  const notes = [
    ...all
      .filter(({ kind }) => NOTES.includes(kind))
      .map(({ message, count }) => (count > 1 ? `${message} (${count} such files)` : message)),
    // A damaged file is among the problems already.
    ...warnings
      .filter((warning) => !warning.includes("ignoreCorruptFiles"))
      .map((warning) => warning.replace(/(\. To say|; (to read|if it does)).*/, "")),
    ...unchecked.map((note) => `not checked: ${note}`),
  ];
  const report: CheckReport = { sound: problems.length === 0, dataSets, problems, notes };
  if (asJson) await session.output.print("out", `${JSON.stringify(report)}\n`);
  else await drawView(session, (await import("../views/check")).CheckView, report);
  return report.sound ? "done" : "failed";
}
