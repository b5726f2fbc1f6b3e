// The JVM that holds Hadoop's client for a local context. It ends when its standard input does, and so with tshell.
import { type ChildProcess, spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { StorageError } from "../errors";
import { localFileSystem } from "../file-systems/local";
import type { JvmAddress } from "../remote/access";
import { compiledJar, findDistribution, SOURCES } from "./distribution";
import { MessageReader } from "./wire";

const FLAGS = [
  "-XX:+IgnoreUnrecognizedVMOptions",
  "-XX:+UseSerialGC",
  "-XX:+ExitOnOutOfMemoryError",
  "-XX:-UsePerfData",
  "-Xms64m",
  "-Xmx1g",
  ...["java.lang", "java.nio", "sun.nio.ch"].map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`),
];

export function userJars(settings: Record<string, string>): string[] {
  const jars = settings["spark.jars"]?.split(",").filter(Boolean).map(localFileSystem.normalize) ?? [];
  const missing = jars.find((jar) => !existsSync(jar.replace(/\/\*(\.jar)?$/, "")));
  if (missing) throw new StorageError(`${missing}, which --jars names, is not a file on this machine`);
  return jars.map((jar) => jar.replace(/\/\*\.jar$/, "/*"));
}

export class HadoopProcess {
  readonly #settings: Record<string, string>;
  readonly #scratch: string;
  readonly #onCompiling: () => void;
  #address: Promise<JvmAddress> | undefined;
  #child: ChildProcess | undefined;
  #stopped = false;

  constructor(settings: Record<string, string>, scratch: string, onCompiling: () => void) {
    this.#settings = settings;
    this.#scratch = scratch;
    this.#onCompiling = onCompiling;
  }

  /** Starts it, also after it has died or could not start. */
  address(): Promise<JvmAddress> {
    return (this.#address ??= this.#start().catch((error: unknown) => {
      this.#address = undefined;
      throw error;
    }));
  }

  async #start(): Promise<JvmAddress> {
    const jars = userJars(this.#settings);
    const distribution = await findDistribution();
    const jar = await compiledJar(distribution, this.#onCompiling);
    if (this.#stopped) throw new StorageError("the context has been stopped");
    const { HADOOP_CONF_DIR, HBASE_CONF_DIR, SPARK_CONF_DIR } = process.env;
    const classPath = [
      this.#settings["spark.driver.extraClassPath"],
      HADOOP_CONF_DIR,
      HBASE_CONF_DIR,
      SPARK_CONF_DIR,
      jar,
      join(distribution.home, "jars", "*"),
      ...jars,
    ];
    const flags = [
      ...FLAGS,
      `-Djava.io.tmpdir=${this.#scratch}`,
      `-Dlog4j2.configurationFile=${join(SOURCES, "quiet.properties")}`,
      ...(this.#settings["spark.driver.extraJavaOptions"]?.match(/\S+/g) ?? []),
    ];
    // In a group of its own, Ctrl-C at the terminal does not reach it.
    const child = spawn(
      distribution.java,
      [...flags, "-cp", classPath.filter(Boolean).join(delimiter), "tshell.HadoopServer"],
      { detached: true },
    );
    this.#child = child;
    let log = "";
    child.stderr.setEncoding("utf8").on("data", (text: string) => (log = (log + text).slice(-2000)));
    const ended = new Promise((resolve) =>
      child.on("close", resolve).on("error", (error) => resolve((log += error.message))),
    );
    child.on("exit", () => (this.#address = undefined));
    const [address] = (await new MessageReader(child.stdout).next().catch(() => undefined)) ?? [];
    if (address) return address as JvmAddress;
    await ended;
    throw new StorageError(`the JVM for Hadoop's client did not start:\n${log.trim()}`);
  }

  stop(): void {
    this.#stopped = true;
    this.#child?.kill("SIGKILL");
  }
}
