import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folder, prompt, ROOT, tshell } from "./support/shell";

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
    /made is a function .* make it inside the task/,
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
