// Remote stores, each against its real server on loopback: speed from HDFS, and whether memory grows with the data.
import { once } from "node:events";
import { createReadStream, statSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { sparkHome } from "../test/services/install.ts";
import * as servers from "../test/services/servers.ts";
import { DATA } from "./data.mts";
import { best, inTshell, megabytes, printTable, seconds, type Timing, verdict } from "./measure.mts";
import { inSpark } from "./peers.mts";

const SIZES = ["events-tenth", "events"];
const ROWS = [10_000, 100_000];

const prepare = (code: string, flags: string[]): Promise<Timing> => inTshell(`(${code}, 0)`, { flags, times: 1 });

/** The tenth is read ten times as often, so that the heaps have had as long to settle. */
async function row(
  title: string,
  count: (size: number) => string,
  flags: string[] = [],
  times = 3,
): Promise<[string[], Timing]> {
  const tenth = await inTshell(count(0), { flags, times: 10 * times });
  const whole = await inTshell(count(1), { flags, times });
  return [[title, seconds(whole), megabytes(whole), megabytes(tenth)], whole];
}

async function files(root: string, flags: string[] = []): Promise<(size: number) => string> {
  for (const name of SIZES)
    await prepare(
      `sc.textFile("${name}.csv").coalesce(1).saveAsTextFile("${root}/${name}", { overwrite: true })`,
      flags,
    );
  return (size) => `sc.textFile("${root}/${SIZES[size]}").count()`;
}

const STORES: Record<string, () => Promise<string[][]>> = {
  async hdfs() {
    const count = await files("hdfs://127.0.0.1:8020", servers.conf({ "spark.hadoop.dfs.replication": 1 }));
    const [cells, ours] = await row("hdfs://", count);
    const [rest] = await row("webhdfs://", (size) => count(size).replace("hdfs", "webhdfs").replace("8020", "9870"));
    const spark = await inSpark([{ name: "count", title: "", target: 1, ts: "", scala: count(1) }]);
    const theirs = spark && best(spark.get("count"));
    if (theirs && theirs.answer !== ours.answer) throw new Error(`the counts differ: ${ours.answer}, ${theirs.answer}`);
    const ratio =
      theirs &&
      `${seconds(theirs)} (ours ${(theirs.seconds / ours.seconds).toFixed(1)} times as fast; 1: ${verdict(theirs.seconds >= ours.seconds)})`;
    return [cells, ...(theirs ? [["hdfs://, in spark-shell", ratio as string, megabytes(theirs), ""]] : []), rest];
  },

  async s3() {
    Object.assign(process.env, servers.S3_ENV);
    await (await servers.s3Client()).createBucket({ Bucket: "bench" });
    return [(await row("s3a://", await files("s3a://bench")))[0]];
  },

  async cassandra() {
    const client = await servers.cassandraClient();
    const flags = servers.conf(servers.CASSANDRA);
    await client.execute(
      "CREATE KEYSPACE bench WITH replication = { 'class': 'SimpleStrategy', 'replication_factor': 1 }",
    );
    for (const [size, rows] of ROWS.entries()) {
      await client.execute(`CREATE TABLE bench.t${size} (id int PRIMARY KEY, v text)`);
      await prepare(`sc.range(0, ${rows}).map(n => [n, "x".repeat(1000)]).saveToCassandra("bench", "t${size}")`, flags);
    }
    await client.shutdown();
    return [
      (
        await row("Cassandra, 100,000 rows of 1 kB", (size) => `sc.cassandraTable("bench", "t${size}").count()`, flags)
      )[0],
    ];
  },

  async hbase() {
    const flags = [
      "--jars",
      servers.hbaseJars().join(),
      ...servers.conf({ "spark.hadoop.hbase.zookeeper.quorum": "127.0.0.1" }),
    ];
    servers.createHBaseTables(sparkHome(), "t0", "t1");
    for (const [size, rows] of ROWS.entries())
      await prepare(
        `sc.range(0, ${rows}).map(n => ["az"[n % 2] + n, { "a:v": "x".repeat(1000) }]).saveToHBase("t${size}")`,
        flags,
      );
    return [(await row("HBase, the same", (size) => `sc.hbaseTable("t${size}").count()`, flags))[0]];
  },
};

async function web(): Promise<string[]> {
  const server = createServer(({ url, headers }, response) => {
    const path = join(DATA, url ?? "");
    const [start, end] = headers.range?.match(/\d+/g)?.map(Number) ?? [];
    response.writeHead(206, { etag: '"1"', "content-range": `bytes ${start}-${end}/${statSync(path).size}` });
    const file = createReadStream(path, { start, end, highWaterMark: 2 ** 20 });
    file.pipe(response.on("close", () => file.destroy()));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const site = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return (
    await row("http://", (size) => `sc.textFile("${site}/${SIZES[size]}.csv").count()`).finally(() => server.close())
  )[0];
}

export async function stores(names: string[]): Promise<void> {
  process.env.SPARK_HOME = sparkHome();
  const rows = names.length === 0 || names.includes("http") ? [await web()] : [];
  for (const name of Object.keys(STORES).filter((each) => names.length === 0 || names.includes(each))) {
    const stop = await servers.serve(name);
    rows.push(...(await STORES[name]().finally(stop)));
  }
  printTable("Remote stores", ["a count of 512 MB", "time", "peak", "peak on a tenth"], rows);
}
