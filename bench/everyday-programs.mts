// Jobs as people spell them. Those on tables race Spark's DataFrames, since that is what its users would type.
import type { Program } from "./programs.mts";

const SUM = ".map(r => [r.item, r.quantity]).reduceByKey((a, b) => a + b).values().max()";
const FRAME_SUM = '.groupBy("item").agg(sum("quantity").as("n")).agg(max("n")).first().getLong(0)';
const sumIn = (table: string): string => `select max(n) from (select sum(quantity) n from ${table} group by item)`;

/** Spark is given the schemas, which spares it a pass over the file. */
const SCHEMA = '.schema("id long, day date, shop string, item string, quantity long, price double, note string")';
const CSV = `spark.read${SCHEMA}.option("header", true).option("escape", "\\"").csv("everyday/orders.csv")`;

const LOG = String.raw`^(\S+) \S+ \S+ \[[^:]+:(\d\d):[^\]]+\] "[^"]*" (\d{3}) (\d+)`;

export const EVERYDAY: Program[] = [
  {
    name: "parquet",
    title: "parquetFile, a sum by one of 200 keys",
    target: 1.2,
    ts: `sc.parquetFile("everyday/orders.parquet")${SUM}`,
    scala: `spark.read.parquet("everyday/orders.parquet")${FRAME_SUM}`,
    sql: sumIn("'everyday/orders.parquet/*.parquet'"),
  },
  {
    name: "wholeRows",
    title: "parquetFile, all columns, against .rdd",
    target: 1,
    ts: `sc.parquetFile("everyday/orders.parquet").map(r => Object.values(r).filter(v => v !== null).length).sum()`,
    scala: 'spark.read.parquet("everyday/orders.parquet").rdd.map(_.toSeq.count(_ != null)).sum().toLong',
  },
  {
    name: "convert",
    title: "CSV to Parquet",
    target: 2,
    ts: '(sc.csvFile("everyday/orders.csv").saveAsParquetFile("everyday/out-tshell", { overwrite: true }), sc.parquetFile("everyday/out-tshell").count())',
    scala: `${CSV}.write.mode("overwrite").parquet("everyday/out-spark"); spark.read.parquet("everyday/out-spark").count()`,
    sql: "copy (from 'everyday/orders.csv') to 'everyday/out-duckdb.parquet'",
  },
  {
    name: "csv",
    title: "the sum from csvFile, with a quoted column",
    target: 3,
    ts: `sc.csvFile("everyday/orders.csv")${SUM}`,
    scala: CSV + FRAME_SUM,
    sql: sumIn("'everyday/orders.csv'"),
  },
  {
    name: "json",
    title: "the sum from jsonFile",
    target: 2.5,
    ts: `sc.jsonFile("everyday/orders.json")${SUM}`,
    scala: `spark.read${SCHEMA}.json("everyday/orders.json")${FRAME_SUM}`,
    sql: sumIn("read_json('everyday/orders.json')"),
  },
  {
    name: "objects",
    title: "ten passes over a million cached objects that hold arrays",
    target: 2,
    before: {
      ts: `const points = sc.range(0, 1e6).map(i => ({ id: i, label: "p" + (i % 7), at: Array.from({ length: 10 }, (_, d) => (i * (d + 3) % 101) / 4) })).cache(); points.count();
        const distance = (a: number[], b: number[]) => a.reduce((sum, x, d) => sum + (x - b[d]) ** 2, 0);`,
      scala: `case class Point(id: Long, label: String, at: Array[Double])
        val points = sc.range(0, 1000000).map(i => Point(i, "p" + (i % 7), Array.tabulate(10)(d => (i * (d + 3) % 101) / 4.0))).cache(); points.count()`,
    },
    ts: "Array.from({ length: 10 }, (_, k) => { const centre = Array(10).fill(k); return points.filter(p => distance(p.at, centre) < 1500).map(p => p.label.length).sum() }).reduce((a, b) => a + b)",
    scala:
      "(0 until 10).map { k => val centre = Array.fill(10)(k.toDouble); points.filter(p => p.at.indices.foldLeft(0.0)((sum, d) => sum + math.pow(p.at(d) - centre(d), 2)) < 1500).map(_.label.length).sum() }.sum.toLong",
  },
  {
    name: "compound",
    title: "reduceByKey with a pair as key and [sum, count] as value",
    target: 3,
    ts: 'sc.textFile("everyday/orders.csv").map(l => l.split(",")).filter(f => f[0] !== "id").map(f => [[f[2], f[1]], [Number(f[4]), 1]]).reduceByKey((a, b) => [a[0] + b[0], a[1] + b[1]]).filter(([, [sum, n]]) => sum / n > 25).count()',
    scala:
      'sc.textFile("everyday/orders.csv").map(_.split(",")).filter(_(0) != "id").map(f => ((f(2), f(1)), (f(4).toDouble, 1))).reduceByKey((a, b) => (a._1 + b._1, a._2 + b._2)).filter { case (_, (sum, n)) => sum / n > 25 }.count()',
  },
  {
    name: "groupBy",
    title: "groupBy on split rows, a million keys",
    target: 2.5,
    ts: 'sc.textFile("everyday/events.csv").map(l => l.split(",")).groupBy(f => f[1]).map(([, rows]) => Math.max(...rows.map(f => Number(f[3])))).sum()',
    scala:
      'sc.textFile("everyday/events.csv").map(_.split(",")).groupBy(_(1)).map { case (_, rows) => rows.map(_(3).toInt).max }.sum().toLong',
  },
  {
    name: "log",
    title: "a web log through a regular expression, summed by [hour, status]",
    target: 2.5,
    before: { ts: `const pattern = /${LOG}/;`, scala: `val pattern = """${LOG}""".r` },
    ts: 'sc.textFile("everyday/access.log").map(l => pattern.exec(l)).filter(m => m !== null).map(m => [[Number(m[2]), m[3]], Number(m[4])]).reduceByKey((a, b) => a + b).values().max()',
    scala:
      'val p = pattern; sc.textFile("everyday/access.log").flatMap(l => p.findFirstMatchIn(l)).map(m => ((m.group(2).toInt, m.group(3)), m.group(4).toLong)).reduceByKey(_ + _).values.max()',
  },
  {
    name: "match",
    title: "word count by toLowerCase().match(/\\w+/g)",
    target: 3.5,
    ts: 'sc.textFile("everyday/prose.txt").flatMap(l => l.toLowerCase().match(/\\w+/g) ?? []).map(w => [w, 1]).reduceByKey((a, b) => a + b).map(([w, n]) => w.length * n).sum()',
    scala:
      'val word = """\\w+""".r; sc.textFile("everyday/prose.txt").flatMap(l => word.findAllIn(l.toLowerCase)).map(w => (w, 1)).reduceByKey(_ + _).map { case (w, n) => w.length * n }.sum().toLong',
  },
  {
    name: "distinct",
    title: "distinct of pairs of strings",
    target: 3.5,
    ts: 'sc.textFile("everyday/events.csv").map(l => l.split(",")).map(f => [f[1], f[2]]).distinct().count()',
    scala: 'sc.textFile("everyday/events.csv").map(_.split(",")).map(f => (f(1), f(2))).distinct().count()',
  },
  {
    name: "pageRank",
    title: "PageRank, 2 million edges, 8 rounds",
    target: 4,
    ts: `(() => {
      const links = sc.textFile("everyday/links.txt").map(l => l.split(" ")).map(f => [f[0], f[1]]).distinct().groupByKey().cache();
      let ranks = links.mapValues(() => 1);
      for (let round = 0; round < 8; round++) {
        ranks = links.join(ranks).values().flatMap(([urls, rank]) => urls.map(url => [url, rank / urls.length]))
          .reduceByKey((a, b) => a + b).mapValues(sum => 0.15 + 0.85 * sum);
      }
      const high = ranks.filter(([, rank]) => rank > 1.5).count();
      links.unpersist();
      return high })()`,
    scala:
      'val links = sc.textFile("everyday/links.txt").map(_.split(" ")).map(f => (f(0), f(1))).distinct().groupByKey().cache(); var ranks = links.mapValues(_ => 1.0); ' +
      "for (_ <- 1 to 8) ranks = links.join(ranks).values.flatMap { case (urls, rank) => val size = urls.size; urls.map(url => (url, rank / size)) }.reduceByKey(_ + _).mapValues(0.15 + 0.85 * _); " +
      "val high = ranks.filter(_._2 > 1.5).count(); links.unpersist(); high",
  },
];
