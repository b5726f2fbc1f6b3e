// Finds Java and the user's Spark distribution, and compiles our Scala with the compiler among its jars.
import { execFile } from "node:child_process";
import { createHash, type Hash, randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { homedir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { attempt, StorageError } from "../errors";

export interface Distribution {
  java: string;
  home: string;
  version: string;
}

export class NotInstalled extends StorageError {
  /** What is missing, and how to get it. */
  readonly need: string;

  constructor(need: string) {
    super(`this needs ${need}`);
    this.need = need;
  }
}

export const SOURCES = fileURLToPath(new URL("jvm", import.meta.url));

function onPath(command: string): string | undefined {
  const names = process.platform === "win32" ? [`${command}.exe`, `${command}.cmd`] : [command];
  const directories = process.env.PATH?.split(delimiter) ?? [];
  return directories
    .flatMap((directory) => names.map((name) => join(directory, name)))
    .find((path) => fs.existsSync(path));
}

function versionIn(home: string): string | undefined {
  const [jar] = fs.globSync("spark-core_*.jar", { cwd: join(home, "jars") });
  return jar && /-(.*)\.jar/.exec(jar.slice("spark-core".length))?.[1];
}

export function findJava(): string {
  const { JAVA_HOME } = process.env;
  const java = JAVA_HOME ? join(JAVA_HOME, "bin", process.platform === "win32" ? "java.exe" : "java") : onPath("java");
  if (java && fs.existsSync(java)) return java;
  if (JAVA_HOME) throw new StorageError(`JAVA_HOME is ${JAVA_HOME}, which has no bin/java`);
  throw new NotInstalled("Java: install a runtime, 17 or later, or set JAVA_HOME");
}

/** pip puts `spark-submit` beside Python, and the distribution among Python's packages, which may be behind a shim. */
async function homesNear(submit: string): Promise<string[]> {
  const root = dirname(dirname(fs.realpathSync(submit)));
  const near = [
    root,
    join(root, "libexec"),
    ...fs.globSync("[Ll]ib*/{python*/,}*-packages/pyspark", { cwd: root }).map((path) => join(root, path)),
  ];
  if (near.some(versionIn)) return near;
  return promisify(execFile)(join(dirname(submit), "find_spark_home.py")).then(
    ({ stdout }) => [stdout.trim()],
    () => [],
  );
}

export async function findSpark(): Promise<Omit<Distribution, "java">> {
  const { SPARK_HOME } = process.env;
  const submit = onPath("spark-submit");
  const home = (SPARK_HOME ? [SPARK_HOME] : submit ? await homesNear(submit) : []).find(versionIn);
  if (home) return { home, version: versionIn(home) as string };
  if (SPARK_HOME) throw new StorageError(`SPARK_HOME is ${SPARK_HOME}, which has no jars/spark-core_*.jar`);
  throw new NotInstalled("the jars of a Spark distribution: run pip install pyspark, or set SPARK_HOME");
}

export const findDistribution = async (): Promise<Distribution> => ({ java: findJava(), ...(await findSpark()) });

const KEPT_OF_A_KIND = 6;

/** The path for something that is slow to make and can be made again. Those of its kind that are used least go. */
export function cachedPath(kind: string, hash: Hash, extension: string): string {
  const directory = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "tshell");
  attempt(`make ${directory}`, () => fs.mkdirSync(directory, { recursive: true, mode: 0o700 }), "; set XDG_CACHE_HOME");
  const path = join(directory, `tshell-${kind}-${hash.digest("hex").slice(0, 16)}.${extension}`);
  const lastUse = (name: string): number => fs.statSync(join(directory, name), { throwIfNoEntry: false })?.atimeMs ?? 0;
  const others = fs.existsSync(path)
    ? []
    : fs.globSync(`tshell-${kind}-*`, { cwd: directory }).sort((a, b) => lastUse(b) - lastUse(a));
  for (const name of others.slice(KEPT_OF_A_KIND)) fs.rmSync(join(directory, name), { force: true });
  return path;
}

/** The jar of all our Scala, for this distribution. It is named by what went into it. */
export async function compiledJar({ java, home }: Distribution, onCompiling: () => void): Promise<string> {
  const sources = fs
    .globSync("*.scala", { cwd: SOURCES })
    .sort()
    .map((name) => join(SOURCES, name));
  const hash = createHash("sha256").update(fs.readdirSync(join(home, "jars")).sort().join());
  for (const source of sources) hash.update(fs.readFileSync(source));
  const jar = cachedPath("jvm", hash, "jar");
  if (fs.existsSync(jar)) return jar;

  onCompiling();
  const unfinished = `${jar}.${randomUUID()}.jar`;
  const compiler = ["-XX:TieredStopAtLevel=1", "-Xmx1g", "-cp", join(home, "jars", "*"), "scala.tools.nsc.Main"];
  try {
    await promisify(execFile)(java, [...compiler, "-usejavacp", "-nowarn", "-d", unfinished, ...sources]);
    fs.renameSync(unfinished, jar);
    return jar;
  } catch (error) {
    fs.rmSync(unfinished, { force: true });
    const { stdout = "", stderr = "", message } = error as Error & { stdout?: string; stderr?: string };
    throw new StorageError(
      `cannot compile tshell's Scala with ${java} and the Spark in ${home}:\n${(stdout + stderr || message).trim().slice(0, 2000)}`,
    );
  }
}
