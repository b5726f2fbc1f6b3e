import { readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { samples } from "../support/random";
import { folder, prompt, tshell } from "../support/shell";

const rows = (count, from = 0) =>
  Array.from({ length: count }, (_, index) => `${from + index},é${from + index}\r\n`).join("");
const cwd = folder({
  "sound.csv.gz": gzipSync(`id,name\r\n${rows(20)}`),
  "torn.csv": `id,name\n${rows(5)}7\n8,a,b\n`,
  "stray.csv": `id,name\n${rows(3)}four,x\n`,
  "bytes.csv": Buffer.concat([Buffer.from(`id,name\n${rows(5)}9,`), Buffer.of(0xff, 10)]),
  "open.csv": `id,name\n${rows(5)}9,"x\n`,
  "large.csv": `id,name\n${rows(3e5)}${rows(2, 7)}${rows(9, 3e5)}${rows(1, 250_000)}`,
  "headers/a.csv": "id,name\n1,a\n",
  "headers/b.csv": "id,title\n2,b\n",
  "order/a.csv": "id,name\n1,a\n",
  "order/b.csv": "name,id\nb,2\n",
  "cut.csv.gz": gzipSync(`id,name\n${rows(9e4)}`).subarray(0, 2e5),
  "records.jsonl": '{"a":1,"b":2}\n{"a":2}\n{"a":"3"}\n{"a"\n{"b":2,"a":1}\n',
  "zero.parquet": Buffer.alloc(3000),
  "page.csv.gz": "<html>404</html>",
  "page.csv": "<!DOCTYPE html>\n<html>Sign in</html>\n",
  "answer.jsonl": "Not Found\n",
  "none.csv.gz": "",
  "cut.json": '[{"a":1},\n{"a":2}\n',
  "joined.csv": `id,name\n${rows(3)}\ufeffid,"name"\n${rows(30, 3)}7,name\n`,
  "nested.jsonl":
    '{"g":{"x":1},"l":[{"p":1},"a"]}\n{"g":{"x":"?"},"l":[{"p":2}]}\n{"g":{"x":3},"l":[{"p":null},{"p":[]}]}\n',
  "mixed/notes.txt": "same\nsame\n",
  "mixed/table.csv": "a,b\n1,2\n",
  "mixed/other.tsv": "x\ty\n1\t2\n",
  "mixed/deep/image.png": Buffer.from("89504e470d0a1a0a", "hex"),
});
const { type } = prompt([], { cwd });
const check = async (...paths) => JSON.parse((await type(`:check --json ${paths.join(" ")}`)).out);
const briefly = ({ problems }) =>
  problems.map(({ kind, count, file, line }) => [kind, count, file.slice(cwd.length + 1), line]);

test("a sound file is described, with status 0", async () => {
  const { status, out, err } = await tshell(["check", "sound.csv.gz", "--json"], { cwd });
  expect([status, err]).toEqual([0, ""]);
  expect(JSON.parse(out)).toMatchObject({
    sound: true,
    problems: [],
    dataSets: [
      {
        format: "csv",
        compression: ["gzip"],
        encoding: ["utf-8"],
        lineEnds: { CRLF: 20 },
        records: 20,
        columns: [{ name: "id", types: ["number"], distinct: 20, mean: 9.5 }, { name: "name" }],
      },
    ],
  });
});

test("problems give status 1, and a wrong call 2", async () => {
  const found = await tshell(["check", "torn.csv"], { cwd });
  expect([found.status, found.out]).toEqual([
    1,
    expect.stringMatching(/CSV · .* 7 records[^]*✗ 2 torn rows: first at torn\.csv line 7: a row has 1 field/),
  ]);
  for (const args of [[], ["missing.csv"], ["--jsn", "torn.csv"], ["mixed/deep"]])
    expect((await tshell(["check", ...args], { cwd })).status, String(args)).toBe(2);
});

test.each([
  ["stray.csv", [["stray-type", 1, "stray.csv", 5]]],
  ["bytes.csv", [["bad-bytes", 1, "bytes.csv", 7]]],
  ["open.csv", [["damaged", 1, "open.csv", 7]]],
  ["large.csv", [["duplicate-row", 3, "large.csv", 300_002]]],
  ["headers", [["other-header", 1, "headers/b.csv", 1]]],
  ["headers/a.csv headers/b.csv headers/a.csv", [["other-header", 1, "headers/b.csv", 1]]],
  ["page.csv", [["damaged", 1, "page.csv", undefined]]],
  ["answer.jsonl", [["bad-record", 1, "answer.jsonl", 1]]],
  ["order", [["column-order", 1, "order/b.csv", 1]]],
  ["cut.csv.gz", [["damaged", 1, "cut.csv.gz", undefined]]],
  ["zero.parquet", [["damaged", 1, "zero.parquet", undefined]]],
  ["page.csv.gz", [["misnamed", 1, "page.csv.gz", undefined]]],
  ["none.csv.gz", [["damaged", 1, "none.csv.gz", undefined]]],
  ["cut.json", [["damaged", 1, "cut.json", 2]]],
  ["joined.csv", [["repeated-header", 1, "joined.csv", 5]]],
  [
    "nested.jsonl",
    [
      ["stray-type", 1, "nested.jsonl", 2],
      ["stray-type", 1, "nested.jsonl", 3],
    ],
  ],
  [
    "records.jsonl",
    [
      ["bad-record", 1, "records.jsonl", 4],
      ["stray-type", 1, "records.jsonl", 3],
      ["duplicate-row", 1, "records.jsonl", 5],
    ],
  ],
])("%s", async (path, problems) => {
  expect(briefly(await check(path))).toEqual(problems);
});

test("a folder's unrelated files are data sets of their own", async () => {
  writeFileSync(join(cwd, "mixed/book.xls"), Buffer.from("d0cf11e0a1b11ae1", "hex"));
  const { sound, dataSets, notes } = await check("mixed");
  expect([sound, dataSets.map(({ format, records }) => [format, records])]).toEqual([
    true,
    [
      ["text", 2],
      ["csv", 1],
      ["csv", 1],
    ],
  ]);
  expect(notes).toEqual([
    expect.stringMatching(/not checked: .*Excel/),
    expect.stringMatching(/not checked: .*image\.png/),
  ]);
});

test("an output folder needs its _SUCCESS, and whole parts", async () => {
  await type('P([1, 2, 3, 2], 3).saveAsParquetFile("out")');
  expect((await check("out")).problems).toMatchObject([
    { kind: "duplicate-row", message: expect.stringMatching(/part-00002\.parquet record 2/) },
  ]);
  rmSync(join(cwd, "out/_SUCCESS"));
  writeFileSync(join(cwd, "out/part-00001.parquet"), readFileSync(join(cwd, "out/part-00001.parquet")).subarray(0, -3));
  expect(briefly(await check("out"))).toEqual([
    ["unfinished", 1, "out", undefined],
    ["damaged", 1, "out/part-00001.parquet", undefined],
  ]);
});

test("a link to nothing is one problem, and the files beside it are checked", async () => {
  const directory = folder({ "a.csv": "a,b\n1,2\n" });
  symlinkSync("nowhere", join(directory, "dead.csv"));
  expect(await check(directory)).toMatchObject({ dataSets: [{ records: 1 }], problems: [{ kind: "damaged" }] });
});

test("an empty folder is said to be so", async () => {
  expect((await check(folder({}))).notes).toEqual([expect.stringMatching(/not checked: .* is empty/)]);
});

test("a script named check still runs", async () => {
  expect((await tshell(["check"], { cwd: folder({ check: "println(1)" }) })).out).toBe("1\n");
});

test("a CSV's cells are tallied as the same rows are from JSON, whether quoted or not", async () => {
  const day = fc.date({ min: new Date("0001-01-01"), max: new Date("9999-01-01"), noInvalidDate: true });
  const cells = [fc.stringMatching(/^[ab]{0,3}[cé上]$/), fc.integer({ min: -50, max: 50 }), day];
  const table = samples(fc.tuple(fc.boolean(), ...cells.map((cell) => fc.option(cell)), fc.nat(1)), 3000);
  table.push(...table.slice(0, 40).map(([quoted, ...row]) => [!quoted, ...row]));
  const line = ([quoted, ...row]) =>
    row.map((cell) => (cell === null ? "" : `${cell.toJSON?.() ?? cell}`.replace(/.+/, quoted ? '"$&"' : "$&")));
  writeFileSync(join(cwd, "same.csv"), `s,n,t,k\n${table.map(line).join("\n")}`);
  writeFileSync(join(cwd, "same.json"), table.map(([, s, n, , k]) => JSON.stringify({ s, n, k })).join("\n"));
  const [csv, json] = [await check("same.csv"), await check("same.json")];
  const [s, n, t] = csv.dataSets[0].columns;
  const exact = ({ min, max, missing, distinct, quartiles }) => [min, max, missing, distinct, quartiles];
  expect([s, n].map(exact)).toEqual(json.dataSets[0].columns.slice(0, 2).map(exact));
  const times = table.flatMap((row) => row[3]?.getTime() ?? []);
  expect([Date.parse(t.min), Date.parse(t.max), t.distinct]).toEqual([
    Math.min(...times),
    Math.max(...times),
    new Set(times).size,
  ]);
  const distinct = new Set(table.map((row) => JSON.stringify(row.slice(1)))).size;
  expect(csv.problems).toMatchObject([{ kind: "duplicate-row", count: table.length - distinct }]);
});
