// Runs what the manual, the doc comments and examples/ show.
import { spawnSync } from "node:child_process";
import { existsSync, globSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { beforeAll, describe, expect, test } from "vitest";
import { CASE_FILES, copyOfCaseFiles, ROOT, tshell, valueOf } from "./support/shell";
import { isFull } from "./support/strength";

const filesIn = (directory) =>
  readdirSync(join(ROOT, directory)).map((name) => readFileSync(join(ROOT, directory, name), "utf8"));

const PAGES = readdirSync(join(ROOT, "docs"), { recursive: true })
  .map((name) => join(ROOT, "docs", name))
  .filter((path) => path.endsWith(".md") && /^tshell> /m.test(readFileSync(path, "utf8")));

test("the transcripts of the manual and the lessons", async () => {
  const pages = PAGES.filter((path) => /docs.(?!cluster|contributing)(formats.)?[\w-]+\.md$|tutorial.en/.test(path));
  const { status, out } = await tshell(["verify", ...pages], { cwd: copyOfCaseFiles() });
  expect(status, out).toBe(0);
});

test.runIf(isFull)("the transcripts of the Chinese lessons", async () => {
  const pages = PAGES.filter((path) => /tutorial.zh/.test(path));
  const { status, out } = await tshell(["verify", ...pages], { cwd: copyOfCaseFiles() });
  expect(status, out).toBe(0);
});

test("the Chinese lessons have the same transcripts and solutions", () => {
  const fencedIn = (language) =>
    filesIn(`docs/tutorial/${language}`).map((page) => page.replace(/\d+ ms|─+| +/g, "").match(/```[^]*?```/g));
  expect(fencedIn("zh")).toEqual(fencedIn("en"));
});

describe("doc comments", () => {
  const examples = ["api", "core", "operators"]
    .flatMap((floor) => filesIn(`src/engine/isolate/${floor}`))
    .flatMap((source) => [...source.matchAll(/@example (.*) \/\/ (.*)/g)].map(([, code, result]) => [code, result]));
  let results;

  beforeAll(async () => {
    const blocks = examples.map(
      ([code, result]) => `{ ${code.replace(/([^;]*)$/, (last) => `results.push([${last}, ${result}])`)} }`,
    );
    const code = `const results: unknown[] = [];\n${blocks.join("\n")}\nresults`;
    const { out, err } = await tshell(["--master", "local[2]", "--strict", "--json", "-e", code], {
      cwd: copyOfCaseFiles(),
    });
    expect(err).toBe("");
    results = JSON.parse(out.trimEnd().split("\n").at(-1)); // Some examples draw.
  });

  test.each(examples.map(([code], index) => [code, index]))("%s", (_, index) => {
    expect(results[index][0]).toEqual(results[index][1]);
  });
});

test("the table of Spark's names says truly what is there", async () => {
  const page = readFileSync(join(ROOT, "docs/api.md"), "utf8");
  const rows = [...page.split("## Spark's public names")[1].matchAll(/^\| `(\w+)` +\|(.*)\|(.*)\|$/gm)];
  const namesIn = (cell) => [...cell.matchAll(/`(\w+)`/g)].map(([, name]) => name);
  const holders = (name) =>
    ({ SparkContext: "[sc, SparkContext]", RDD: "[sc.emptyRDD()]" })[/Functions|Actions/.test(name) ? "RDD" : name] ??
    `[${name}.prototype, ${name}]`;
  const checks = rows.map(
    ([, name, present, absent]) =>
      `${JSON.stringify(namesIn(present + absent))}.filter(n => ${holders(name)}.some(h => n in h))`,
  );
  expect(rows.length).toBeGreaterThan(10);
  expect(await valueOf(`[${checks}]`)).toEqual(rows.map(([, , present]) => namesIn(present)));
});

test.each([
  ["word-count", [join(CASE_FILES, "words.txt")], /^191 the\n173 and\n170 of\n(\d+ \w+\n){7}$/],
  ["pi", ["4e6"], /^Pi is roughly 3\.1[34]\d*\n$/],
  // The fixed point of a = 0.15 + 0.85 c, b = 0.15 + 0.85 a / 2, c = 0.15 + 0.85 (a / 2 + b).
  ["page-rank", ["examples/data/links.txt"], /^a 1\.163\nb 0\.644\nc 1\.192\n$/],
  ["k-means", ["examples/data/points.txt", "2"], /^1\.50 1\.50\n7\.00 7\.00\n$/],
  ["logistic-regression", ["examples/data/points.txt"], /^weights -\S+ \S+ \S+\n8 of 8 right\n$/],
  [
    "log-analysis",
    ["examples/data/access.log"],
    /^5 requests from 3 clients, 1 unreadable\nstatus 200: 3\nstatus 304: 1\nstatus 404: 1\n\/report\.pdf: 48000 bytes\n\/: 2400 bytes\n$/,
  ],
])("examples/%s.ts", async (name, args, output) => {
  const ran = await tshell([...(isFull ? ["--strict"] : []), `examples/${name}.ts`, ...args], { cwd: ROOT });
  expect(ran).toEqual({ status: 0, out: expect.stringMatching(output), err: "" });
});

test("the examples have no type errors in an editor", () => {
  const files = [...globSync(join(ROOT, "examples/*.ts")), join(ROOT, "dist/types/editor.d.ts")];
  const options = {
    strict: true,
    skipLibCheck: true,
    types: [],
    lib: [],
    moduleDetection: ts.ModuleDetectionKind.Force,
  };
  const program = ts.createProgram(files, options);
  const errors = files.flatMap((file) => program.getSemanticDiagnostics(program.getSourceFile(file)));
  expect([files.length > 6, errors.map(({ messageText }) => messageText)]).toEqual([true, []]);
});

test("the reference is that of the doc comments", () => {
  expect(
    spawnSync(process.execPath, [join(ROOT, "docs/reference.mjs"), "--check"], { encoding: "utf8" }),
  ).toMatchObject({ status: 0, stderr: "" });
});

test("every link between pages leads somewhere", () => {
  const pages = globSync(["*.md", "docs/**/*.md"], { cwd: ROOT }).map((name) => join(ROOT, name));
  const broken = pages.flatMap((page) =>
    [
      ...readFileSync(page, "utf8")
        .replace(/```[^]*?```/g, "")
        .matchAll(/\]\(([^)#]*)(?:#([^)]*))?\)/g),
    ].flatMap(([link, file, anchor]) => {
      const target = file ? join(page, "..", file) : page;
      const hasAnchor = () =>
        readFileSync(target, "utf8")
          .match(/^#+ .*/gm)
          .some(
            (title) =>
              title
                .toLowerCase()
                .replace(/^#+ |[^\w -]/g, "")
                .replaceAll(" ", "-") === anchor,
          );
      return existsSync(target) && (!anchor || hasAnchor()) ? [] : `${page}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});
