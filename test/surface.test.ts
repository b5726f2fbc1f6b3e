// What scripts may rely on. fixtures/surface.txt is today's surface, which `npm test -- surface -u` rewrites.
// fixtures/released has that of each release, which nothing rewrites.
import { hash } from "node:crypto";
import { globSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { beforeAll, expect, test } from "vitest";
import { brokenLines, declaredSurface } from "./support/declared-surface";
import { prompt, ROOT, tshell } from "./support/shell";

/** Each release, with the SHA-256 of its list. */
const RELEASES = [["0.1.0", "51a3ae3c0c32398730018b1abe2fe56dda70dcd5c5a5d53f289aa2149f334fb8"]];

const LISTING = `Object.getOwnPropertyNames(globalThis).flatMap(name => {
  const value = (globalThis as any)[name], own = (holder: object) => Object.getOwnPropertyNames(holder).filter(key => !/^(constructor|prototype|length)$/.test(key));
  if (!/^class\\b/.test(typeof value === "function" ? Function.prototype.toString.call(value) : "") || /^(URL|Text)/.test(name)) return ["global " + name];
  return ["global " + name, ...own(value).filter(key => key !== "name").map(key => \`static \${name}.\${key}\`), ...own(value.prototype).map(key => \`member \${name}.\${key}\`)];
})`;

const matches = (kind, text, pattern) => [...text.matchAll(pattern)].map(([, name]) => `${kind} ${name}`);

let surface;

beforeAll(async () => {
  const { json, type } = prompt();
  const standard = new Set(
    runInNewContext("Object.getOwnPropertyNames(globalThis)")
      .filter((name) => name !== "console")
      .map((name) => `global ${name}`),
  );
  const api = (await json(LISTING)).filter((line) => !standard.has(line) && line !== "global P");
  const help = (await tshell(["--help"])).out;
  const source = globSync("src/**/*.ts", { cwd: ROOT })
    .map((path) => readFileSync(join(ROOT, path), "utf8"))
    .join("\n");
  const url = await json("(sc.range(0, 1).count(), sc.uiWebUrl)");
  const lines = [
    ...api,
    ...declaredSurface(join(ROOT, "dist/types"), await json("Object.getOwnPropertyNames(globalThis)")),
    ...matches("flag", help, /\s(--?[a-zA-Z][\w-]*)/g),
    ...matches("tool", help, /tshell ([a-z]+)/g),
    ...matches("command", (await type(":help")).out, /^(:\w+)/gm),
    // Catalyst's key is a property in Avro schemas.
    ...matches("setting", source, /"((?:spark|fs|dfs)\.(?!sql\.catalyst)[\w.-]*\w)"/g),
    ...matches("route", await (await fetch(url)).text(), /href="(\/[\w/]*)"/g),
  ];
  surface = [...new Set(lines)].sort();
});

test("the public surface is the one that is pinned", () =>
  expect(`${surface.join("\n")}\n`).toMatchFileSnapshot("fixtures/surface.txt"));

test.each(RELEASES)("all that release %s had is still there", (version, digest) => {
  const released = readFileSync(join(ROOT, `test/fixtures/released/${version}.txt`), "utf8");
  expect(hash("sha256", released), "a release's list is never edited").toBe(digest);
  expect(brokenLines(released.trimEnd().split("\n"), surface)).toEqual([]);
});

test.each([
  ["signature A.f(a, b?)", "signature A.f(x, y?, z?)", true],
  ["signature A.f(a, b?)", "signature A.f(...args)", true],
  ["signature A.f(a, b?)", "signature A.f(a, b)", false],
  ["signature A.f(a, b?)", "signature A.f(a)", false],
  ["signature A.f(a)", "signature A.g(a)", false],
  ["flag --json", "flag --jsonl", false],
])("a released `%s` may become `%s`: %s", (released, present, isKept) => {
  expect(brokenLines([released], [present])).toEqual(isKept ? [] : [released]);
});

test("of the settings under spark.tshell, only an unknown one is warned of", async () => {
  const known = readFileSync(join(ROOT, "test/fixtures/surface.txt"), "utf8").match(/spark\.tshell\.(?!aside).*/g);
  const flags = [...known, "spark.tshell.hint"].flatMap((key) => [
    "--conf",
    `${key}=${/hints|rewrites/.test(key) ? "true" : 600}`,
  ]);
  expect((await tshell([...flags, "-e", "1"])).err).toMatch(
    /^warning: spark\.tshell\.hint is ignored: .* are hints, .*\n$/,
  );
});
