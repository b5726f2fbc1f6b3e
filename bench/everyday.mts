// Jobs as people spell them, and jobs on tables, in tshell, spark-shell and DuckDB.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { DATA, makeEverydayData } from "./data.mts";
import { EVERYDAY } from "./everyday-programs.mts";
import { best, inTshell, megabytes, printTable, seconds, verdict } from "./measure.mts";
import { inDuckDB, inSpark, SPARK_SHELL } from "./peers.mts";
import { earlierBuild } from "./race.mts";

/** Spark writes the Parquet files if it is there, since those are the ones that its users have. */
async function makeParquet(): Promise<void> {
  if (existsSync(join(DATA, "everyday/orders.parquet"))) return;
  const reading =
    'spark.read.option("header", true).option("inferSchema", true).option("escape", "\\"").csv("everyday/orders.csv")';
  const scala = `${reading}.write.mode("overwrite").parquet("everyday/orders.parquet")`;
  if (SPARK_SHELL)
    await inSpark([{ name: "none", title: "", target: 0, ts: "", scala: "0", before: { ts: "", scala } }]);
  else await inTshell('sc.csvFile("everyday/orders.csv").saveAsParquetFile("everyday/orders.parquet")', { times: 1 });
}

/** `names` picks programs; without any, all run. */
export async function everyday(names: string[]): Promise<void> {
  makeEverydayData();
  await makeParquet();
  const programs = EVERYDAY.filter(({ name }) => names.length === 0 || names.includes(name));
  const spark = await inSpark(programs);
  const duck = await inDuckDB(programs);
  const rows = [];
  for (const program of programs) {
    const { name, title, target, ts, sql, before } = program;
    const ours = await inTshell(ts, { before: before?.ts });
    const theirs = spark && best(spark.get(name));
    const limit = duck && sql ? best(duck.get(name)) : undefined;
    const answers = [ours, theirs, limit].flatMap((side) => side?.answer ?? []);
    if (new Set(answers).size > 1) throw new Error(`the answers to "${title}" differ: ${answers.join(", ")}`);
    const ratio = theirs && theirs.seconds / ours.seconds;
    rows.push([
      title,
      `${seconds(ours)}, ${megabytes(ours)}`,
      theirs ? seconds(theirs) : "",
      ratio ? `${ratio.toFixed(1)} (${target}: ${verdict(ratio >= target)})` : "",
      limit ? seconds(limit) : "",
      await earlierBuild(program),
    ]);
  }
  printTable("Everyday jobs", ["job", "tshell", "spark-shell", "times as fast", "DuckDB", "BESIDE"], rows);
}
