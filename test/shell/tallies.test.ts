// A table's summary is the same whether its cells come as columns, as a CSV's text or as rows.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { samples } from "../support/random";
import { folder, prompt } from "../support/shell";

const cwd = folder();
const { type } = prompt(["--master", "local[1]"], { cwd });
const check = async (path) => JSON.parse((await type(`:check --json ${path}`)).out);

/** Enough for some columns to outgrow their exact counts, and for several batches. */
const ROWS = 24_000;
const REPEATS = 7;

const some = (arbitrary, count, seed) => {
  const values = samples(arbitrary, count, seed);
  return samples(fc.noBias(fc.nat(count - 1)), ROWS, seed).map((index) => values[index]);
};
const numbers = (max, seed) => samples(fc.noBias(fc.nat(max)), ROWS, seed);
const withGaps = (values, seed) => numbers(9, seed).map((draw, row) => (draw === 0 ? null : values[row]));

const columns = {
  rising: Array.from({ length: ROWS }, (_, row) => `row-${String(row).padStart(6, "0")}`),
  path: withGaps(
    numbers(1e7, 1).map((number, row) => `${row === 20_001 ? "/it" : row === 23_002 ? "/j" : "/items/"}${number}`),
    2,
  ),
  word: withGaps(some(fc.stringMatching(/^[ab]{0,3}[cé上￮]$/), 30, 3), 4),
  amount: withGaps(
    numbers(1e6, 5).map((number) => number / 4 - 1000),
    6,
  ),
  count: numbers(300, 7),
  day: withGaps(
    numbers(80_000, 8).map((day) => new Date(day * 86_400_000)),
    9,
  ),
  flag: withGaps(some(fc.boolean(), 9, 10), 11),
  none: Array(ROWS).fill(null),
};
const names = Object.keys(columns);
const rows = [...columns.count.keys(), ...Array(REPEATS).keys()].map((row) => names.map((name) => columns[name][row]));
const line = (cells) => cells.map((cell) => cell?.toJSON?.() ?? cell).join();
writeFileSync(join(cwd, "table.csv"), [names, ...rows].map(line).join("\n"));

test("a check gives the same summary and duplicates from Parquet as from CSV, and they are true", async () => {
  await type(`sc.csvFile("table.csv", 1).saveAsParquetFile("table.parquet", { single: true })`);
  const [csv, parquet] = [await check("table.csv"), await check("table.parquet")];
  expect(parquet.dataSets[0].columns).toEqual(csv.dataSets[0].columns);
  expect(parquet.dataSets[0].columns.map(({ approximate }) => approximate)).toEqual(
    names.map((name) => ["rising", "path", "amount", "day"].includes(name)),
  );
  for (const { problems } of [csv, parquet]) {
    expect(problems).toMatchObject([{ kind: "duplicate-row", count: REPEATS }]);
  }
  for (const { name, min, max, missing } of parquet.dataSets[0].columns.slice(0, 5)) {
    const present = rows.flatMap((row) => row[names.indexOf(name)] ?? []).sort((a, b) => (a < b ? -1 : +(a > b)));
    expect([min, max, missing]).toEqual([present[0], present.at(-1), rows.length - present.length]);
  }
});

test("describe gives the same from a Parquet file's columns as from its rows", async () => {
  await type(`sc.csvFile("table.csv", 2).saveAsParquetFile("parts")`);
  const byColumn = await type(`sc.parquetFile("parts").describe()`);
  expect(byColumn.out).toContain("24,007 records, 8 columns");
  expect(await type(`sc.parquetFile("parts").map(row => ({ ...row })).describe()`)).toEqual(byColumn);
});
