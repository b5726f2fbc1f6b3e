// How the work of `groupByKey(2)` grows on the smallest executors. It is measured in processor time and in bytes
// spilled, which a busy machine changes little or not at all.
import { measure, printTable, TSHELL } from "./measure.mts";

const SIZES = [250_000, 1_000_000, 4_000_000];

const SHAPES: [string, (records: number) => number][] = [
  ["two values a key", (records) => records / 2],
  ["1,000 keys", () => 1000],
];

const program = (records: number, keys: number): string => `let spilled = 0;
  sc.addSparkListener({ onTaskEnd: e => (spilled += e.metrics.bytesSpilled) });
  const pairs = sc.range(0, ${records}).map(i => ["key-" + ((i * 7919) % ${keys}), String(i).padEnd(60, ".")]);
  pairs.groupByKey(2).count() === ${keys} ? spilled : NaN`;

/** The seconds of processor time, and the bytes spilled. The last line of `times` is that of the shell's children. */
async function workOf(records: number, keys: number): Promise<[number, number]> {
  const flags = ["--master", "local[2]", "--executor-memory", "16m", "-e", program(records, keys)];
  const runs = await measure("sh", ["-c", '"$@" && times', "sh", TSHELL, ...flags]);
  const lines = runs.get("")?.[0].answer.split("\n") ?? [];
  const times = [...lines[2].matchAll(/(\d+)m([\d.]+)s/g)].map(([, minutes, seconds]) => 60 * +minutes + +seconds);
  if (Number.isNaN(Number(lines[0]))) throw new Error("groupByKey gave the wrong number of groups");
  return [times[0] + times[1], Number(lines[0])];
}

export async function grouping(): Promise<void> {
  const [startUp] = await workOf(2, 1);
  const rows = [];
  for (const [shape, keysFor] of SHAPES) {
    for (const records of SIZES) {
      const [seconds, spilled] = await workOf(records, keysFor(records));
      const each = [`${(((seconds - startUp) / records) * 1e6).toFixed(1)} µs`, `${Math.round(spilled / records)} B`];
      rows.push([shape, records.toLocaleString("en"), ...each]);
    }
  }
  printTable("groupByKey(2) on executors of 16 MiB", ["", "records", "processor time each", "spilled each"], rows);
}
