// Installs what the service tests need into a cache. A folder there counts only once it holds the file "installed".
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

export const SPARK_VERSION = "4.3.0";
export const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache"), "tshell-servers");

const run = (command: string, ...args: string[]) =>
  execFileSync(command, args, { encoding: "utf8", maxBuffer: 2 ** 28 }).trim();

/** Debian's packages are installed if this may; anywhere else it says what is missing. */
export function ensure(check: string[], debianPackage: string) {
  const works = () => spawnSync(check[0], check.slice(1), { stdio: "ignore" }).status === 0;
  if (works()) return;
  spawnSync("sh", ["-c", `apt-get update && DEBIAN_FRONTEND=noninteractive apt-get install -y ${debianPackage}`], {
    stdio: "ignore",
  });
  if (!works()) throw new Error(`these tests need ${check[0]}: install ${debianPackage}, or its equivalent`);
}

function cached(name: string, install: (folder: string) => void) {
  const folder = join(CACHE, name);
  if (!existsSync(join(folder, "installed"))) {
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    install(folder);
    writeFileSync(join(folder, "installed"), "");
  }
  return folder;
}

/** PyPI's pyspark is a whole Spark distribution. */
export function sparkHome(version = SPARK_VERSION) {
  ensure(["java", "-version"], "default-jre-headless");
  if (process.env.SPARK_HOME && version === SPARK_VERSION) return process.env.SPARK_HOME;
  ensure(["python3", "-c", "import ensurepip"], "python3-venv");
  const venv = cached(`spark-${version}`, (folder) => {
    run("python3", "-m", "venv", folder);
    run(join(folder, "bin/pip"), "install", `pyspark==${version}`);
  });
  return run(join(venv, "bin/python"), "-c", "import pyspark; print(pyspark.__path__[0])");
}

export function mavenJar(artifact: string) {
  ensure(["mvn", "--version"], "maven");
  const goal = "org.apache.maven.plugins:maven-dependency-plugin:3.11.0:copy";
  const folder = cached(artifact.replaceAll(":", "-"), (to) =>
    run("mvn", "--batch-mode", goal, `-Dartifact=${artifact}`, `-DoutputDirectory=${to}`),
  );
  return join(folder, readdirSync(folder).find((name) => name.endsWith(".jar")) as string);
}

/** `CHROMIUM` names another browser of that family. */
export function chromiumPath() {
  if (process.env.CHROMIUM) return process.env.CHROMIUM;
  ensure(["chromium", "--version"], "chromium");
  return run("sh", "-c", "command -v chromium");
}

export function nodeBinary(major: number) {
  const name = `node-${process.platform === "darwin" ? "bin-darwin" : process.platform}-${process.arch}`;
  const folder = cached(`node-${major}`, (prefix) =>
    run("npm", "install", "--prefix", prefix, "--ignore-scripts", `${name}@${major}`),
  );
  return join(folder, "node_modules", name, "bin/node");
}
