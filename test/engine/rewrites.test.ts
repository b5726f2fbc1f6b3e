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
  "flatMap(l => l.toLowerCase().match(/\\w+/g) ?? [])",
  "flatMap(l => l.match(/[^a,]+/gi) || [])",
  "flatMap(l => l.match(/\\w+/) ?? [])",
  "flatMap(l => l.match(/\\S/g) ?? [])",
  "flatMap(l => l.split(SPACES))",
  "flatMap(l => l.split(`${comma}`))",
  "flatMap(l => words(l.toUpperCase()))",
  "map(l => l.split(fixed.separator)).map(f => String(f[fixed.place]))",
  'map(l => l.split(shifting.separator)).map(f => (shifting.separator = " ", f[0]))',
  'flatMap(l => l.split(shifting.separator)).map(w => (Object.assign(alias.of, { separator: "1" }), w))',
  "filter(l => l.includes(args[0]))",
  "filter(l => has(l.trim()))",
  'map(l => { const comma = "a"; return l.split(comma)[1] ?? "" })',
  "map(l => second(l) + first(l.split(comma)))",
  "map(l => l.split(comma)).map(f => first(f))",
  "map(l => l.split(comma)).map(f => { const [a] = f; return a + f.length })",
  'map(l => l.split(",")).map(f => ["a", "1"].filter(x => x === f[1]).join())',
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
      `attempt(() => { let moving = "é"; shifting.separator = ","; return ${[`sc.textFile("${file}", ${n})`, ...steps, ending].join(".")} });`,
  );
  const script = `const wanted = "a,", seen = sc.longAccumulator(), SPACES = /\\s+/, comma = ",";
    const fixed = { separator: " ", place: 1 }, shifting = { separator: "," }, alias = { of: shifting };
    const words = (text) => text.split(" "), has = (text) => text.startsWith("a"), first = (fields) => fields[0];
    function second(text) { return text.split(comma)[1] ?? second.name }
    function attempt(job) {
      try { println(JSON.stringify([job(), seen.value])) } catch (error) { println(JSON.stringify([error.message, error.cause.stack])) }
    }
    ${programs.join("\n")}`;
  const cwd = folder({ ...FILES, "jobs.ts": script });
  const run = (rewrites) =>
    tshell(["--master", "local", "--conf", `spark.tshell.rewrites=${rewrites}`, "jobs.ts", "ab"], { cwd });
  const [rewritten, plain] = await Promise.all([run(true), run(false)]);

  const [ours, expected] = [rewritten, plain].map(({ out }) => out.trimEnd().split("\n"));
  expect([plain.status, expected.length], plain.err).toEqual([0, programs.length]);
  expect(programs.filter((_, index) => ours[index] !== expected[index])).toEqual([]);
  expect(rewritten.err).toBe(plain.err);
  expect(expected.filter((line) => line.includes("TypeError")).length).toBeGreaterThan(5);
});

/** Each ends a job over rows. */
const ON_ROWS = [
  "map(r => r.n).collect()",
  "map(({ n, text: label }) => [label, n]).reduceByKey((a, b) => a + b).collect()",
  "filter(r => r.n % 3 === 0).count()",
  "filter(r => r.n % 3 === 0).collect()",
  "filter(r => r?.n > 4).flatMap(r => [r.text?.length, r.absent]).collect()",
  "map(r => { const { n } = r; return n + label(1, r) }).collect()",
  "map(r => r[column] + r['text']).collect()",
  "map(r => r[r.n % 2 ? 'n' : 'text']).collect()",
  "map(({ n, ...rest }) => rest).collect()",
  "map(r => Object.keys(r)).first()",
  "map(r => r.hasOwnProperty('flag')).first()",
  "map(r => ('flag' in r) + r.n).first()",
  "map(r => ({ r, n: r.n })).first()",
  "filter(r => (r.n = r.n * 2)).map(r => r.n).collect()",
  "map(r => () => r.text).collect().map(f => f())",
  "keyBy(r => r.flag).mapValues(r => r.n).collect()",
  "keyBy(r => r.flag).values().map(r => r.text).collect()",
  "keyBy(r => r.flag).groupByKey().collect()",
  "aggregate(0, (sum, r) => sum + r.n, (a, b) => a + b)",
  "reduce((a, r) => (a.n > r.n ? a : r))",
  "map(() => 1).sum()",
  "filter(r => r.n > 2).map(r => r.text.length).collect()",
  "keyBy(r => r.n).mapValues(r => r.text.length).count()",
];

test("the two paths agree on tables, and on cached rows", async () => {
  const rows = "sc.range(0, 40, 1, 1).map(n => ({ n, text: n === 33 ? null : `t${n % 4}`, flag: n % 2 === 0 }))";
  const sources = [
    'sc.csvFile("rows-csv")',
    'sc.jsonFile("rows-json")',
    'sc.load("rows-parquet")',
    'sc.load("rows-avro")',
    "cached",
  ];
  const jobs = sources.flatMap((source) => ON_ROWS.map((ending) => `${source}.${ending}`));
  const script = `const cached = ${rows}.cache(), column = "flag", label = (times, row) => String(row.text).repeat(times);
    for (const format of ["Csv", "Json", "Parquet", "Avro"]) cached["saveAs" + format + "File"]("rows-" + format.toLowerCase());
    ${jobs.map((job) => `try { println(JSON.stringify(${job})) } catch (error) { println(JSON.stringify(error.message)) }`).join("\n")}`;
  const [ours, expected] = await Promise.all(
    [true, false].map(async (rewrites) => {
      const flags = ["--master", "local", "--conf", `spark.tshell.rewrites=${rewrites}`];
      return (await tshell([...flags, "jobs.ts"], { cwd: folder({ "jobs.ts": script }) })).out.trimEnd().split("\n");
    }),
  );
  expect(ours.map((line, at) => `${jobs[at]}: ${line}`)).toEqual(jobs.map((job, at) => `${job}: ${expected[at]}`));
  expect(expected.filter((line) => line.includes("{ n: 33, text: null, flag: false }"))).toHaveLength(
    2 * sources.length,
  );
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
    ["flatMap(l => words(l.trim()))", "words-in-place"],
    ["map(l => l.split(config.separator)).map(f => second(f))", "deferred-split, unread-parts"],
    ["map(l => lastOf(l).length)", "inner-split"],
  ])("%s", async (steps, rules) => {
    const rdd = `sc.textFile("a.txt", 1).${steps}`;
    const helpers = `const config = { separator: "," }, words = (l: string) => l.split(/ +/), second = (f: string[]) => f[1],
      lastOf = (l: string) => l.split(config.separator)[1]`;
    await Promise.all([on, off].map((shell) => shell.type(helpers)));
    expect([await rulesOf(on, rdd), await rulesOf(off, rdd)]).toEqual([[rules], []]);
    expect([await splits(on, rdd), await splits(off, rdd)]).toEqual([0, 2]);
  });

  test.each([
    ['filter(l => l.includes("c"))', ["required-text"]],
    ["map(l => l.length)", ["lengths-only"]],
    ["flatMap(l => l.toLowerCase().match(/\\w+/g) ?? [])", ["words-in-place"]],
    ["keyBy(l => l[0]).groupByKey().map(([, lines]) => lines)", ["unread-parts"]],
    ['filter(l => !l.includes("c"))', []],
    ['map(l => () => l.split(",")[0])', []],
  ])("%s", async (steps, rules) => {
    expect(await rulesOf(on, `sc.textFile("a.txt", 1).${steps}`)).toEqual(rules);
  });

  test("a table's rows have only the fields that are read", async () => {
    expect(await rulesOf(on, 'sc.csvFile("a.txt", { header: false }).map(r => r._c0)')).toEqual(["unread-fields"]);
    expect(await rulesOf(on, 'sc.csvFile("a.txt", { header: false }).map(r => ({ ...r }))')).toEqual([]);
  });

  test("a loop that was written from a captured value is written again for the next one", async () => {
    await on.type('const cut = (at: string) => sc.textFile("a.txt", 1).flatMap(l => l.split(at)).collect()');
    expect(await on.json('[cut(","), cut(" ")]')).toEqual([
      ["a", "1 b", "c", "2"],
      ["a,1", "b", "c,2"],
    ]);
  });
});
