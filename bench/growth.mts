// How time and memory grow with threads, file size, data beyond memory, lineage depth and partition count.
import { inTshell, megabytes, printTable, seconds, verdict } from "./measure.mts";
import { PROGRAMS } from "./programs.mts";

export async function threads(): Promise<void> {
  const wordCount = PROGRAMS.find(({ name }) => name === "words")?.ts ?? "";
  const one = await inTshell(wordCount, { flags: ["--master", "local[1]"] });
  const two = await inTshell(wordCount);
  const gain = one.seconds / two.seconds;
  const rows = [
    ["word count, one thread", `${seconds(one)}, ${megabytes(one)}`],
    ["word count, two threads", `${seconds(two)}, ${megabytes(two)} (500: ${verdict(two.peak < 500)})`],
    ["gain", `${gain.toFixed(2)} (1.7: ${verdict(gain >= 1.7)})`],
  ];
  for (const action of ["first()", "take(10)"]) {
    for (const file of ["tiny.txt", "prose.txt"]) {
      rows.push([
        `${action} of ${file}`,
        seconds(await inTshell(`sc.textFile("${file}").${action}.length`, { times: 50 })),
      ]);
    }
  }
  printTable("Threads and file size", ["", "tshell"], rows);
}

/** The event log is 512 MB, a little over ten times the two executors' memory together. */
const EXECUTOR_MB = 25;

const SPILLING: Record<string, string> = {
  sortByKey: "rows.sortByKey().count()",
  groupByKey: "rows.groupByKey().count()",
  reduceByKey: "rows.reduceByKey((a, b) => (a < b ? a : b)).count()",
  distinct: "rows.values().distinct().count()",
  join: "rows.join(rows.mapValues(l => l.length)).count()",
};

export async function beyondMemory(): Promise<void> {
  const limit = 2 * 2 * EXECUTOR_MB * 1.048576 + 300;
  const rows = [];
  for (const [name, code] of Object.entries(SPILLING)) {
    // Nearly every key is distinct, and each partition is larger than an executor's memory, so all have to spill.
    const run = (file: string): ReturnType<typeof inTshell> =>
      inTshell(code, {
        flags: ["--executor-memory", `${EXECUTOR_MB}m`],
        before: `const rows = sc.textFile("${file}").map(l => [l.slice(21, 28) + l.slice(0, 19), l]);`,
        times: 1,
      });
    const small = await run("events-tenth.csv");
    const large = await run("events.csv");
    const growth = large.seconds / small.seconds;
    const peak = `${megabytes(large)} (${Math.round(limit)}: ${verdict(large.peak < limit)})`;
    rows.push([name, seconds(small), seconds(large), `${growth.toFixed(1)} (14: ${verdict(growth <= 14)})`, peak]);
  }
  printTable(`Beyond memory: two executors of ${EXECUTOR_MB} MiB`, ["", "51 MB", "512 MB", "growth", "peak"], rows);
}

const chain = (step: string) => (length: number) =>
  `Array.from({ length: ${length} }).reduce((r: any) => ${step}, sc.range(0, 2, 1, 1)).count()`;

const SCALING: [string, number, (size: number) => string][] = [
  ["a chain of maps", 10_000, chain("r.map(x => x + 1)")],
  ["a chain of unions", 4000, chain("r.union(sc.range(0, 1, 1, 1))")],
  ["a chain of shuffles", 4000, chain("r.repartition(1)")],
  ["partitions", 20_000, (size) => `sc.range(0, ${size}, 1, ${size}).count()`],
  [
    "partitions, shuffled",
    20_000,
    (size) => `sc.range(0, ${size}, 1, ${size}).map(x => [x, 1]).reduceByKey((a, b) => a + b).count()`,
  ],
];

export async function scale(): Promise<void> {
  const rows = [];
  for (const [title, size, code] of SCALING) {
    const quarter = await inTshell(code(size / 4), { times: 1 });
    const whole = await inTshell(code(size), { times: 1 });
    rows.push([title, String(size), seconds(quarter), seconds(whole), (whole.seconds / quarter.seconds).toFixed(1)]);
  }
  printTable("Depth and width: linear growth is 4", ["", "size", "a quarter of it", "all of it", "growth"], rows);
}
