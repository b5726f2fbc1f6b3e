// Rewrites must never show: random closures on awkward text give the same records, prints and errors without them.
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { folder, prompt, tshell } from "../support/shell";
import { byStrength } from "../support/strength";

const unit = fc.constantFrom(
  "a",
  "ab",
  "A",
  "1",
  " ",
  " ",
  ",",
  ",",
  "\t",
  "\0",
  "é",
  "ÿ",
  "上",
  "😀",
  "\u00a0",
  "İ",
  "longer word",
  "\n",
  "\n",
  "\r\n",
  "\r",
);
const [short, long] = [300, 60_000].map((length) => fc.sample(unit, { seed: length, numRuns: length }).join(""));

const FILES = {
  "short.txt": short,
  "long.txt": `${long}\n${"a,b ".repeat(40_000)}\nrare`,
  "long.gz": gzipSync(long),
  "bad.txt": Buffer.concat([Buffer.from(short), Buffer.from([0xe4, 0x0a, 0xff]), Buffer.from(short)]),
};

/** From strings to strings. */
const ON_TEXT = [
  'filter(l => l.includes("ab"))',
  'filter(l => l.includes("rare"))',
  'filter(l => !l.includes("a"))',
  'filter(l => l.includes("上") && (seen.add(1), l.length > 3))',
  'filter(l => (seen.add(1), l.includes("😀")))',
  'filter(l => l.includes("1") || l === "")',
  'filter(l => l.indexOf("é") < 0)',
  'filter(l => l.indexOf("é ") !== -1)',
  'filter(l => l.includes("\\ud83d"))',
  'filter(l => l.includes("\\ufffd"))',
  "filter(l => l.startsWith(wanted))",
  "filter(l => l.includes(moving) && (moving = '1'))",
  "filter(l => /^a 1/.test(l))",
  "filter(l => /A,/i.test(l))",
  'filter(l => l === "a")',
  "map(l => l.toLowerCase())",
  "map(l => l.trim())",
  'flatMap(l => l.split(" "))',
  'flatMap(function (l) { return l.toUpperCase().split(",") })',
  'flatMap(l => l.split(""))',
  "flatMap(l => l.split(/\\s+/))",
  "flatMap(l => l.trim().split(/[^a-z]/i))",
  "flatMap(l => l.split(/\\W+/g))",
  "flatMap(l => l.split(/(,)/))",
  'flatMap(l => l.split(",", 2))',
  'map(l => l.split(",")[1] ?? "none")',
  'map(l => l.split(",")[2].trim())',
  'map(l => l.split(",")[0].nope())',
  'map(l => { const f = l.split(","); return f.length + f[0] + f[3] })',
  'map(l => { const f = l.split(" "); f[0] = "x"; return f[0] + f.pop() })',
  'map(l => { const [a, , c = "-"] = l.split(","); return a + c })',
  'map(l => l.length > 9 ? l.length : l).map(l => l.split(",")[0])',
  'map(l => l.split(",")).filter(f => f.length === 3).map(f => f[2] + f[0])',
  'map(l => l.split(",")).map(([a, b]) => a + b)',
  'map(l => l.split(",")).map(f => f[1].toUpperCase())',
  'map(l => l.trim().split(" ")).filter(f => f.shift() !== "a").map(f => String(f[0]))',
  'map(l => l.split(",")).keyBy(f => f[0]).filter(p => p[0] !== "").map(([k, f]) => k + f.join("|"))',
  'keyBy(l => l.length).filter(p => (p[1] = p[1] + "!")).values()',
  "keyBy(l => l.length).cache().filter(([n]) => n % 2).map(p => p[1])",
  "cache()",
  `flatMap(new Function("l", "return l.split(',')"))`,
  `flatMap(new Function("l", "return l.split('1')"))`,
  'filter(Object.assign(function big(l) { return l.split(",")[0].length > big.limit }, { limit: 1 }))',
  'map(l => ({ get k() { return l.split(",")[0] } })).repartition(1).map(o => o.k)',
  "map(w => [w, 1]).values().keys()",
  "map(w => [w, 2]).values().map(String)",
  "filter(l => l.length > 4)",
  "filter(l => l.length % 2).map(l => [l.length, l.length > 3 ? 1 : 0]).map(String)",
];

const ENDINGS = [
  "count()",
  "collect()",
  "take(3)",
  "map(w => [w, 1]).reduceByKey((a, b) => a + b).collect()",
  "map(w => [w.slice(1), w.length]).foldByKey(1, (a, b) => a + b).collect()",
  "distinct().count()",
];

test("the two paths agree", async () => {
  const source = fc.tuple(fc.constantFrom(...Object.keys(FILES)), fc.integer({ min: 1, max: 3 }));
  const chains = fc.array(fc.constantFrom(...ON_TEXT), { maxLength: 3 });
  const random = fc.sample(fc.tuple(source, chains, fc.constantFrom(...ENDINGS)), {
    seed: 8,
    numRuns: byStrength(60, 400),
  });
  const each = ON_TEXT.flatMap((step) =>
    [1, 3].map((ending) => [[ending === 1 ? "long.txt" : "bad.txt", 1], [step], ENDINGS[ending]]),
  );
  const counts = Object.keys(FILES).map((file) => [[file, 3], [], "count()"]);
  const programs = [...each, ...counts, ...random].map(
    ([[file, n], steps, ending]) =>
      `attempt(() => { let moving = "é"; return ${[`sc.textFile("${file}", ${n})`, ...steps, ending].join(".")} });`,
  );
  const script = `const wanted = "a,", seen = sc.longAccumulator();
    function attempt(job) {
      try { println(JSON.stringify([job(), seen.value])) } catch (error) { println(JSON.stringify([error.message, error.cause.stack])) }
    }
    ${programs.join("\n")}`;
  const cwd = folder({ ...FILES, "jobs.ts": script });
  const run = (rewrites) =>
    tshell(["--master", "local", "--conf", `spark.tshell.rewrites=${rewrites}`, "jobs.ts"], { cwd });
  const [rewritten, plain] = await Promise.all([run(true), run(false)]);

  const [ours, expected] = [rewritten, plain].map(({ out }) => out.trimEnd().split("\n"));
  expect([plain.status, expected.length], plain.err).toEqual([0, programs.length]);
  expect(programs.filter((_, index) => ours[index] !== expected[index])).toEqual([]);
  expect(rewritten.err).toBe(plain.err);
  expect(expected.filter((line) => line.includes("TypeError")).length).toBeGreaterThan(5);
});

describe("the rules apply where :explain says that they do", () => {
  const cwd = folder({ "a.txt": "a,1 b\nc,2\n" });
  const [on, off] = [true, false].map((rewrites) => prompt(["--conf", `spark.tshell.rewrites=${rewrites}`], { cwd }));
  const rulesOf = async (shell, rdd) =>
    [...(await shell.type(`:explain ${rdd}`)).out.matchAll(/rewrites: (.*?) *│/g)].map(([, rules]) => rules);

  /** How often tasks really split a string, as a stand-in for `split` on each executor counts it. */
  async function splits(shell, rdd) {
    await shell.type(`sc.setUpExecutors(() => {
      const { split } = ((String as any).original ??= { split: String.prototype.split });
      (String.prototype as any).split = function (...args) { if (/^[ac],\\d/.test(this)) println("split"); return split.apply(this, args) }
    })`);
    return (await shell.type(`${rdd}.count()`)).out.split("\n").filter((line) => line === "split").length;
  }

  test.each([
    ['flatMap(l => l.split(" ")).map(w => [w, 1]).reduceByKey((a, b) => a + b)', "words-in-place, constant-pairs"],
    ['map(l => l.split(",")).map(f => f[1])', "deferred-split, unread-parts"],
    ['map(l => l.split(",")[1])', "inner-split"],
    ['cache().flatMap(l => l.split(" "))', "words-in-place"],
  ])("%s", async (steps, rules) => {
    const rdd = `sc.textFile("a.txt", 1).${steps}`;
    expect([await rulesOf(on, rdd), await rulesOf(off, rdd)]).toEqual([[rules], []]);
    expect([await splits(on, rdd), await splits(off, rdd)]).toEqual([0, 2]);
  });

  test.each([
    ['filter(l => l.includes("c"))', ["required-text"]],
    ["map(l => l.length)", ["lengths-only"]],
    ["keyBy(l => l[0]).groupByKey().map(([, lines]) => lines)", ["unread-parts"]],
    ['filter(l => !l.includes("c"))', []],
    ['map(l => () => l.split(",")[0])', []],
  ])("%s", async (steps, rules) => {
    expect(await rulesOf(on, `sc.textFile("a.txt", 1).${steps}`)).toEqual(rules);
  });
});
