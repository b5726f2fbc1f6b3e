// tshell, Scala and PySpark on one standalone master with two workers of one core.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { sparkHome } from "../test/services/install.ts";
import { serve } from "../test/services/servers.ts";
import { DATA } from "./data.mts";
import { best, measure, printTable, seconds, TSHELL, verdict } from "./measure.mts";
import { inSpark } from "./peers.mts";
import { type Program, PROGRAMS } from "./programs.mts";

const FLAGS = [
  "--master",
  "spark://127.0.0.1:7077",
  "--conf",
  "spark.ui.enabled=false",
  "--conf",
  "spark.ui.showConsoleProgress=false",
];

const PYTHON: Record<string, string> = {
  words:
    'sc.textFile("prose.txt").flatMap(lambda l: l.split(" ")).map(lambda w: (w, 1)).reduceByKey(lambda a, b: a + b).map(lambda p: len(p[0]) * p[1]).sum()',
  keyed:
    'sc.textFile("events.csv").map(lambda l: l.split(",")).map(lambda f: (f[1], int(f[3]))).reduceByKey(lambda a, b: a + b).filter(lambda p: p[1] > 50000).count()',
};

/** What docs/cluster.md reckons with. */
const COSTS: Pick<Program, "name" | "title" | "ts" | "scala">[] = [
  {
    name: "tasks",
    title: "1,000 empty tasks",
    ts: "sc.range(0, 1000, 1, 1000).count()",
    scala: "sc.range(0, 1000, 1, 1000).count()",
  },
  ...PROGRAMS.filter(({ name }) => name === "count" || name === "sort"),
];

export async function cluster(): Promise<void> {
  const home = sparkHome();
  const programs = [...PROGRAMS.filter(({ name }) => name in PYTHON), ...COSTS.map((cost) => ({ ...cost, target: 0 }))];
  const timed = programs.map(
    ({ name, ts }) =>
      `for (let run = 0; run < 3; run++) { const start = Date.now(), answer = ${ts}; println("@@ ${name} " + (Date.now() - start) + " " + answer) }`,
  );
  const script = join(DATA, "cluster.py");
  // PySpark is slow enough that warming up is lost in it, so it runs once.
  const lines = Object.entries(PYTHON).map(
    ([name, code]) =>
      `start = time.time(); answer = ${code}; print("@@ ${name}", round((time.time() - start) * 1000), answer)`,
  );
  writeFileSync(
    script,
    ["import time, pyspark", "sc = pyspark.SparkContext()", "sc.range(9, numSlices=4).sum()", ...lines].join("\n"),
  );

  process.env.SPARK_HOME = home;
  const stop = await serve("spark");
  try {
    const ours = await measure(TSHELL, [...FLAGS, "-e", ["sc.applicationId", ...timed].join(";\n")]);
    const scala = await inSpark(programs, FLAGS);
    const python = await measure(join(home, "bin/spark-submit"), [...FLAGS, script]);
    const rows = programs.map(({ name, title }) => {
      const [own, ...others] = [ours, scala, python].map((side) =>
        side?.has(name) ? best(side.get(name)) : undefined,
      );
      if (!own || others.some((other) => other && other.answer !== own.answer))
        throw new Error(`the answers to "${title}" differ`);
      const cells = others.map((other, at) => {
        const ratio = (other?.seconds ?? 0) / own.seconds;
        const target = [1, 3][at];
        return other
          ? `${seconds(other)}, ${ratio.toFixed(1)}${name in PYTHON ? ` (${target}: ${verdict(ratio >= target)})` : ""}`
          : "";
      });
      return [title, seconds(own), ...cells];
    });
    printTable("On a cluster", ["job", "tshell", "Scala, and times as long", "PySpark, and times as long"], rows);
  } finally {
    await stop();
  }
}
