// spark-shell and DuckDB, where they are installed.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { measure, succeeds, type Timing } from "./measure.mts";
import type { Program } from "./programs.mts";

export const PYTHON = process.env.PYTHON ?? "python3";

export const SPARK_SHELL = [join(process.env.SPARK_HOME ?? "", "bin"), ...(process.env.PATH ?? "").split(delimiter)]
  .map((directory) => join(directory, "spark-shell"))
  .find(existsSync);

export const SPARK_FLAGS = [
  "--master",
  "local[2]",
  "--driver-memory",
  "4g",
  "--conf",
  "spark.ui.enabled=false",
  "--conf",
  "spark.ui.showConsoleProgress=false",
];

/** All in one shell, so that the JVM is as warm as it gets. */
export async function inSpark(programs: Program[], flags = SPARK_FLAGS): Promise<Map<string, Timing[]> | undefined> {
  if (!SPARK_SHELL) return void console.log("spark-shell is skipped: pip install pyspark, or set SPARK_HOME");
  const timer = `def time(name: String)(job: => Any): Unit = for (_ <- 1 to 3) {
    val start = System.nanoTime; val answer = job; println("@" + s"@ $name \${(System.nanoTime - start) / 1000000} $answer") }`;
  const lines = programs.flatMap(({ name, scala, before }) => [before?.scala ?? "", `time("${name}") { ${scala} }`]);
  return measure(SPARK_SHELL, flags, [timer, ...lines, ""].join("\n"));
}

export async function inDuckDB(programs: Program[]): Promise<Map<string, Timing[]> | undefined> {
  if (!succeeds(PYTHON, ["-c", "import duckdb"]))
    return void console.log("DuckDB is skipped: pip install duckdb, or set PYTHON");
  const script = `import duckdb, json, sys, time
duckdb.sql("set threads = 2; set enable_progress_bar = false")
for name, query in json.load(sys.stdin):
    for _ in range(3):
        start = time.perf_counter()
        answer = duckdb.sql(query).fetchall()[0][0]
        print("@@", name, round((time.perf_counter() - start) * 1000, 3), answer, flush=True)`;
  return measure(
    PYTHON,
    ["-c", script],
    JSON.stringify(programs.flatMap(({ name, sql }) => (sql ? [[name, sql]] : []))),
  );
}
