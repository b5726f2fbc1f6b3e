// Runs a program, and watches its output and the memory of all its processes.
import { spawn, spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import { DATA } from "./data.mts";

export const TSHELL = join(import.meta.dirname, "../bin/tshell");

export interface Timing {
  seconds: number;
  answer: string;
  /** In MB. NaN where there is no /proc. */
  peak: number;
}

/** The resident memory of a process and its descendants, in MB. */
export function resident(pid: number): number {
  try {
    const own = Number(/VmRSS:\s*(\d+)/.exec(fs.readFileSync(`/proc/${pid}/status`, "utf8"))?.[1] ?? 0) * 1.024e-3;
    const children = fs.readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").split(" ").filter(Boolean);
    return children.reduce((sum, child) => sum + resident(Number(child)), own);
  } catch {
    return fs.existsSync("/proc/self") ? 0 : NaN;
  }
}

/**
 * A program reports each run as a line `@@ NAME MILLISECONDS ANSWER`. Returns the runs by name, and under "" the
 * whole process.
 */
export async function measure(command: string, args: string[], input = ""): Promise<Map<string, Timing[]>> {
  const start = performance.now();
  const env = { ...process.env, SPARK_LOCAL_IP: "127.0.0.1", LC_ALL: "C.UTF-8" };
  const child = spawn(command, args, { cwd: DATA, env });
  const runs = new Map<string, Timing[]>();
  let output = "";
  let errors = "";
  let read = 0;
  let peak = 0;
  let overall = 0;
  const sampler = setInterval(
    () => (overall = Math.max(overall, (peak = Math.max(peak, resident(child.pid as number))))),
    20,
  );
  child.stderr.setEncoding("utf8").on("data", (text: string) => (errors += text));
  child.stdout.setEncoding("utf8").on("data", (text: string) => {
    output += text;
    for (const [, name, milliseconds, answer] of output
      .slice(read, (read = output.lastIndexOf("\n") + 1))
      .matchAll(/@@ (\w+) ([\d.]+) (.*)/g)) {
      runs.set(name, [...(runs.get(name) ?? []), { seconds: Number(milliseconds) / 1000, answer, peak }]);
      peak = resident(child.pid as number);
    }
  });
  child.stdin.end(input);
  const status = await new Promise((resolve, reject) => child.on("close", resolve).on("error", reject));
  clearInterval(sampler);
  if (status !== 0) throw new Error(`${command} ended with status ${status}:\n${errors.slice(-2000)}`);
  return runs.set("", [{ seconds: (performance.now() - start) / 1000, answer: output.trim(), peak: overall }]);
}

/** The quickest run, with the highest peak of any. */
export function best(runs: Timing[] | undefined): Timing {
  if (!runs) throw new Error("a program did not report its time");
  if (new Set(runs.map(({ answer }) => answer)).size > 1) throw new Error(`runs disagree: ${JSON.stringify(runs)}`);
  return { ...runs.reduce((a, b) => (b.seconds < a.seconds ? b : a)), peak: Math.max(...runs.map(({ peak }) => peak)) };
}

export async function bestOfProcesses(command: string, args: string[], input?: string): Promise<Timing> {
  const runs: Timing[] = [];
  while (runs.length < 3) runs.push({ ...best((await measure(command, args, input)).get("")), answer: "" });
  return best(runs);
}

/** Times an expression in a new tshell. */
export async function inTshell(
  code: string,
  { flags = [] as string[], before = "", times = 3, command = TSHELL } = {},
): Promise<Timing> {
  const program = `${before}
    for (let run = 0; run < ${times}; run++) {
      const start = performance.now(), answer = ${code};
      println("@@ job " + (performance.now() - start).toFixed(3) + " " + answer);
    }`;
  return best((await measure(command, ["--master", "local[2]", ...flags, "-e", program])).get("job"));
}

export const succeeds = (command: string, args: string[]): boolean =>
  spawnSync(command, args, { stdio: "ignore" }).status === 0;

export const seconds = ({ seconds }: Pick<Timing, "seconds">): string =>
  `${seconds.toPrecision(seconds < 100 ? 3 : 4)} s`;

export const megabytes = ({ peak }: Timing): string => `${Math.round(peak)} MB`;

export const verdict = (holds: boolean): string => (holds ? "met" : "MISSED");

export function printTable(title: string, header: string[], rows: string[][]): void {
  const widths = header.map((_, column) => Math.max(...[header, ...rows].map((row) => row[column].length)));
  const line = (cells: string[]): string =>
    `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`;
  console.log([`\n${title}\n`, ...[header, widths.map((width) => "-".repeat(width)), ...rows].map(line)].join("\n"));
}
