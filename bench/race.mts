// The same programs in tshell, spark-shell and DuckDB.
import { proseIsReal } from "./data.mts";
import { best, bestOfProcesses, inTshell, megabytes, printTable, seconds, type Timing, verdict } from "./measure.mts";
import { inDuckDB, inSpark } from "./peers.mts";
import { type Program, PROGRAMS } from "./programs.mts";

const PLAIN = ["--conf", "spark.tshell.rewrites=false"];
const PLAIN_TARGET = 0.8;

/** `BESIDE` names another build's `bin/tshell`. Timing that beside this one tells a regression from a slow machine. */
const BESIDE = process.env.BESIDE;

const timeAndPeak = (timing: Timing | undefined): string => (timing ? `${seconds(timing)}, ${megabytes(timing)}` : "");

/** `names` picks programs; without any, all run. With `alsoPlain`, each also runs without rewrites. */
export async function runRace(heading: string, all: Program[], names: string[], alsoPlain: boolean): Promise<void> {
  const programs = all.filter(({ name }) => names.length === 0 || names.includes(name));
  if (!proseIsReal) {
    console.log("The prose is made of invented words: set BENCH_PROSE to a novel in UTF-8 for real prose");
  }
  const spark = await inSpark(programs);
  const duck = await inDuckDB(programs);
  const rows = [];
  for (const { name, title, target, ts, sql, before } of programs) {
    const ours = await inTshell(ts, { before: before?.ts });
    const other = BESIDE ? await inTshell(ts, { before: before?.ts, command: BESIDE }) : undefined;
    const plain = alsoPlain ? await inTshell(ts, { before: before?.ts, flags: PLAIN }) : undefined;
    const theirs = spark && best(spark.get(name));
    const limit = duck && sql ? best(duck.get(name)) : undefined;
    const answers = [ours, other, plain, theirs, limit].flatMap((side) => side?.answer ?? []);
    if (new Set(answers).size > 1) throw new Error(`the answers to "${title}" differ: ${answers.join(", ")}`);
    const ratio = (side: Timing, wanted: number): string =>
      theirs
        ? `${(theirs.seconds / side.seconds).toFixed(1)} (${wanted}: ${verdict(theirs.seconds / side.seconds >= wanted)})`
        : "";
    rows.push([
      title,
      timeAndPeak(ours),
      timeAndPeak(theirs),
      ratio(ours, target),
      plain ? `${seconds(plain)} ${ratio(plain, PLAIN_TARGET)}` : "",
      limit ? seconds(limit) : "",
      timeAndPeak(other),
    ]);
  }
  printTable(heading, ["job", "tshell", "spark-shell", "times as fast", "without rewrites", "DuckDB", "BESIDE"], rows);
}

export async function race(names: string[]): Promise<void> {
  await runRace("The race", PROGRAMS, names, true);
  console.log(`\nwc -l on the prose: ${seconds(await bestOfProcesses("wc", ["-l", "prose.txt"]))}`);
}
