import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { folder, prompt, ROOT, tshell } from "../support/shell";

const cwd = folder({
  "lib/shapes.ts": `import { unit } from "./unit.js";
    export const settings = { scale: 1 };
    export const unused = new WeakMap();
    export interface Sized { size: number }
    export class Square implements Sized {
      constructor(public size: number) {}
      area(): number { return this.size ** 2 * unit * settings.scale; }
    }
    export const adder = (n: number) => (x: number) => x + n;
    export default function fail(x: number): number {
      throw new Error("in the module");
    }`,
  "lib/unit.ts": "export const unit = 10;",
  "old.cjs": "const secret = 2; module.exports = { twice(x) { return this.times(x) }, times: (x) => x * secret };",
  "counter.ts": "export let ticks = 0; export function tick() { ticks++ }",
  "rates.json": '{ "eur": 3 }',
  "broken.ts": "export const a = 1;\nexport const = 2;",
  "node_modules/modern/package.json": '{ "type": "module", "exports": { "import": "./main.js" } }',
  "node_modules/modern/main.js": `const hidden = new WeakMap();
    export class Money { constructor(n) { this.n = n } show() { return "$" + this.n } }
    export const remember = (f) => (x) => (hidden.has(f), f(x));`,
  "node_modules/rounding/index.js": `let digits = 1;
    exports.options = { unit: "" };
    exports.setDigits = (n) => { digits = n };
    exports.set = (object, key, value) => (object[key] = value, object);
    exports.round = (x) => x.toFixed(digits) + exports.options.unit;
    exports.schema = () => ({ checks: [() => true] });
    exports.later = async () => { throw new Error("in the package") };`,
  "node_modules/rounding/metric.js": 'require("./index").options.unit = "m"',
  "node_modules/prices/index.js": 'exports.price = (x) => require("rounding").round(x); require("rounding")',
  "configured.ts": 'import { setDigits } from "rounding"; setDigits(2)',
  "node_modules/nodeish/index.js": 'require("node:fs");',
  "main.ts":
    'import { Square, type Sized } from "./lib/shapes";\nprintln(sc.parallelize([2]).map(x => new Square(x).area()).first());',
  "misspelt.ts": 'import { Sqare } from "./lib/shapes";\nprintln(Sqare);',
});
const { type, value, error } = prompt([], { cwd });

test("a local module's classes, closures and state travel, with their types", async () => {
  expect(await type('import fail, { Square, adder, settings, Sized } from "./lib/shapes"')).toEqual({
    out: "",
    err: "",
  });
  expect((await type("const squares = P([2]).map(adder(1)).map(x => new Square(x))")).out).toMatch(
    /^squares: RDD<Square> =/,
  );
  expect(
    await value("settings.scale = 2; [squares.map(s => s.area()).first(), squares.first() instanceof Square]"),
  ).toBe("[ 180, true ]");
  expect(await error("P([1]).map(fail).count()")).toMatch(/lib\/shapes\.ts:11 \| +throw new Error\("in the module"\)/);
});

test.each([
  ['const old = require("./old.cjs"); P([4]).map(x => old.twice(x)).first()', "8"],
  ['import { ticks, tick } from "./counter"; tick(); [ticks, P([0]).map(() => ticks).first()]', "[ 1, 1 ]"],
  ['import rates from "./rates.json"; P([4]).map(x => x * rates.eur).first()', "12"],
  ['P([4]).map(x => x * require("./lib/unit").unit).first()', "40"],
  ['(await import("./lib/unit")).unit', "10"],
  ['import { Money } from "modern"; P([4]).map(x => new Money(x)).repartition(2).first().show()', "'$4'"],
  ['import * as modern from "modern"; P([4]).map(x => modern.remember(Math.sqrt)(x)).first()', "2"],
  [
    `const picomatch = require(${JSON.stringify(join(ROOT, "node_modules/picomatch"))}); P(["a.ts", "b"]).filter(n => picomatch("*.ts")(n)).collect()`,
    "[ 'a.ts' ]",
  ],
])("%s", async (code, expected) => {
  expect(await value(code)).toBe(expected);
});

test.each([
  ['import { readFileSync } from "node:fs"', /'node:fs' needs Node.*sc\.textFile/],
  ['P([1]).map(() => require("child_process")).count()', /needs Node.*rdd\.pipe/],
  ['require("nodeish")', /which the package nodeish imports, needs Node/],
  ['require("@no/such/file")', /npm install @no\/such$/m],
  ['require("./broken")', /cannot import broken\.ts:2:/],
  [
    'const made = require("modern").remember(Math.abs); P([1]).map(x => made(x)).count()',
    /made is a function .* Make made inside the task/,
  ],
  [
    'const schema = require("rounding").schema(); P([1]).map(x => schema.checks).count()',
    /: schema\.checks\[0\] is a function that a package .* executors\. Make schema inside the task: with mapPartitions/,
  ],
  ['P([1]).foreach(() => require("rounding").later())', /the function returned a promise/],
  [
    'P([1]).foreach(() => { require("rounding").later() })',
    /dropped a promise, which failed with Error: in the package/,
  ],
])("%s", async (code, message) => {
  expect(await error(code)).toMatch(message);
});

test("a file that was missing or broken can be imported once it is mended", async () => {
  expect(await error('require("./later")')).toContain("Cannot find module");
  writeFileSync(join(cwd, "later.ts"), "export const = ");
  expect(await error('require("./later")')).toContain("cannot import");
  writeFileSync(join(cwd, "later.ts"), "export const n = 1");
  expect(await value('require("./later").n')).toBe("1");
});

test("a script's imports are relative to it, and are checked", async () => {
  expect(await tshell(["--strict", join(cwd, "main.ts")])).toEqual({ status: 0, out: "40\n", err: "" });
  expect((await tshell([join(cwd, "misspelt.ts")])).err).toContain("has no export named 'Sqare'");
});

describe("a package's settings", () => {
  const run = (code) => tshell(["--master", "local[2]", "-e", `import * as r from "rounding"; ${code}`], { cwd });
  const rounded = "sc.range(0, 4, 1, 4).map(x => r.round(x)).collect().join()";

  test.each([
    ["r.setDigits(2)", rounded, "r.setDigits(…)"],
    ['r.options.unit = "m"', rounded, "r.options.unit = …"],
    ['import "rounding/metric"', rounded, 'require("rounding/metric")'],
    ['import "./configured"', rounded, "setDigits(…)"],
    ['import { price } from "prices"; r.setDigits(2)', rounded.replace("r.round", "price"), "r.setDigits(…)"],
  ])("%s in the driver gets one warning", async (change, job, named) => {
    const { out, err } = await run(`${change}; ${job}; ${job}`);
    expect(out).toBe("0.0,1.0,2.0,3.0\n");
    expect(err).toBe(
      `warning: ${named} holds only in the driver, since each executor loads rounding afresh. ` +
        `For tasks too, write sc.setUpExecutors(() => { ${named} })\n`,
    );
  });

  test("there is none for a change of one's own data, or of a package that no task uses", async () => {
    expect((await run(`const mine = {}; r.set(mine, "a", 1); ${rounded}`)).err).toBe("");
    expect((await run("r.setDigits(2); sc.range(0, 2).map(x => x).count()")).err).toBe("");
  });

  test("setUpExecutors holds in the driver and on every executor, in order, and after one is lost", async () => {
    const { out, err } = await run(`let digits = 3; sc.setUpExecutors(() => r.setDigits(digits)); digits = 9;
      println(r.round(1), ${rounded});
      try { sc.setUpExecutors(() => { throw new Error() }) } catch {}
      sc.setUpExecutors(() => { r.setDigits(0); require("rounding/metric") });
      sc.killExecutor("0"); ${rounded}`);
    expect({ out, err }).toEqual({ out: "1.000 0.000,1.000,2.000,3.000\n0m,1m,2m,3m\n", err: "" });
  });
});
