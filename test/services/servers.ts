// Starts the real servers of ./servers, and says how to reach them. The benchmark uses it too.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { CACHE, ensure } from "./install.ts";

const pids = new Map();

/** Of the script that runs it. For one that was up already, `SPARK_PID` and the like say so. */
export const serverPid = (name: string) => pids.get(name) ?? Number(process.env[`${name.toUpperCase()}_PID`]);

/** Returns the way to stop it. */
export async function serve(name: string, env = {}) {
  if (process.env.SERVERS === "running") return async () => {};
  ensure(["javac", "-version"], "default-jdk-headless");
  ensure(["mvn", "--version"], "maven");
  ensure(["curl", "--version"], "curl");
  const server = spawn(join(import.meta.dirname, "servers/serve"), [name], { env: { ...process.env, ...env } });
  pids.set(name, server.pid);
  let log = "";
  server.stderr.on("data", (text) => (log += text));
  const ended = once(server, "close");
  await Promise.race([once(server.stdout, "data"), ended.then(() => Promise.reject(new Error(log)))]);
  return async () => void (server.kill(), await ended);
}

export const conf = (settings: object) =>
  Object.entries(settings).flatMap(([key, value]) => ["--conf", `${key}=${value}`]);

export const S3_ENDPOINT = "http://127.0.0.1:9000";

export const S3_ENV = {
  AWS_EC2_METADATA_DISABLED: "true",
  AWS_ENDPOINT_URL: S3_ENDPOINT,
  AWS_ACCESS_KEY_ID: "tshell",
  AWS_SECRET_ACCESS_KEY: "tshell-secret",
  AWS_SESSION_TOKEN: "",
  AWS_PROFILE: "",
};

export async function s3Client() {
  const { S3 } = await import("@aws-sdk/client-s3");
  const credentials = { accessKeyId: "tshell", secretAccessKey: "tshell-secret" };
  return new S3({
    endpoint: S3_ENDPOINT,
    region: "us-east-1",
    forcePathStyle: true,
    credentials,
    requestChecksumCalculation: "WHEN_REQUIRED",
  });
}

export const CASSANDRA = {
  "spark.cassandra.connection.host": "127.0.0.1",
  "spark.cassandra.auth.username": "cassandra",
  "spark.cassandra.auth.password": "cassandra",
};

export async function cassandraClient() {
  const { Client } = (await import("cassandra-driver")).default;
  const credentials = { username: "cassandra", password: "cassandra" };
  return new Client({
    contactPoints: ["127.0.0.1"],
    localDataCenter: "datacenter1",
    credentials,
    socketOptions: { readTimeout: 60_000 },
  });
}

export const hbaseJars = () =>
  readdirSync(join(CACHE, "hbase-client"))
    .filter((name) => name.endsWith(".jar"))
    .map((name) => join(CACHE, "hbase-client", name));

/** For what is made on a server that may outlive one run. */
export const unique = (name: string) => `${name}${Date.now().toString(36)}`;

export function createHBaseTables(sparkHome: string, ...names: string[]) {
  const classPath = [`${sparkHome}/jars/*`, ...hbaseJars()].join(":");
  execFileSync("java", ["-cp", classPath, join(import.meta.dirname, "CreateTables.java"), ...names], { stdio: "pipe" });
}
