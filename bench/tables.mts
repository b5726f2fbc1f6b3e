// A keyed sum over CSV and over JSON, against Spark's own readers and DuckDB.
import { best, inTshell, megabytes, printTable, seconds, verdict } from "./measure.mts";
import { inDuckDB, inSpark } from "./peers.mts";
import { EVENTS, type Program } from "./programs.mts";

const SUM = ".map(r => [r.action, r.amount]).reduceByKey((a, b) => a + b).values().max()";
const sql = (table: string): string => `select max(s) from (select sum(amount) s from ${table} group by action)`;

/** Spark is spared the pass that would find the CSV's types. */
const PROGRAMS: Program[] = [
  {
    name: "csv",
    title: "csvFile",
    target: 1,
    ts: `sc.csvFile("events.csv", { header: ["time", "who", "action", "amount", "page"] })${SUM}`,
    scala:
      'spark.read.csv("events.csv").rdd.map(r => (r.getString(2), r.getString(3).toLong)).reduceByKey(_ + _).values.max()',
    sql: sql(EVENTS),
  },
  {
    name: "json",
    title: "jsonFile",
    target: 1,
    ts: `sc.jsonFile("events.json")${SUM}`,
    scala:
      'spark.read.json("events.json").rdd.map(r => (r.getAs[String]("action"), r.getAs[Long]("amount"))).reduceByKey(_ + _).values.max()',
    sql: sql("read_json('events.json')"),
  },
];

export async function tables(): Promise<void> {
  const spark = await inSpark(PROGRAMS);
  const duck = await inDuckDB(PROGRAMS);
  const rows = [];
  for (const { name, title, target, ts } of PROGRAMS) {
    // The same bytes in all, so that the heaps have had as long to settle.
    const ours = await inTshell(ts);
    const tenth = await inTshell(ts.replace("events", "events-tenth"), { times: 30 });
    const [theirs, limit] = [spark, duck].map((peer) => peer && best(peer.get(name)));
    const answers = [ours, theirs, limit].flatMap((side) => side?.answer ?? []);
    if (new Set(answers).size > 1) throw new Error(`the answers for ${title} differ: ${answers.join(", ")}`);
    const ratio = theirs && theirs.seconds / ours.seconds;
    rows.push([
      title,
      `${seconds(ours)}, ${megabytes(ours)}`,
      megabytes(tenth),
      theirs ? `${seconds(theirs)}, ${megabytes(theirs)}` : "",
      ratio ? `${ratio.toFixed(1)} (${target}: ${verdict(ratio >= target)})` : "",
      limit ? seconds(limit) : "",
    ]);
  }
  printTable("Tables", ["a keyed sum", "tshell", "on a tenth", "spark-shell", "times as fast", "DuckDB"], rows);
}
