// The same programs in tshell, spark-shell and DuckDB.
import { proseIsReal } from "./data.mts";
import { best, bestOfProcesses, inTshell, megabytes, printTable, seconds, verdict } from "./measure.mts";
import { inDuckDB, inSpark } from "./peers.mts";
import { type Program, PROGRAMS } from "./programs.mts";

const PLAIN = ["--conf", "spark.tshell.rewrites=false"];
const PLAIN_TARGET = 0.8;

/** `BESIDE` names another build's `bin/tshell`. Timing that beside this one tells a regression from a slow machine. */
export async function earlierBuild({ ts, before }: Program): Promise<string> {
  const command = process.env.BESIDE;
  const timing = command ? await inTshell(ts, { before: before?.ts, command }) : undefined;
  return timing ? `${seconds(timing)}, ${megabytes(timing)}` : "";
}

/** `names` picks programs; without any, all run. */
export async function race(names: string[]): Promise<void> {
  const programs = PROGRAMS.filter(({ name }) => names.length === 0 || names.includes(name));
  if (!proseIsReal)
    console.log("The prose is made of invented words: set BENCH_PROSE to a novel in UTF-8 for real prose");
  const spark = await inSpark(programs);
  const duck = await inDuckDB(programs);
  const rows = [];
  for (const program of programs) {
    const { name, title, target, ts, sql, before } = program;
    const ours = await inTshell(ts, { before: before?.ts });
    const plain = await inTshell(ts, { before: before?.ts, flags: PLAIN });
    const theirs = spark && best(spark.get(name));
    const limit = duck && sql ? best(duck.get(name)) : undefined;
    const answers = [ours, plain, theirs, limit].flatMap((side) => side?.answer ?? []);
    if (new Set(answers).size > 1) throw new Error(`the answers to "${title}" differ: ${answers.join(", ")}`);
    const ratio = (side: typeof ours, wanted: number): string =>
      theirs
        ? `${(theirs.seconds / side.seconds).toFixed(1)} (${wanted}: ${verdict(theirs.seconds / side.seconds >= wanted)})`
        : "";
    rows.push([
      title,
      `${seconds(ours)}, ${megabytes(ours)}`,
      theirs ? `${seconds(theirs)}, ${megabytes(theirs)}` : "",
      ratio(ours, target),
      `${seconds(plain)} ${ratio(plain, PLAIN_TARGET)}`,
      limit ? seconds(limit) : "",
      await earlierBuild(program),
    ]);
  }
  printTable(
    "The race",
    ["job", "tshell", "spark-shell", "times as fast", "without rewrites", "DuckDB", "BESIDE"],
    rows,
  );
  console.log(`\nwc -l on the prose: ${seconds(await bestOfProcesses("wc", ["-l", "prose.txt"]))}`);
}
