import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { fileSystemContract } from "../support/file-system-contract";
import { descendants, isRunning } from "../support/processes";
import { closedPort, relay } from "../support/relay";
import { folder, prompt, start, tshell, until } from "../support/shell";
import { ensure, sparkHome } from "./install";
import { verifyPage } from "./pages";
import { conf, serve, unique } from "./servers";

const home = `/${unique("test")}`;
const [hdfs, webhdfs] = [`hdfs://127.0.0.1:8020${home}`, `webhdfs://127.0.0.1:9870${home}`];
const cwd = folder({
  "site/core-site.xml": `<configuration>
    <property><name>fs.defaultFS</name><value>hdfs://127.0.0.1:8020</value></property>
    <property><name>fs.viewfs.mounttable.view.link./mount</name><value>${hdfs}</value></property>
  </configuration>`,
});
const env = { SPARK_HOME: sparkHome(), HADOOP_CONF_DIR: join(cwd, "site"), NODE_EXTRA_CA_CERTS: join(cwd, "cert.pem") };
const flags = conf({ "spark.hadoop.dfs.blocksize": "1m", "spark.hadoop.dfs.replication": 1 });
const shell = prompt([...flags, "--jars", "squares.jar"], { cwd, env });
const { data, error, json, value } = shell;
const inOrder = (path) =>
  `(r => [r.getNumPartitions(), r.zipWithIndex().map(([l, i]) => +l === i).countByValue()])(sc.textFile("${path}"))`;

beforeAll(async () => {
  ensure(["javac", "-version"], "default-jdk-headless");
  ensure(["openssl", "version"], "openssl");
  const run = (command, ...args) => execFileSync(command, args, { cwd, stdio: "pipe" });
  run(
    "javac",
    "-proc:none",
    "-cp",
    `${env.SPARK_HOME}/jars/*`,
    "-d",
    "classes",
    join(import.meta.dirname, "Squares.java"),
  );
  run("jar", "cf", "squares.jar", "-C", "classes", ".");
  run(
    ..."openssl req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=test -addext subjectAltName=IP:127.0.0.1".split(
      " ",
    ),
  );
  const stop = await serve("hdfs");
  await value(`sc.range(0, 2 ** 21, 1, 1).map(n => String(n).padStart(9, "0")).saveAsTextFile("${webhdfs}/blocks")`);
  return stop;
});

describe("hdfs://", () => fileSystemContract(`${hdfs}/by-jvm`, shell));
describe("webhdfs://", () => fileSystemContract(`${webhdfs}/by-rest`, shell));

test.each(["hdfs", "hadoop"])("the manual's page on %s", (name) => verifyPage(name, flags, env));

test.each([hdfs, webhdfs, `hdfs://${home}`, "viewfs://view/mount"])(
  "%s has a partition for each block",
  async (root) => {
    expect(await json(inOrder(`${root}/blocks`))).toEqual([20, [[true, 2 ** 21]]]);
  },
);

test("a listing of several pages is whole", async () => {
  const create = (name) =>
    fetch(`http://127.0.0.1:9870/webhdfs/v1${home}/many/${name}?op=MKDIRS&user.name=${userInfo().username}`, {
      method: "PUT",
    });
  for (let at = 0; at < 1010; at++) await (await create(at)).text();
  await value(`P(["last"], 1).saveAsTextFile("${hdfs}/many/z")`);
  expect(await json(`["${hdfs}", "${webhdfs}"].map(root => sc.textFile(root + "/many/[yz]").collect())`)).toEqual([
    ["last"],
    ["last"],
  ]);
});

test("swebhdfs:// reads and writes, through dropped connections", async () => {
  const tls = { key: readFileSync(join(cwd, "key.pem")), cert: readFileSync(join(cwd, "cert.pem")) };
  const dataNode = await relay(9864, { tls });
  const nameNode = await relay(9870, {
    tls,
    rewrite: (text) => text.replace("http://127.0.0.1:9864", `https://127.0.0.1:${dataNode.port}`),
  });
  const root = `swebhdfs://127.0.0.1:${nameNode.port}${home}`;
  dataNode.dropEvery = 9e6;
  await value(`sc.textFile("${root}/blocks").coalesce(1).saveAsTextFile("${root}/copy")`);
  expect([await json(inOrder(`${root}/copy`)), dataNode.drops > 2]).toEqual([[20, [[true, 2 ** 21]]], true]);
  const { err } = await tshell(["-e", `sc.textFile("${root}/copy").count()`]);
  expect(err).toMatch(/its certificate is not trusted/);
  for (const each of [dataNode, nameNode]) each.close();
});

/** Starts a job whose first task stops at its first line until it is told to go on. */
async function paused(path, more = []) {
  const flag = join(folder(), "go");
  const wait = `["sh", "-c", "read a; echo waiting >&2; until [ -e ${flag} ]; do sleep 0.05; done; echo $a; cat"]`;
  const child = start(
    ["--master", "local", ...more, "-e", `sc.textFile("${path}", 1).pipe(${wait}).map(Number).sum()`],
    { env },
  );
  await until(() => child.seen.err.includes("waiting"));
  return Object.assign(child, { goOn: () => (writeFileSync(flag, ""), child.ended) });
}

test.each([hdfs, webhdfs])("a file of %s that is replaced under a job fails it", async (root) => {
  const write = (step) =>
    value(
      `sc.range(0, 4e5, 1, 1).map(n => (n * ${step}) % 10 + "000").saveAsTextFile("${root}/changing", { overwrite: true })`,
    );
  await write(1);
  const job = await paused(`${root}/changing`);
  await write(3);
  expect((await job.goOn()).err).toMatch(/part-00000 changed while the job read it/);
});

test("the JVM is replaced if it dies in mid-read, and ends when tshell is killed", async () => {
  const job = await paused(
    `${hdfs}/blocks`,
    conf({ "spark.hadoop.mapreduce.input.fileinputformat.split.minsize": "1g" }),
  );
  process.kill(descendants(job.pid, /HadoopServer/)[0], "SIGKILL");
  expect((await job.goOn()).out).toBe(`${2 ** 20 * (2 ** 21 - 1)}\n`);

  const killed = await paused(`${hdfs}/blocks`);
  const [jvm, ...others] = descendants(killed.pid, /HadoopServer/);
  expect([isRunning(jvm), others]).toEqual([true, []]);
  process.kill(descendants(killed.pid, /shell\.mjs/)[0], "SIGKILL");
  await until(() => !isRunning(jvm));
  await killed.goOn();
});

test("spark-submit fetches --jars by spark.hadoop settings, whose values are on no command line", async () => {
  const jar = `http://127.0.0.1:9870/webhdfs/v1${home}/lib/squares.jar?op=CREATE&user.name=${userInfo().username}`;
  execFileSync("curl", ["-fsSL", "--noproxy", "*", "-T", join(cwd, "squares.jar"), jar]);
  const settings = conf({
    "spark.hadoop.fs.viewfs.mounttable.jars.link./lib": `hdfs://service${home}/lib`,
    "spark.hadoop.dfs.nameservices": "service",
    "spark.hadoop.dfs.ha.namenodes.service": "only",
    "spark.hadoop.dfs.namenode.rpc-address.service.only": "127.0.0.1:8020",
    "spark.hadoop.dfs.client.failover.proxy.provider.service":
      "org.apache.hadoop.hdfs.server.namenode.ha.ConfiguredFailoverProxyProvider",
    "spark.hadoop.fs.s3a.secret.key": "kept-out-of-sight",
    "spark.driver.host": "127.0.0.1",
    "spark.ui.enabled": false,
  });
  const cluster = prompt(
    ["--master", "local-cluster[1,1,1024]", "--jars", "viewfs://jars/lib/squares.jar", ...settings],
    {
      env: { ...env, SPARK_LOCAL_IP: "127.0.0.1" },
      patience: 240_000,
    },
  );
  expect(await cluster.json('sc.newAPIHadoopRDD({ "squares.hundreds": 1 }, "Squares").count()')).toBe(100);
  const java = descendants(cluster.child().pid, /SparkSubmit/);
  const commands = execFileSync("ps", ["-ww", "-o", "args=", "-p", java.join()], { encoding: "utf8" });
  expect(commands).toMatch(/^(?![^]*kept-out-of-sight).*fs\.s3a\.secret\.key=/);
  cluster.child().stdin.end();
  await cluster.child().ended;
}, 300_000);

test("what cannot work says why", async () => {
  const port = await closedPort();
  for (const root of [hdfs, webhdfs])
    expect(await error(`sc.textFile("${root}/blocks/part-00000/x").count()`)).toMatch(/Input path does not exist/);
  expect(await error(`sc.textFile("hdfs://127.0.0.1:${port}/a").count()`)).toMatch(
    /cannot read hdfs:.*Connection refused/,
  );
  expect(await error(`sc.textFile("webhdfs://127.0.0.1:${port}/a").count()`)).toMatch(/the connection was refused/);
  expect(await error('sc.textFile("hdfs://127.0.0.1:9870/a").count()')).toMatch(/is that a web port/);
  expect(await error('sc.textFile("webhdfs://127.0.0.1:8020/a").count()')).toMatch(/a NameNode's is 9870/);
  expect(await error('sc.textFile("nothing://a/b").count()')).toMatch(/no file system for the scheme nothing:.*--jars/);
  expect(await error(`P([1]).saveAsTextFile("${webhdfs.replace("//", "//stranger@")}/denied")`)).toMatch(
    /Permission denied: user=stranger/,
  );
  expect((await tshell(["--jars", "gone.jar", "-e", `sc.textFile("${hdfs}/blocks").first()`], { env })).err).toMatch(
    /gone\.jar, which --jars names, is not a file/,
  );
});

describe("Hadoop's formats", () => {
  test("one of the user's own gives fresh plain values", async () => {
    await value(
      'const squares = sc.newAPIHadoopRDD({ "squares.hundreds": 3 }, "Squares", "LongWritable", "MapWritable")',
    );
    expect(
      await data(
        '[squares.getNumPartitions(), squares.collect().map(([n, m]) => m.get("square") === n * n && m.get("parity")[0] === n % 2)]',
      ),
    ).toEqual({
      value: [3, Array(300).fill(true)],
      err: expect.stringMatching(/^warning: .*Squares\$Parity, a Writable that tshell does not know/),
    });
  });

  test.each([
    ['sc.newAPIHadoopRDD({ "squares.fail.at": 50 }, "Squares").count()', /IOException: no square of 50/],
    ['sc.hadoopRDD({}, "Squares").count()', /new API: use newAPIHadoopRDD/],
    ['sc.hadoopRDD({}, "com.example.Cubes").count()', /class com\.example\.Cubes is missing; .*--jars/],
    ['sc.hbaseTable("t").count()', /For HBase, pass --jars with hbase-shaded-mapreduce/],
    ['sc.hadoopFile("nowhere", "SequenceFileAsTextInputFormat").count()', /does not exist/],
    [
      'P<any>([[1, 1], [2, "a"]]).saveAsHadoopFile("bad", "SequenceFileOutputFormat")',
      /the value holds values of several types/,
    ],
    [
      'P([[1.5, 1]]).saveAsHadoopFile("bad", "IntWritable", "IntWritable", "SequenceFileOutputFormat")',
      /IntWritable cannot hold 1\.5/,
    ],
    ['P<any>([1]).saveAsNewAPIHadoopFile("bad", "TextOutputFormat")', /pair/],
    ['P([[1, 1]]).saveAsHadoopFile("site", "TextOutputFormat")', /already exists/],
  ])("%s is refused", async (code, message) => {
    expect(await error(code)).toMatch(message);
    expect(readdirSync(cwd)).not.toContain("bad");
  });

  test("both APIs write files, which both read", async () => {
    await value(`const pairs = P<[string, any]>([["a", 1], ["上", 2n ** 62n]], 2), job = new JobConf()
      pairs.saveAsHadoopFile("old", "Text", "LongWritable", "SequenceFileOutputFormat", "bzip2")
      pairs.saveAsNewAPIHadoopFile("${hdfs}/new", "Text", "VLongWritable", "org.apache.hadoop.mapreduce.lib.output.SequenceFileOutputFormat")
      job.setOutputFormat("TextOutputFormat"); job.setOutputPath("text"); pairs.saveAsHadoopDataset(job)
      pairs.saveAsNewAPIHadoopDataset({ "mapred.output.dir": "text2", "mapreduce.output.textoutputformat.separator": "=" })`);
    const pairs = [
      ["a", 1],
      ["上", "4611686018427387904n"],
    ];
    const texts = [
      ["a", "1"],
      ["上", "4611686018427387904"],
    ];
    expect(
      await json(
        `[sc.sequenceFile("old"), sc.newAPIHadoopFile("old", "CombineSequenceFileInputFormat").sortByKey(), sc.hadoopFile("${hdfs}/new", "SequenceFileAsTextInputFormat"), sc.textFile("text,text2").map(l => l.split(/[\\t=]/))].map((r: RDD<any>) => r.collect())`,
      ),
    ).toEqual([pairs, pairs, texts, [...texts, ...texts]]);
    expect(readdirSync(join(cwd, "old"))).toEqual(["_SUCCESS", "part-00000", "part-00001"]);
  });
});
