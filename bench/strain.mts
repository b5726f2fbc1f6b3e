// One shell through 10,000 inputs, each with a job. Some fail and some are cancelled.
import { spawn } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { DATA } from "./data.mts";
import { printTable, resident, TSHELL } from "./measure.mts";

const INPUTS = 10_000;
const STEP = 2000;

function inputAt(index: number): string {
  if (index % 100 === 50)
    return "{ const job = sc.range(0, 1e12).map(x => x).countAsync(); await new Promise(go => setTimeout(go, 5)); job.cancel(); await job.catch(() => {}) }";
  if (index % 20 === 7) return 'sc.range(0, 4).map(x => { throw new Error("no " + x) }).count()';
  return [
    `const pairs = sc.range(0, 100).map(x => [x % 7, x + ${index}]).cache(), size = pairs.count()`,
    "const sums = pairs.reduceByKey((a, b) => a + b).collect()",
    'const lines = sc.textFile("tiny.txt").count()',
    `const shared = sc.broadcast([${index}]), first = pairs.map(() => shared.value[0]).first()`,
  ][index % 4];
}

export async function strain(): Promise<void> {
  const scratch = fs.mkdtempSync(join(tmpdir(), "tshell-strain-"));
  const launcher = spawn(TSHELL, ["--master", "local[2]", "--conf", `spark.local.dir=${scratch}`], {
    cwd: DATA,
    stdio: ["pipe", "pipe", "ignore"],
  });
  const lines = createInterface(launcher.stdout)[Symbol.asyncIterator]();
  const rows = [];
  for (let done = 0; done < INPUTS; done += STEP) {
    const start = performance.now();
    // The pause lets what nothing refers to be freed.
    const inputs = [
      ...Array.from({ length: STEP }, (_, at) => inputAt(done + at)),
      'await new Promise(go => setTimeout(go, 3000)); println("@@")',
    ];
    launcher.stdin.write(`${inputs.join("\n")}\n`);
    for (let line; (line = await lines.next()).value !== "@@";) if (line.done) throw new Error("the shell ended");
    const shell = fs.readFileSync(`/proc/${launcher.pid}/task/${launcher.pid}/children`, "utf8").trim();
    const counts = [
      fs.readdirSync(`/proc/${shell}/task`),
      fs.readdirSync(`/proc/${shell}/fd`),
      fs.readdirSync(scratch, { recursive: true }),
    ];
    const each = `${((performance.now() - start - 3000) / STEP).toFixed(1)} ms`;
    rows.push([
      String(done + STEP),
      each,
      `${Math.round(resident(launcher.pid as number))} MB`,
      ...counts.map(({ length }) => String(length)),
    ]);
  }
  launcher.stdin.end();
  await new Promise((resolve) => launcher.on("close", resolve));
  fs.rmSync(scratch, { recursive: true });
  printTable("Under strain", ["inputs", "each", "memory", "threads", "open files", "temporary files"], rows);
}
