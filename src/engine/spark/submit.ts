// Starts our driver through spark-submit. It calls back on loopback, and ends the application when that connection ends.
import { type ChildProcess, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Server, type Socket } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { compiledJar, findDistribution } from "../../storage/jvm/distribution";
import { Peer } from "../../storage/jvm/peer";
import { MessageReader } from "../../storage/jvm/wire";
import { unlessStopped } from "../../storage/remote/access";
import { causeOf } from "../../storage/remote/retries";
import { withoutSecrets } from "../../storage/portable/secrets";
import { describeBundle } from "./bundle";

export interface Submission {
  settings: Record<string, string>;
  workerMemory: number;
  serve(name: string, args: unknown[]): unknown;
  onCompiling(): void;
  /** Ends the application. */
  signal: AbortSignal;
}

/** What spark-submit acts on before the driver runs. The rest may hold secrets, and so stays off the command line. */
const FOR_LAUNCH = /^spark\.(master|app\.name|jars(\..*)?|kerberos\..*|driver\.(memory|cores|extra\w+))$/;

/** Hadoop reads a viewfs mount point's address without expanding variables. */
const MOUNT_POINT = /^spark\.hadoop\.fs\.viewfs\.mounttable\./;

/** Systems limit the length of a variable. A value past this is no address or key, and only the driver is given it. */
const LONGEST_VARIABLE = 32_000;

/** What the driver logged before a silence of this many milliseconds does not explain its end. */
const OLD_NEWS = 30_000;

const DEFAULTS = {
  "spark.ui.showConsoleProgress": "false",
  "spark.cleaner.periodicGC.interval": "2min",
  // Else a barrier stage that has too few slots is refused only after ten minutes.
  "spark.scheduler.barrier.maxConcurrentTasksCheck.interval": "2s",
  "spark.scheduler.barrier.maxConcurrentTasksCheck.maxFailures": "5",
};

/** Spark itself takes a minute to give up. */
async function checkMaster(master: string): Promise<void> {
  const attempts = (/^spark:\/\/(.*)/.exec(master)?.[1].split(",") ?? []).map(async (address) => {
    const { hostname, port } = URL.parse(`spark://${address}`) ?? {};
    if (!hostname || !port) throw new Error("write spark://HOST:PORT");
    const socket = connect({ host: hostname.replace(/^\[|\]$/g, ""), port: Number(port), timeout: 10_000 });
    socket.on("timeout", () => socket.destroy(new Error("no answer in 10 s")));
    await once(socket, "connect").finally(() => socket.destroy());
  });
  if (attempts.length > 0) {
    await Promise.any(attempts).catch((error) =>
      Promise.reject(new Error(`the master ${master} cannot be reached: ${causeOf(error)}`)),
    );
  }
}

/** The lines of a JVM's log that say what went wrong. */
function gistOf(log: string): string {
  const lines = log.split("\n").filter((line) => /^\S/.test(line) && !/ INFO /.test(line));
  const faults = lines.filter((line) => /ERROR|Exception|^Error/.test(line));
  return faults
    .slice(0, 3)
    .map((line) => `\n  ${line.slice(0, 400)}`)
    .join("");
}

/** Only a caller that knows the secret is taken for the driver. */
async function awaitCall(secret: string): Promise<{ server: Server; caller: Promise<[MessageReader, Socket]> }> {
  const caller = Promise.withResolvers<[MessageReader, Socket]>();
  const server = createServer({ noDelay: true }, async (socket) => {
    const reader = new MessageReader(socket.on("error", () => {}));
    if ((await reader.next(false, 256).catch(() => undefined))?.[0] === secret) caller.resolve([reader, socket]);
    else socket.destroy();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { server, caller: caller.promise };
}

/** `explain` says why the driver has gone, from its status and the end of its log. */
function watch(child: ChildProcess): { ended: Promise<string>; explain(): Promise<Error> } {
  let log = "";
  let logged = 0;
  for (const stream of [child.stdout, child.stderr]) {
    stream?.setEncoding("utf8").on("data", (text: string) => {
      log = ((Date.now() - logged > OLD_NEWS ? "" : log) + text).slice(-20_000);
      logged = Date.now();
    });
  }
  const ended = new Promise<string>((resolve) => {
    child.on("exit", (status, by) => resolve(by ? `was killed by ${by}` : `ended with status ${status}`));
    child.on("error", (error) => resolve(`could not be started: ${error.message}`));
  });
  async function explain(): Promise<Error> {
    const fate = await Promise.race([ended, sleep(3000, "has hung up", { ref: false })]);
    return new Error(`Spark's driver ${fate}${child.signalCode ? "" : gistOf(log)}`);
  }
  return { ended, explain };
}

/**
 * spark-submit needs Hadoop's settings to fetch jars. Every user can see a command line, so it names for each value a
 * variable of the environment, which Hadoop expands. The driver is later given the values themselves.
 */
function launchOf(settings: Record<string, string>, user: string | undefined): { flags: string[]; env: object } {
  const env: Record<string, string> = {};
  const flags = Object.entries(settings).flatMap(([key, value], index) => {
    if (FOR_LAUNCH.test(key) || (MOUNT_POINT.test(key) && withoutSecrets(value) === value)) {
      return ["--conf", `${key}=${value}`];
    }
    if (!key.startsWith("spark.hadoop.") || Buffer.byteLength(value) > LONGEST_VARIABLE) return [];
    env[`TSHELL_SETTING_${index}`] = value;
    return ["--conf", `${key}=\${env.TSHELL_SETTING_${index}}`];
  });
  if (user) flags.push("--proxy-user", user);
  return { flags: [...flags, "--deploy-mode", "client", "--class", "tshell.Driver"], env };
}

export async function submit({ settings, workerMemory, serve, onCompiling, signal }: Submission): Promise<Peer> {
  const { "spark.files": _files, "spark.archives": _archives, "spark.tshell.proxyUser": user, ...passed } = settings;
  const distribution = await findDistribution();
  await checkMaster(settings["spark.master"]);
  const jar = await compiledJar(distribution, onCompiling);
  signal.throwIfAborted();

  const secret = randomUUID();
  const { server, caller } = await awaitCall(secret);
  const { port } = server.address() as AddressInfo;
  const { flags, env } = launchOf(passed, user);
  // In a group of its own, Ctrl-C at the terminal does not reach it.
  const child = spawn(join(distribution.home, "bin/spark-submit"), [...flags, jar], {
    env: { ...process.env, ...env, SPARK_HOME: distribution.home, TSHELL_PORT: String(port), TSHELL_SECRET: secret },
    detached: true,
    stdio: ["ignore", "pipe", "pipe"],
  });
  const { ended, explain } = watch(child);
  signal.addEventListener("abort", () => child.kill());
  const failed = ended.then(explain).then((error) => Promise.reject(error));
  const [reader, socket] = await unlessStopped(Promise.race([caller, failed]), signal).finally(() => server.close());

  const driver = new Peer(reader, socket, serve, explain);
  const node = settings["spark.tshell.node"];
  const { path, entries } = describeBundle(node === undefined);
  await driver
    .call("start", passed, DEFAULTS, workerMemory, path, entries, node, `${process.platform}-${process.arch}`)
    .catch((error: Error) => {
      child.kill();
      throw new Error(`Spark could not start: ${error.message}`);
    });
  return driver;
}
