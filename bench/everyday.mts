// Jobs as people spell them, and jobs on tables, in tshell, spark-shell and DuckDB.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { DATA, makeEverydayData } from "./data.mts";
import { EVERYDAY } from "./everyday-programs.mts";
import { inTshell } from "./measure.mts";
import { inSpark, SPARK_SHELL } from "./peers.mts";
import { runRace } from "./race.mts";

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

export async function everyday(names: string[]): Promise<void> {
  makeEverydayData();
  await makeParquet();
  await runRace("Everyday jobs", EVERYDAY, names, false);
}
