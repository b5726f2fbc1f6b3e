// `tshell doctor`: what is in use, and what is missing for which feature.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { isCluster, localSettings } from "../../engine/host/settings";
import { formatBytes } from "../../engine/protocol/units";
import { findJava, findSpark, NotInstalled } from "../../storage/jvm/distribution";
import { userJars } from "../../storage/jvm/hadoop-process";
import type { Sink } from "../output/sink";
import { masked } from "../command-line/masked-settings";
import type { Outcome } from "../session";
import { version } from "../command-line/version";

type Finding = { found: string; lack?: undefined } | { lack: string };

const look = (find: () => string | Promise<string>): Promise<Finding> =>
  Promise.try(find).then(
    (found) => ({ found }),
    (error: Error) => ({ lack: error instanceof NotInstalled ? `it needs ${error.need}` : error.message }),
  );

function describeJava(sparkVersion: string | undefined): string {
  const java = findJava();
  const [, release, major] =
    /version "((?:1\.)?(\d+)[^"]*)"/.exec(spawnSync(java, ["-version"], { encoding: "utf8" }).stderr ?? "") ?? [];
  if (!release) throw new Error(`${java} does not run`);
  if (Number(major) < 17 && parseInt(sparkVersion ?? "4") >= 4) {
    throw new Error(`Spark 4 needs Java 17 or later, and ${java} is ${release}`);
  }
  return `${release}, ${java}`;
}

/** Contacts no server. It succeeds even if Java or Spark is missing, since most of tshell works without them. */
export async function doctor(settings: Record<string, string>, sink: Sink): Promise<Outcome> {
  const { threads, executorMemory, driverMemory, localDirectory } = localSettings(settings);
  const distribution = await findSpark().catch(() => undefined);
  const spark = await look(async () => findSpark().then(({ version, home }) => `${version}, ${home}`));
  const java = await look(() => describeJava(distribution?.version));
  const jars = await look(() => userJars(settings).join(", "));
  const { HADOOP_CONF_DIR, HBASE_CONF_DIR } = process.env;
  const directories = Object.entries({ HADOOP_CONF_DIR, HBASE_CONF_DIR }).flatMap(([name, path]) =>
    path ? [[name, existsSync(path) ? path : `${path}, which does not exist`]] : [],
  );
  const facts = [
    ["tshell", version()],
    ["Node", `${process.versions.node} for ${process.platform}-${process.arch}, ${process.execPath}`],
    ["Java", java.lack === undefined ? java.found : "none that will do"],
    ["Spark", spark.lack === undefined ? spark.found : "none"],
    [
      "Executors",
      `${isCluster(settings) ? "workers" : `${threads} thread${threads === 1 ? "" : "s"}`} of ${formatBytes(executorMemory)}, and a driver of ${formatBytes(driverMemory)}`,
    ],
    ["Temporary files", localDirectory],
    ...directories,
    ...masked(settings),
  ];
  const width = Math.max(...facts.map(([name]) => name.length));
  for (const [name, value] of facts) sink.result(`${name.padEnd(width)}  ${value}`);

  const forJvm = [java, spark, jars].flatMap(({ lack }) => lack ?? []);
  const hasHBase = /hbase|\*/.test(`${settings["spark.jars"]} ${settings["spark.driver.extraClassPath"]}`);
  const features: [string, string[]][] = [
    ["local files, S3, WebHDFS, the web and Cassandra", []],
    ["hdfs://, Hadoop's formats and a cluster", forJvm],
    [
      "HBase",
      [
        ...(forJvm.length > 0 ? ["it needs what Hadoop's formats do"] : []),
        ...(hasHBase ? [] : ["it needs its client's jars in --jars"]),
      ],
    ],
  ];
  sink.result("");
  for (const [feature, lacks] of features) {
    sink.result(`${lacks.length > 0 ? "✗" : "✓"} ${feature}`, lacks.length > 0 ? "yellow" : "green");
    for (const lack of lacks) sink.result(`    ${lack}`);
  }
  return "done";
}
