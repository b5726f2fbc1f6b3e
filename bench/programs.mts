// The race's programs, as a user would write them. Each gives one number, on which all sides must agree.

export interface Program {
  name: string;
  title: string;
  /** How many times as fast as spark-shell tshell is meant to be. */
  target: number;
  ts: string;
  scala: string;
  sql?: string;
  /** Not timed. */
  before?: { ts: string; scala: string };
}

const lines = (path: string): string =>
  `read_csv('${path}', columns = {'line': 'VARCHAR'}, delim = '\x01', quote = '', escape = '', header = false, auto_detect = false)`;

export const EVENTS = "read_csv('events.csv', header = false, names = ['time', 'who', 'action', 'amount', 'page'])";

export const PROGRAMS: Program[] = [
  {
    name: "small",
    title: "200 jobs of four records",
    target: 10,
    ts: "Array.from({ length: 200 }, (_, i) => sc.parallelize([1, 2, 3, 4]).map(x => x + i).reduce((a, b) => a + b)).reduce((a, b) => a + b)",
    scala: "(0 until 200).map(i => sc.parallelize(Seq(1, 2, 3, 4)).map(x => x + i).reduce(_ + _)).sum",
  },
  {
    name: "count",
    title: "count lines",
    target: 4,
    ts: 'sc.textFile("prose.txt").count()',
    scala: 'sc.textFile("prose.txt").count()',
    sql: `select count(*) from ${lines("prose.txt")}`,
  },
  {
    name: "filter",
    title: "filter by a substring, count",
    target: 2.5,
    ts: 'sc.textFile("prose.txt").filter(l => l.includes("Prince")).count()',
    scala: 'sc.textFile("prose.txt").filter(_.contains("Prince")).count()',
    sql: `select count(*) from ${lines("prose.txt")} where contains(line, 'Prince')`,
  },
  {
    name: "lengths",
    title: "sum of line lengths",
    target: 1.5,
    ts: 'sc.textFile("prose.txt").map(l => l.length).reduce((a, b) => a + b)',
    scala: 'sc.textFile("prose.txt").map(_.length).reduce(_ + _)',
    sql: `select sum(length(line)) from ${lines("prose.txt")}`,
  },
  {
    name: "words",
    title: "word count",
    target: 2.5,
    // Scala's split drops empty words at the end of a line, so all sides leave the empty word out of the answer.
    ts: 'sc.textFile("prose.txt").flatMap(l => l.split(" ")).map(w => [w, 1]).reduceByKey((a, b) => a + b).map(([w, n]) => w.length * n).sum()',
    scala:
      'sc.textFile("prose.txt").flatMap(_.split(" ")).map(w => (w, 1)).reduceByKey(_ + _).map { case (w, n) => w.length * n }.sum().toLong',
    sql: `select sum(length(w) * n) from (select w, count(*) n from (select unnest(string_split(line, ' ')) w from ${lines("prose.txt")}) group by w)`,
  },
  {
    name: "keyed",
    title: "split fields, reduceByKey on a million keys",
    target: 3,
    ts: 'sc.textFile("events.csv").map(l => l.split(",")).map(f => [f[1], Number(f[3])]).reduceByKey((a, b) => a + b).filter(([, sum]) => sum > 50000).count()',
    scala:
      'sc.textFile("events.csv").map(_.split(",")).map(f => (f(1), f(3).toLong)).reduceByKey(_ + _).filter(_._2 > 50000).count()',
    sql: `select count(*) from (select sum(amount) s from ${EVENTS} group by who) where s > 50000`,
  },
  {
    name: "sort",
    title: "sortByKey of all rows",
    target: 2,
    ts: 'sc.textFile("events.csv").map(l => [l.split(",")[1], l]).sortByKey().map(([key, l]) => key.length + l.length).sum()',
    scala:
      'sc.textFile("events.csv").map(l => (l.split(",")(1), l)).sortByKey().map { case (key, l) => key.length + l.length }.sum().toLong',
    sql: `select sum(length(k) + length(line)) from (select split_part(line, ',', 2) k, line from ${lines("events.csv")} order by k offset 0 limit 99999999)`,
  },
  {
    name: "join",
    title: "join of all rows with 500,000",
    target: 2,
    ts: `sc.textFile("events.csv").map(l => l.split(",")).map(f => [f[1], Number(f[3])])
      .join(sc.textFile("users.csv").map(l => l.split(",")).map(f => [f[0], f[1]])).map(([, [amount, city]]) => amount + city.length).sum()`,
    scala:
      'sc.textFile("events.csv").map(_.split(",")).map(f => (f(1), f(3).toLong))' +
      '.join(sc.textFile("users.csv").map(_.split(",")).map(f => (f(0), f(1)))).map { case (_, (amount, city)) => amount + city.length }.sum().toLong',
    sql: `select sum(amount + length(city)) from ${EVENTS} join read_csv('users.csv', header = false, names = ['who', 'city']) using (who)`,
  },
  {
    name: "cached",
    title: "ten passes over five million cached pairs",
    target: 2,
    before: {
      ts: 'const pairs = sc.range(0, 5e6).map(i => ["k" + (i % 1000), i]).cache(); pairs.count();',
      scala: 'val pairs = sc.range(0, 5000000).map(i => ("k" + (i % 1000), i)).cache(); pairs.count()',
    },
    ts: "Array.from({ length: 10 }, (_, i) => pairs.filter(([, v]) => v % 10 === i).map(([k, v]) => k.length + v).reduce((a, b) => a + b)).reduce((a, b) => a + b)",
    scala: "(0 until 10).map(i => pairs.filter(_._2 % 10 == i).map { case (k, v) => k.length + v }.reduce(_ + _)).sum",
  },
  {
    name: "gzip",
    title: "filter over four gzip files",
    target: 1.5,
    ts: 'sc.textFile("packed").filter(l => l.includes("Prince")).count()',
    scala: 'sc.textFile("packed").filter(_.contains("Prince")).count()',
    sql: `select count(*) from ${lines("packed/*.gz")} where contains(line, 'Prince')`,
  },
];
